"""Beside Storm and RePyability.

Times leave out imports, and ramopt starts with nothing cached. Storm builds and solves the chain with the
fastest of six solvers that is right to 1e-6, of those that finish the smaller chain in 20 s; its defaults
are among them. The redundancy problems have stages in series with up to four identical hot units each, and
RePyability solves them with its exact dynamic program. `nash` proves nothing; `milp` proves a gap.
"""

import json
import subprocess
import sys

import numpy as np

import ramopt
from ramopt_plugins.kronecker import layout, stage
from tests.benchmarks.measuring import Figure, seconds
from tests.benchmarks.peer_storm import DESIGNS, SOLVERS

STAGE_COUNTS = (20, 100, 200)
HORIZON, LOSS = 87_600, 3.0


def figures():
    yield from _against_storm()
    for count in STAGE_COUNTS:
        yield from _against_repyability(count)


def _against_storm():
    solvers = SOLVERS
    for size, design in DESIGNS.items():
        is_larger, exact = solvers is not SOLVERS, _availability(_load(), design)
        runs = {solver: _storm(size, solver, 900 if is_larger else 20) for solver in solvers}
        solvers = [name for name, run in runs.items() if run and abs(run["availability"] - exact) <= 1e-6]
        best = min(solvers, key=lambda name: runs[name]["seconds"])
        theirs, apart = runs[best]["seconds"], abs(runs[best]["availability"] - exact)
        assert f"{runs[best]['states']:,}" == size
        for start, ours in _our_seconds(design).items():
            yield Figure(
                f"Availability of {size} states {start}, against Storm with `{best}`",
                f"{theirs / ours:,.0f} × faster ({1000 * ours:.1f} ms against {theirs:.1f} s), "
                f"apart by {apart:.0e}",
                *(("at least 1,000 ×", theirs >= 1000 * ours) if is_larger else ()),
            )


def _our_seconds(design):
    loaded = [_load() for _ in range(10)]
    return {
        "from a loaded study": seconds(lambda: _availability(loaded.pop(), design), 10),
        "from the files": seconds(lambda: _availability(_load(), design), 10),
    }


def _load():
    return ramopt.load_example(
        "air-separation", {"model.tanks": {}, "cost.penalty": {}, "decision": {}}
    ).model


def _availability(model, design):
    stage._solve.cache_clear()
    layout.layout_of.cache_clear()
    decision = {path.removeprefix("decision."): tuple(units) for path, units in design.items()}
    return model.evaluate(decision)["availability"]


def _storm(size, solver, limit):
    command = [sys.executable, "-m", "tests.benchmarks.peer_storm", size, solver]
    try:
        ran = subprocess.run(command, capture_output=True, text=True, timeout=limit)
    except subprocess.TimeoutExpired:
        return None
    return None if ran.returncode else json.loads(ran.stdout.splitlines()[-1])


def _against_repyability(count):
    stages = np.random.default_rng(0).uniform((500, 5, 50), (5000, 80, 900), (count, 3)).tolist()
    optimum = _repyability(stages)
    theirs = seconds(lambda: _repyability(stages), 1 if count > 50 else 3)
    for name in ("nash", "milp"):
        result, ours = _ramopt(stages, name), seconds(lambda name=name: _ramopt(stages, name), 2)
        same = abs(result.objective / optimum - 1) <= 1e-6
        measured = f"{theirs / ours:.1f} × as fast ({ours:.2f} s against {theirs:.2f} s), "
        measured += "the same optimum" if same else "another optimum"
        measured += "" if result.gap is None else f", gap {100 * result.gap:.2f} %"
        yield Figure(
            f"Redundancy of {count} stages with `{name}`, against RePyability",
            measured,
            "the same, at least 10 ×",
            same and theirs >= 10 * ours,
        )


def _repyability(stages):
    import surpyval
    from repyability import RepairableRBD

    names = ["in", *map(str, range(len(stages))), "out"]
    nodes = {
        name: {
            "reliability": surpyval.Exponential.from_params([1 / mtbf]),
            "repairability": surpyval.Exponential.from_params([1 / mttr]),
            "acquisition_cost": cost,
        }
        for name, (mtbf, mttr, cost) in zip(names[1:], stages, strict=False)
    }
    diagram = RepairableRBD(
        [(name, names[at + 1]) for at, name in enumerate(names[:-1])], nodes, downtime_cost_rate=LOSS
    )
    return diagram.allocate_redundancy(HORIZON, max_units=4).total_cost


def _ramopt(stages, optimizer):
    stage._solve.cache_clear()
    equipment = [
        {"stage": f"s{number}", "unit": unit, "cost": cost, "mtbf": mtbf, "mttr": mttr}
        for number, (mtbf, mttr, cost) in enumerate(stages)
        for unit in "abcd"
    ]
    hot = {f"s{number}": {"standby": 1} for number in range(len(stages))}
    return ramopt.Study(
        model={"use": "kronecker-ctmc", "horizon": HORIZON, "equipment": equipment, "stages": hot},
        cost={"use": "formula", "metrics": {"total_cost": f"capital_cost + {LOSS} * downtime"}},
        variables={
            f"decision.units.{name}": {"choices": [list("abcd"[:n]) for n in range(1, 5)]} for name in hot
        },
        goal={"minimize": "total_cost"},
        optimizer={"use": optimizer},
    ).run()
