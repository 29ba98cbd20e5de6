"""State enumeration.

A fleet of generators with one summed output and two statuses, built and evaluated with nothing cached.
The loop is plain Python over the same modes, and gives the same mean.
"""

import itertools
import math

import numpy as np

from ramopt_plugins.enumeration import StateEnumeration, links, modes, values
from tests.benchmarks.measuring import Figure, python, seconds


def figures():
    ours, loop = seconds(lambda: evaluate(100, 3), 7), seconds(lambda: _loop(100, 3), 2)
    assert math.isclose(evaluate(100, 3)[1]["power"], _loop(100, 3), rel_tol=1e-10)
    yield Figure(
        "166,751 modes, against a loop",
        f"{loop / ours:.0f} × faster ({ours:.3f} s)",
        "at least 20 ×",
        loop >= 20 * ours,
    )
    memory = python("-c", f"from {__name__} import evaluate; evaluate(100, 3)").megabytes
    yield Figure("The same, memory", f"{memory:.0f} MB", "under 500 MB", memory < 500)
    growth = seconds(lambda: evaluate(216, 3), 5) / ours
    yield Figure("1,679,797 modes against those, time", f"{growth:.1f} ×", "at most 12 ×", growth <= 12)
    elapsed, (model, _) = seconds(lambda: evaluate(20, 4, 2), 2), evaluate(20, 4, 2)
    rates = links.rate_matrix(model._listed.modes, 2, model._failure_rates, model._repair_rates)
    residual = np.abs(
        model._listed.probabilities @ rates / (model._listed.probabilities * rates.sum(axis=1)) - 1
    ).max()
    measured = f"{elapsed:.1f} s, residual {residual:.0e}"
    yield Figure("6,196 modes with `max_events = 2`", measured, "solved", residual < 1e-10)


def _fleet(size):
    return [(1000 + 7 * index, 10 + index % 13, 50 + index % 7) for index in range(size)]


def evaluate(size, max_failed, max_events=1):
    for cached in (modes.modes_of, values.values_in_modes, links._links):
        cached.cache_clear()
    fleet = _fleet(size)
    demand = sum(power for *_, power in fleet) - 120
    model = StateEnumeration(
        components=[{"name": f"g{i}", "mtbf": mtbf, "mttr": mttr} for i, (mtbf, mttr, _) in enumerate(fleet)],
        max_failed=max_failed,
        max_events=max_events,
        sections={"supply": " + ".join(f"{power} * g{i}" for i, (*_, power) in enumerate(fleet))},
        statuses={"enough": f"supply >= {demand}", "short": f"supply < {demand}"},
        outputs={"power": "supply"},
    )
    return model, model.evaluate({})


def _loop(size, max_failed):
    fleet, total, mean = _fleet(size), 0.0, 0.0
    for down in itertools.chain.from_iterable(
        itertools.combinations(range(size), n) for n in range(max_failed + 1)
    ):
        weight = math.prod(fleet[index][1] / fleet[index][0] for index in down)
        total += weight
        mean += weight * sum(power for index, (_, _, power) in enumerate(fleet) if index not in down)
    return mean / total
