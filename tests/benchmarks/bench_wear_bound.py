"""The lower bound on a schedule's cost.

The studies as given, with the time as CPU time. In brackets is the linear relaxation, which a run in a hurry
gets. The random networks are those whose optimum a time-indexed model proves.
"""

import time
from unittest import mock

import numpy as np

import ramopt
from ramopt_plugins.degradation.bound import proving
from tests.benchmarks.bench_scheduling import folder
from tests.benchmarks.measuring import Figure
from tests.plugins.degradation.small import optimum, small_study
from tests.plugins.degradation.test_bound import bound_of
from tests.support import REFERENCE

RELAXED = {"toy": 1183, "p1": 6471, "p2": 4972, "p4": 5100, "p6": 20_213}


def figures():
    for name in [name for name in RELAXED if name == "toy" or REFERENCE.is_dir()]:
        study = ramopt.load(folder(name))
        with mock.patch.object(proving, "_MOST_ENTRIES_TO_BRANCH", 0):
            linear = bound_of(study).bound
        started = time.process_time()
        bound = bound_of(study).bound
        measured = f"{bound:,.0f} ({linear:,.0f}) in {time.process_time() - started:.1f} s"
        yield Figure(name, measured, f"at least {RELAXED[name]:,}", bound >= RELAXED[name])
    studies = [small_study(seed, awkward) for awkward in (False, True) for seed in range(30)]
    proved = [(study, found[0]) for study in studies if (found := optimum(study, nodes=500))]
    shares = [bound_of(ramopt.load(study)).bound / least for study, least in proved if least]
    yield Figure(
        f"{len(shares)} random networks: bound ÷ optimum, least / median / most",
        " / ".join(f"{share:.6f}" for share in np.quantile(shares, [0, 0.5, 1])),
        "at most 1",
        max(shares) <= 1,
    )
