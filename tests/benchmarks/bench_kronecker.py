"""Redundancy and storage.

Whole processes, timed against `python -c "import scipy.linalg, pyomo.environ"`. The last row evaluates
random plants with three units a stage, from loading to result, with nothing cached.
"""

import itertools
import json

import numpy as np

from tests.benchmarks.measuring import Figure, python, seconds
from tests.plugins.kronecker.plants import study_of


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
    yield Figure(
        "`fifty-stages`, proved gap", f"{100 * result['gap']:.2f} %", "at most 1 %", result["gap"] <= 0.01
    )
    yield Figure(
        "`fifty-stages`, time", f"{ratio:.1f} × ({fifty.seconds:.1f} s)", "at most 20 ×", ratio <= 20
    )
    yield Figure("`fifty-stages`, memory", f"{fifty.megabytes:.0f} MB", "under 500 MB", fifty.megabytes < 500)
    seeds = itertools.count()
    growth = seconds(lambda: _evaluate(500, next(seeds))) / seconds(lambda: _evaluate(50, next(seeds)))
    yield Figure("500 stages against 50, time", f"{growth:.1f} ×", "at most 12 ×", growth <= 12)


def _evaluate(stages, seed):
    data = np.random.default_rng(seed).uniform((5e4, 8), (2e5, 900), (stages, 3, 3, 2))
    study_of([{"units": units} for units in data.tolist()], [50, 500]).evaluate()
