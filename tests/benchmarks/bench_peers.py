"""Beside Storm and RePyability.

Times leave out imports, and ramopt starts with nothing cached. Storm builds and solves the chain with the
fastest of six solvers that is right to 1e-6, of those that finish the smaller chain in 20 s; its defaults
are among them. The redundancy problems have stages in series with up to four identical hot units each, and
RePyability solves them with its exact dynamic program. ramopt's times run from the rows to the
finished result. Fyffe's instances need the reference data.
"""

import itertools
import json
import subprocess
import sys

import numpy as np

import ramopt
from ramopt_plugins.kronecker import layout, stage
from tests.benchmarks.measuring import Figure, seconds
from tests.benchmarks.peer_storm import DESIGNS, SOLVERS
from tests.plugins.kronecker import redundancy
from tests.support import REFERENCE

STAGE_COUNTS = (20, 100, 200)
REPEATS = 100  # ten runs of milliseconds can all fall into one slow spell of the machine
HORIZON, LOSS = 87_600, 3.0


def figures():
    yield from _against_storm()
    for count in STAGE_COUNTS:
        yield from _against_repyability(count)
    if REFERENCE.exists():
        yield from _on_fyffes_set()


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
    loaded = [_load() for _ in range(REPEATS)]
    return {
        "from a loaded study": seconds(lambda: _availability(loaded.pop(), design), REPEATS),
        "from the files": seconds(lambda: _availability(_load(), design), REPEATS),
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
    theirs = seconds(lambda: _repyability(stages), 1 if count > 50 else 5)
    result, ours = _ramopt(stages), seconds(lambda: _ramopt(stages), 5)
    same = result.status == "optimal" and abs(result.objective / optimum - 1) <= 1e-9
    yield _compared(f"Redundancy of {count} stages", ours, theirs, same)


def _on_fyffes_set():
    rows = redundancy.fyffe_rows()
    weights, optima, results = redundancy.FYFFE_WEIGHTS, [], []
    _repyability_on_fyffe(rows, weights[0])
    theirs = seconds(lambda: optima.extend(_repyability_on_fyffe(rows, weight) for weight in weights), 1)
    ours = seconds(lambda: results.extend(_ramopt_on_fyffe(rows, weight) for weight in weights), 1)
    same = all(
        result.status == "optimal" and abs(result.objective / (1 - optimum) - 1) <= 1e-9
        for result, optimum in zip(results, optima, strict=True)
    )
    yield _compared("Fyffe's 33 instances", ours, theirs, same)


def _compared(what, ours, theirs, same):
    measured = f"{theirs / ours:.1f} × as fast ({ours:.3f} s against {theirs:.3f} s), "
    measured += "the same optimum, proved" if same else "another optimum, or no proof"
    is_met = same and theirs >= 10 * ours
    return Figure(f"{what} with `milp`, against RePyability", measured, "the same, at least 10 ×", is_met)


def _ramopt_on_fyffe(rows, weight):
    stage._solve.cache_clear()
    limits = [f"unit_cost <= {redundancy.FYFFE_COST}", f"total.weight <= {weight}"]
    return redundancy.study_of(rows, limits).run()


def _repyability_on_fyffe(rows, weight):
    import surpyval
    from repyability import ComponentOption, NonRepairableRBD

    options = {row["subsystem"]: [] for row in rows}
    for row in rows:
        uses = {"cost": row["cost"], "weight": row["weight"]}
        options[row["subsystem"]].append(ComponentOption(row["type"], row["reliability"], uses))
    unused = surpyval.FixedEventProbability.from_params(0.1)
    diagram = NonRepairableRBD(
        list(itertools.pairwise(["in", *options, "out"])), dict.fromkeys(options, unused)
    )
    budget = {"cost": redundancy.FYFFE_COST, "weight": weight}
    return diagram.allocate_redundancy(options, budget=budget, max_units=redundancy.MOST_UNITS).reliability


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


def _ramopt(stages):
    stage._solve.cache_clear()
    equipment = [
        {"stage": f"s{number}", "unit": "a", "copies": 4, "cost": cost, "mtbf": mtbf, "mttr": mttr}
        for number, (mtbf, mttr, cost) in enumerate(stages)
    ]
    hot = {f"s{number}": {"standby": 1} for number in range(len(stages))}
    return ramopt.Study(
        model={"use": "kronecker-ctmc", "horizon": HORIZON, "equipment": equipment, "stages": hot},
        cost={"use": "formula", "metrics": {"total_cost": f"capital_cost + {LOSS} * downtime"}},
        goal={"minimize": "total_cost"},
        optimizer={"use": "milp"},
    ).run()
