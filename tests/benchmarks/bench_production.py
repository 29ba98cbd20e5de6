"""Production availability.

The plant is `ram-120`, from `../shared/studies`: 120 units, two crews and ten years. Times are those of the
processor, but for the workers. The larger plant is ten copies in series, with ten times the crews.
RePyability runs in Python here, as its compiled engine does not follow the capacities of so many units.
"""

import itertools
import math
import os
import tempfile
import time
import tracemalloc
from unittest import mock

import attrs
import numpy as np

import ramopt
from tests.benchmarks.measuring import Figure, python, seconds
from tests.plugins.production.plants import RAM_120, histories

_FIRST_HISTORY = f"""
import time, ramopt
from tests.plugins.production.plants import histories
study = ramopt.load({str(RAM_120)!r})
started = time.process_time()
histories(study, 1)
print(time.process_time() - started)
"""


def figures():
    yield from _compiling()
    study = ramopt.load(RAM_120)
    histories(study, 1)
    yield _against_repyability(study)
    yield _ten_times_the_units(study)
    yield _memory()
    yield _two_workers(study)
    yield _pairing()
    yield _example()


def _processor_seconds(call, repeats=3):
    def once():
        started = time.process_time()
        call()
        return time.process_time() - started

    return min(once() for _ in range(repeats))


def _compiling():
    with tempfile.TemporaryDirectory() as cache, mock.patch.dict(os.environ, NUMBA_CACHE_DIR=cache):
        for what in ("Compiling, once", "Loading Numba and the compiled loop afterwards"):
            yield Figure(what, f"{float(python('-c', _FIRST_HISTORY).out):.1f} s")


def _against_repyability(study):
    diagram, found = _diagram(study.model), []

    def theirs(runs):
        found.append(diagram.availability(study.model.horizon, mc_samples=runs, seed=0, demand=1.0))

    theirs(2)
    their_rate = 100 / _processor_seconds(lambda: theirs(100), 1)
    our_rate = 2000 / _processor_seconds(lambda: study.simulate(runs=2000), 1)
    made = f"{study.evaluate().metrics['production_availability']:.4f} and {found[-1].delivered_fraction:.4f}"
    return Figure(
        "Histories a second, with intervals and tables, against RePyability",
        f"{our_rate / their_rate:,.0f} × ({our_rate:,.0f} against {their_rate:.1f}), giving {made}",
        "at least 100 ×",
        our_rate >= 100 * their_rate,
    )


def _diagram(model):
    import surpyval
    from repyability import PerfectReliability, RepairableRBD

    edges, nodes, before = [], {}, "in"
    for stage, rows in itertools.groupby(model.equipment, lambda row: row.stage):
        for row in rows:
            scale, sigma = row.mtbf / math.gamma(1 + 1 / row.shape), row.repair_sigma
            nodes[row.unit] = {
                "reliability": surpyval.Weibull.from_params([scale, row.shape]),
                "repairability": surpyval.LogNormal.from_params([math.log(row.mttr) - sigma**2 / 2, sigma]),
            }
            edges += [(before, row.unit), (row.unit, stage)]
        nodes[stage], before = PerfectReliability, stage
    capacities = {row.unit: row.capacity for row in model.equipment}
    return RepairableRBD([*edges, (before, "out")], nodes, capacity=capacities, repair_crews=model.crews)


def _ten_times_the_units(study):
    rows = [
        attrs.evolve(row, stage=f"{row.stage}_{copy}") for copy in range(10) for row in study.model.equipment
    ]
    larger = ramopt.Study(model=attrs.evolve(study.model, equipment=rows, crews=10 * study.model.crews))
    small, large = (
        _processor_seconds(lambda each=each: each.simulate(runs=1000), 2) for each in (study, larger)
    )
    return Figure(
        "Ten times the units", f"{large / small:.1f} × the time", "at most 15 ×", large <= 15 * small
    )


def _memory():
    study, peaks = ramopt.load(RAM_120, {"model.horizon": "1 y"}), []
    for runs in (25_000, 250_000):
        tracemalloc.start()  # it sees every array, and the loop allocates nothing
        study.simulate(runs=runs)
        peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
        tracemalloc.stop()
    return Figure(
        "Peak memory allocated for 250,000 histories of a year, against 25,000",
        f"{peaks[1]:.1f} MB against {peaks[0]:.1f} MB",
        "the same, within 1 MB",
        peaks[1] <= peaks[0] + 1,
    )


def _two_workers(study):
    results = []
    one, two = (
        seconds(lambda count=count: results.append(study.simulate(runs=8000, workers=count)), 2)
        for count in (1, 2)
    )
    is_same = all((each.metrics, each.tables) == (results[0].metrics, results[0].tables) for each in results)
    return Figure(
        "8,000 histories, two workers against one",
        f"{one / two:.2f} × faster, with {'the same' if is_same else 'another'} result",
        "at least 1.7 ×, the same",
        is_same and one >= 1.7 * two,
    )


def _pairing():
    ratios = {}
    for name, one, other in (
        ("2 or 3 crews", *(ramopt.load(RAM_120, {"model.crews": count}) for count in (2, 3))),
        ("2 or 3 seals", *(_station({"decision.stock.seal": count}) for count in (2, 3))),
    ):
        first, second = (histories(each, 2000)["lost_production"] for each in (one, other))
        ratios[name] = np.sqrt((first.var() + second.var()) / (first - second).var())
    return Figure(
        "The interval of a difference in lost production, paired against independent",
        ", ".join(f"{ratio:.1f} × narrower for {name}" for name, ratio in ratios.items()),
        "at least 3 ×",
        min(ratios.values()) >= 3,
    )


def _station(values):
    return ramopt.load_example("compressor-station", values)


def _example():
    started = time.process_time()
    result = _station({}).run()
    spent = time.process_time() - started
    (low, high), today = result.intervals["total_cost"], _station({}).evaluate().intervals["total_cost"]
    return Figure(
        "The run of `compressor-station`",
        f"{spent:.0f} s; on fresh numbers it costs {low:,.0f} to {high:,.0f}, "
        f"against today's {today[0]:,.0f} to {today[1]:,.0f}",
        "under 300 s, with a gain",
        spent < 300 and high < today[0],
    )
