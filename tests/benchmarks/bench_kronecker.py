"""Redundancy and storage.

Whole processes, timed against `python -c "import scipy.linalg, pyomo.environ"`. The last row evaluates
random plants with three units a stage, from loading to result, with nothing cached.
"""

import csv
import itertools
import json
import shutil
import tempfile
from pathlib import Path

import numpy as np

from tests.benchmarks.measuring import Figure, python, seconds
from tests.plugins.kronecker.plants import study_of
from tests.support import example_file


def figures():
    base = python("-c", "import scipy.linalg, pyomo.environ", repeats=5).seconds
    air = python("-m", "ramopt", "run", "--example", "air-separation", repeats=3).seconds
    yield Figure(
        "`air-separation`, time", f"{air / base:.1f} × ({air:.1f} s)", "at most 3 ×", air <= 3 * base
    )
    fifty = python("-m", "ramopt", "run", "--example", "fifty-stages", "--json")
    result, ratio = json.loads(fifty.out), fifty.seconds / base
    yield Figure(
        "`fifty-stages`, cost",
        f"{result['objective']:.2f}",
        "at most 46580.41",
        result["objective"] <= 46580.41,
    )
    is_proved = result["status"] == "optimal" and result["gap"] <= 1e-4
    yield Figure("`fifty-stages`, proved gap", f"{result['gap']:.0e}", "at most 0.01 %", is_proved)
    yield Figure(
        "`fifty-stages`, time", f"{ratio:.1f} × ({fifty.seconds:.1f} s)", "at most 20 ×", ratio <= 20
    )
    yield Figure("`fifty-stages`, memory", f"{fifty.megabytes:.0f} MB", "under 500 MB", fifty.megabytes < 500)
    with tempfile.TemporaryDirectory() as folder:
        tenfold = python("-m", "ramopt", "run", _five_hundred_stages(Path(folder)), "--json")
    gap, growth = json.loads(tenfold.out)["gap"], tenfold.seconds / fifty.seconds
    yield Figure("A search of 500 stages, proved gap", f"{gap:.0e}", "at most 0.1 %", gap <= 1e-3)
    measured = f"{growth:.1f} × ({tenfold.seconds:.1f} s)"
    yield Figure("That search against `fifty-stages`, time", measured, "at most 12 ×", growth <= 12)
    seeds = itertools.count()
    growth = seconds(lambda: _evaluate(500, next(seeds))) / seconds(lambda: _evaluate(50, next(seeds)))
    yield Figure("500 stages against 50, time", f"{growth:.1f} ×", "at most 12 ×", growth <= 12)


def _five_hundred_stages(folder):
    """Ten times `fifty-stages`, with each stage's costs and times moved by about a fifth."""
    study, rng = example_file("fifty-stages"), np.random.default_rng(0)
    header, *rows = csv.reader((study.parent / "equipment.csv").read_text().splitlines())
    lines = [",".join(header)]
    for copy in range(10):
        factors = {stage: rng.lognormal(0, 0.2, 3) for stage in dict.fromkeys(row[0] for row in rows)}
        for stage, unit, cost, mode, mtbf, mttr in rows:
            price, life, repair = factors[stage] * [float(cost), float(mtbf), float(mttr)]
            lines.append(f"{stage}-{copy},{unit},{price:.0f},{mode},{life:.1f},{repair:.1f}")
    (folder / "equipment.csv").write_text("\n".join(lines))
    return shutil.copy(study, folder)


def _evaluate(stages, seed):
    data = np.random.default_rng(seed).uniform((5e4, 8), (2e5, 900), (stages, 3, 3, 2))
    study_of([{"units": units} for units in data.tolist()], [50, 500]).evaluate()
