"""Beside Storm and RePyability.

Times leave out imports, and ramopt starts with nothing cached. Storm builds and solves the chain with the
fastest of four settings that is right to 1e-6 on the smaller one. The redundancy problem has 20 stages in
series with up to four identical hot units each, and RePyability solves it with its exact dynamic program.
"""

import json
import subprocess
import sys

import numpy as np

import ramopt
from ramopt_plugins.kronecker import stage
from tests.benchmarks.measuring import Figure, seconds
from tests.benchmarks.peer_storm import DESIGNS

SETTINGS = [
    [],
    ["--lra:detmethod", "distr"],
    ["--lra:detmethod", "distr", "--eqsolver", "native", "--native:method", "gaussseidel"],
    ["--lra:detmethod", "vi"],
]
STAGES = np.random.default_rng(0).uniform((500, 5, 50), (5000, 80, 900), (20, 3)).tolist()  # mtbf, mttr, cost
HORIZON, LOSS = 87_600, 3.0


def figures():
    yield from _against_storm()
    yield from _against_repyability()


def _against_storm():
    settings = SETTINGS
    for size, design in DESIGNS.items():
        ours, exact = seconds(lambda design=design: _availability(design)), _availability(design)
        tried = [
            (run, each)
            for each in settings
            if (run := _storm(size, each, 20 if settings is SETTINGS else 900))
        ]
        run, best = min(
            (each for each in tried if abs(each[0]["availability"] - exact) <= 1e-6),
            key=lambda each: each[0]["seconds"],
        )
        assert f"{run['states']:,}" == size
        ratio, is_larger, settings = run["seconds"] / ours, settings is not SETTINGS, [best]
        what = f"Availability of {size} states, against Storm with `{' '.join(best) or 'defaults'}`"
        measured = f"{ratio:,.0f} × faster ({1000 * ours:.0f} ms against {run['seconds']:.1f} s), "
        measured += f"apart by {abs(run['availability'] - exact):.0e}"
        yield Figure(what, measured, *(("at least 1,000 ×", ratio >= 1000) if is_larger else ()))


def _availability(design):
    stage._solve.cache_clear()
    model = ramopt.load_example(
        "air-separation", {"model.tanks": {}, "cost.penalty": {}, "decision": {}}
    ).model
    return model.evaluate({path.removeprefix("decision."): tuple(units) for path, units in design.items()})[
        "availability"
    ]


def _storm(size, options, limit):
    command = [sys.executable, "-m", "tests.benchmarks.peer_storm", size, *options]
    try:
        ran = subprocess.run(command, capture_output=True, text=True, timeout=limit)
    except subprocess.TimeoutExpired:
        return None
    return None if ran.returncode else json.loads(ran.stdout.splitlines()[-1])


def _against_repyability():
    theirs, optimum = seconds(_repyability), _repyability()
    for name in ("nash", "milp"):
        ours, result = seconds(lambda name=name: _ramopt(name), 2), _ramopt(name)
        same = abs(result.objective / optimum - 1) <= 1e-6
        measured = f"{theirs / ours:.2g} × as fast ({ours:.3f} s against {theirs:.3f} s), "
        measured += "the same optimum" if same else "another optimum"
        yield Figure(
            f"Redundancy with `{name}`, against RePyability",
            measured,
            "the same, at least 10 ×",
            same and theirs >= 10 * ours,
        )


def _repyability():
    import surpyval
    from repyability import RepairableRBD

    names = ["in", *map(str, range(len(STAGES))), "out"]
    nodes = {
        name: {
            "reliability": surpyval.Exponential.from_params([1 / mtbf]),
            "repairability": surpyval.Exponential.from_params([1 / mttr]),
            "acquisition_cost": cost,
        }
        for name, (mtbf, mttr, cost) in zip(names[1:], STAGES, strict=False)
    }
    diagram = RepairableRBD(
        [(name, names[at + 1]) for at, name in enumerate(names[:-1])], nodes, downtime_cost_rate=LOSS
    )
    return diagram.allocate_redundancy(HORIZON, max_units=4).total_cost


def _ramopt(optimizer):
    stage._solve.cache_clear()
    equipment = [
        {"stage": f"s{number}", "unit": unit, "cost": cost, "mtbf": mtbf, "mttr": mttr}
        for number, (mtbf, mttr, cost) in enumerate(STAGES)
        for unit in "abcd"
    ]
    hot = {f"s{number}": {"standby": 1} for number in range(len(STAGES))}
    return ramopt.Study(
        model={"use": "kronecker-ctmc", "horizon": HORIZON, "equipment": equipment, "stages": hot},
        cost={"use": "formula", "metrics": {"total_cost": f"capital_cost + {LOSS} * downtime"}},
        variables={
            f"decision.units.{name}": {"choices": [list("abcd"[:n]) for n in range(1, 5)]} for name in hot
        },
        goal={"minimize": "total_cost"},
        optimizer={"use": optimizer},
    ).run()
