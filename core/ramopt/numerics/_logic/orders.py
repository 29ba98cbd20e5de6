"""Orders of a module's variables. A diagram's size hangs on the order, and no one rule is best.

The rules read only the shape of the logic, never a name.
"""

import collections
from collections.abc import Callable, Collection, Iterator

from ramopt.numerics._logic.circuit import Circuit
from ramopt.numerics._logic.walk import inputs_first

_MOST_STEPS = 1_000_000  # for a rule whose cost is quadratic


class Module:
    """The gates under one root, down to the events and inner modules that are its variables."""

    def __init__(self, circuit: Circuit, root: int, modules: Collection[int]) -> None:
        nodes = list(inputs_first(root, lambda n: [] if n != root and n in modules else circuit.inputs(n)))
        self.root = root
        self.variables = [node for node in nodes if node != root and node in modules]
        self.votes = {node: circuit.votes[node] for node in nodes if node == root or node not in modules}
        self._inputs = {node: circuit.inputs(node) for node in self.votes}
        self._readers = collections.Counter(source for inputs in self._inputs.values() for source in inputs)

    def orders(self) -> Iterator[list[int]]:
        if len(self.votes) == 1:
            weights = {literal >> 1: weight for literal, weight in self.votes[self.root].weights.items()}
            yield sorted(self.variables, key=lambda node: -weights[node])
            return
        paths = dict.fromkeys(self.variables, 1)
        for gate, inputs in self._inputs.items():
            paths[gate] = sum(paths[source] for source in inputs)
        if len(self.variables) * self._readers.total() <= _MOST_STEPS:
            yield self._by_influence()
        if sum(len(inputs) ** 2 for inputs in self._inputs.values()) <= _MOST_STEPS:
            yield self._fewest_new_first()
        yield self._depth_first(lambda node: (-paths[node],))
        yield self._depth_first(lambda node: (paths[node],))
        yield self._depth_first(lambda node: (-self._readers[node], -paths[node]))
        yield self.variables  # as stated: an author often follows the plant's own layout

    def _depth_first(self, rank: Callable[[int], tuple[int, ...]]) -> list[int]:
        walk = inputs_first(self.root, lambda node: sorted(self._inputs.get(node, ()), key=rank))
        return [node for node in walk if node not in self.votes]

    def _supports(self) -> dict[int, int]:
        """The variables under each node, as the bits of a number."""
        supports = {node: 1 << bit for bit, node in enumerate(self.variables)}
        for gate, inputs in self._inputs.items():
            supports[gate] = 0
            for source in inputs:
                supports[gate] |= supports[source]
        return supports

    def _fewest_new_first(self) -> list[int]:
        """Depth first, always into the input that brings the fewest variables not yet placed."""
        supports, order = self._supports(), []
        unplaced = supports[self.root]

        def rank(node: int) -> tuple[int, int]:
            return (supports[node] & unplaced).bit_count(), -self._readers[node]

        def cheapest_first(gate: int) -> Iterator[int]:
            waiting = list(self._inputs.get(gate, ()))
            while waiting:
                waiting.remove(cheapest := min(waiting, key=rank))
                yield cheapest

        for node in inputs_first(self.root, cheapest_first):
            if node not in self.votes:
                order.append(node)
                unplaced &= ~supports[node]
        return order

    def _by_influence(self) -> list[int]:
        """Pour a unit down from the root, place the variable that gets most, and pour again (Minato 1990)."""
        supports, order = self._supports(), []
        unplaced = supports[self.root]
        inputs, waiting = dict(reversed(self._inputs.items())), list(self.variables)
        while waiting:
            shares = collections.defaultdict(float, {self.root: 1.0})
            for gate in inputs:
                inputs[gate] = [source for source in inputs[gate] if supports[source] & unplaced]
                for source in inputs[gate]:
                    shares[source] += shares[gate] / len(inputs[gate])
            order.append(max(waiting, key=shares.__getitem__))
            waiting.remove(order[-1])
            unplaced &= ~supports[order[-1]]
        return order
