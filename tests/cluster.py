"""The workstation cluster of Haverkort, Hermanns and Katoen (2000), from QVBS (CC-BY 4.0)."""

import attrs

import ramopt

# For the left and right workstations, their two switches, and the backbone.
FAILURE_RATES = (1 / 500, 1 / 500, 1 / 4000, 1 / 4000, 1 / 5000)
REPAIR_RATES = (2, 2, 0.25, 0.25, 0.125)


@attrs.frozen(kw_only=True)
class Cluster(ramopt.MarkovModel):
    """A state is how many of each kind work, and then the kind that is being mended, or None."""

    size: ramopt.Count = ramopt.field("The workstations in each group.")
    need: ramopt.Count = ramopt.field("How many must work and be connected.")

    def initial_state(self, decision):
        return (self.size, self.size, 1, 1, 1), None

    def moves(self, state, decision):
        working, mending = state
        for kind, count in enumerate(working):
            after = list(working)
            if count:
                after[kind] = count - 1
                yield (tuple(after), mending), count * FAILURE_RATES[kind]
            if mending == kind:
                after[kind] = count + 1
                yield (tuple(after), None), REPAIR_RATES[kind]
            elif mending is None and count < (self.size if kind < 2 else 1):
                yield (working, kind), 10

    def rewards(self, state, decision):
        left, right, left_switch, right_switch, backbone = state[0]
        left, right = left * left_switch, right * right_switch
        return {"up": (left + right if backbone else max(left, right)) >= self.need}
