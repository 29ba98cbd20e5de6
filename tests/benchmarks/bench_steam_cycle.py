"""Steam cycle.

The example `steam-cycle` is run as a whole process, report included. Its answer is then set against searches
from random designs within its ranges, each with one start.
"""

import numpy as np

import ramopt
from tests.benchmarks.measuring import Figure, python, seconds
from tests.plugins.steam_cycle.cycles import cycle

_STARTS = 10


def figures():
    run = python("-m", "ramopt", "run", "--example", "steam-cycle")
    yield Figure("`run`, nine variables", f"{run.seconds:.1f} s", "under 60 s", run.seconds < 60)
    one = seconds(lambda: cycle().evaluate({}), 50)
    yield Figure("Building and solving one cycle", f"{1000 * one:.1f} ms")
    costs = [study.run().metrics["levelized_cost"] for study in _random_starts()]
    measured = f"{min(costs):.4f} to {max(costs):.4f} $/MWh"
    yield Figure(f"From {_STARTS} random designs", measured, "at most 52.40", max(costs) <= 52.40)


def _random_starts():
    study, rng, found = (
        ramopt.load_example("steam-cycle", {"optimizer.starts": 1}),
        np.random.default_rng(0),
        0,
    )
    ranges = study.to_dict()["variables"]
    while found < _STARTS:
        moved = study.with_values(
            {path: rng.uniform(each["low"], each["high"]) for path, each in ranges.items()}
        )
        try:
            moved.evaluate()
        except ramopt.InputError:
            continue
        found += 1
        yield moved
