"""`python -m tests.benchmarks.cluster_runs JOB SIZE NEED`: ramopt on the workstation cluster."""

import itertools
import json
import sys
import time

import attrs

import ramopt
from ramopt_plugins.switching import SwitchingMarkov
from tests.cluster import Cluster


@attrs.frozen(kw_only=True)
class Endless(ramopt.MarkovModel):
    """Two queues with no bound, and some ballast in each state."""

    ballast: int

    def initial_state(self, decision):
        return (0, 0) + (0,) * self.ballast

    def moves(self, state, decision):
        for queue, change in itertools.product((0, 1), (1, -1)):
            after = list(state)
            after[queue] = max(state[queue] + change, 0)
            yield tuple(after), 1.0

    def rewards(self, state, decision):
        return {"waiting": state[0]}


def as_switching_markov(space):
    names, moves = [f"s{number}" for number in range(len(space))], space.generator.tocoo()
    arrows = zip(moves.row, moves.col, moves.data.tolist(), strict=True)
    transitions = [{"from": names[a], "to": names[b], "rate": rate} for a, b, rate in arrows if rate > 0]
    up = list(itertools.compress(names, space.rewards["up"]))
    return SwitchingMarkov(horizon=2000, states=names, initial="s0", up=up, transitions=transitions)


def solve(job, space):
    down = 1 - space.rewards["up"]
    if job == "switching":
        return ramopt.Study(model=as_switching_markov(space)).evaluate().metrics["downtime"]
    return (space.time_in_states(2000) if job == "2000h" else space.long_run()) @ down


def main(job, size, need=0):
    Cluster(size=8, need=8).evaluate({})  # loads the libraries, as Storm's are before its clock starts
    started = time.process_time()
    try:
        model = Endless(ballast=int(size)) if job == "endless" else Cluster(size=int(size), need=int(need))
        space = model.state_space({})
    except ramopt.InputError as error:
        print(json.dumps({"explore": time.process_time() - started, "refusal": str(error)}))
        return
    built = time.process_time()
    value = solve(job, space)
    seconds = {"explore": built - started, "solve": time.process_time() - built}
    print(json.dumps({**seconds, "value": value, "states": len(space)}))


if __name__ == "__main__":
    main(*sys.argv[1:])
