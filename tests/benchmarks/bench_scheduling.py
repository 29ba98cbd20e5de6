"""Schedules under wear.

The studies as given: α = 0.3, 12 periods, 20 s a solve, one run each and two at a time. A cell has the
planned cost, then shortfall plus overflow in brackets, then the time. Solves end on the clock, so it varies.
"""

from concurrent.futures import ProcessPoolExecutor

import ramopt
from tests.benchmarks.measuring import Figure
from tests.support import REFERENCE, example_file

TARGETS = {"toy": 1650, "p1": 14_500, "p2": 7600, "p4": 17_000, "p6": None}
WAYS = {"CBC": {}, "all integer": {"model.planning": "integer"}, "HiGHS": {"optimizer.solver": "highs"}}


def figures():
    names = [name for name in TARGETS if name == "toy" or REFERENCE.is_dir()]
    with ProcessPoolExecutor(2) as pool:
        runs = {(name, way): pool.submit(run, name, values) for way, values in WAYS.items() for name in names}
        for name in names:
            results, target = [runs[name, way].result() for way in WAYS], TARGETS[name]
            met = not _missed(results[0]) and results[0].metrics["planned_cost"] <= target if target else True
            wanted = f"at most {target:,} (0)" if target else "valid"
            yield Figure(f"{name}: {' / '.join(WAYS)}", " / ".join(map(cell, results)), wanted, met)
            if name == "toy":
                share = results[0].seconds / results[1].seconds
                yield Figure(
                    "toy: time against all integer", f"{share:.2f} ×", "at most a third", share <= 1 / 3
                )


def run(name, values):
    return ramopt.load(folder(name), values).run()


def folder(name):
    return example_file("batch-plant").parent if name == "toy" else REFERENCE / f"stn-{name}"


def cell(result):
    return f"{result.metrics['planned_cost']:,.0f} ({_missed(result):,.0f}) {result.seconds:.0f} s"


def _missed(result):
    return result.metrics["shortfall"] + result.metrics["overflow"]
