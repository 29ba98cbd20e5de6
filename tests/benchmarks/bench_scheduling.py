"""Schedules under wear.

The studies as given, each in a process of its own, beside the last release. A cell has the planned cost, then
shortfall plus overflow in brackets, then the time. Numba's first compile counts only where a row says so.
"""

import io
import json
import os
import statistics
import subprocess
import sys
import tarfile
import tempfile
import time

import ramopt
from tests.benchmarks.measuring import Figure
from tests.plugins.degradation.small import optimum, small_study
from tests.support import REFERENCE, ROOT, example_file

# RAMOPT_INSTANCES chooses among these, "guards", "small", and others such as "p1-high", with commas between.
# RAMOPT_RELEASE is a folder with the last release unpacked, or "none". Without it, git unpacks one.
TARGETS = {"toy": 1500, "p1": 9000, "p2": 6000, "p4": 10_000, "p6": None}
MOST_SHORT_ON_P6 = 250
RELEASE = "42601c1"
SMALL_NETWORKS = 30
RUN = """
import json, sys, ramopt
folder, values, limit = json.loads(sys.argv[1])
study = ramopt.load(folder, values)
result = study.run(time_limit=limit)
assert study.evaluate(result.solution).metrics == result.metrics
print(json.dumps([result.metrics, result.tables["schedule"], result.bound]))
"""


class Run:
    def __init__(self, instance, source=ROOT, limit=None, **variables):
        name, _, level = instance.partition("-")
        values = {"model.demand": str(folder(name) / f"demand-{level}.csv")} if level else {}
        command = [sys.executable, "-c", RUN, json.dumps([str(folder(name)), values, limit])]
        path = os.pathsep.join(f"{source}/{part}" for part in ("core", "plugins"))
        started = time.perf_counter()
        environment = os.environ | {"PYTHONPATH": path} | variables
        out = subprocess.run(command, env=environment, capture_output=True, check=True).stdout
        self.seconds = time.perf_counter() - started
        metrics, self.schedule, self.bound = json.loads(out)
        self.cost, self.missed = metrics["planned_cost"], metrics["shortfall"] + metrics["overflow"]

    def __str__(self):
        return f"{self.cost:,.0f} ({self.missed:,.0f}) {self.seconds:.0f} s"


def figures():
    usual = [*(name for name in TARGETS if name == "toy" or REFERENCE.is_dir()), "guards", "small"]
    chosen = os.environ.get("RAMOPT_INSTANCES", ",".join(usual)).split(",")
    Run("toy-low", limit=1)  # compiles
    with tempfile.TemporaryDirectory() as empty:
        release = os.environ.get("RAMOPT_RELEASE") or unpack_release(empty)
        for name in chosen:
            if name in ("guards", "small"):
                yield from guards() if name == "guards" else small_networks()
            else:
                yield from beside_the_release(name, release)


def unpack_release(target):
    archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=False)
    if archive.returncode:
        return "none"
    with tarfile.open(fileobj=io.BytesIO(archive.stdout)) as files:
        files.extractall(target, filter="data")
    return target


def beside_the_release(name, release):
    now, target = Run(name), TARGETS.get(name)
    measured = f"{now}; bound {now.bound:,.0f}"
    if target:
        yield Figure(name, measured, f"at most {target:,} (0)", now.cost <= target and not now.missed)
    elif name in TARGETS:
        yield Figure(name, measured, f"at most {MOST_SHORT_ON_P6} short", now.missed <= MOST_SHORT_ON_P6)
    else:
        yield Figure(name, measured)
    if release != "none":
        then = Run(name, release)
        share = now.seconds / then.seconds
        yield Figure(
            f"{name}: time against the release's {then}", f"{share:.2f} ×", "a third", share <= 1 / 3
        )


def guards():
    with tempfile.TemporaryDirectory() as empty:
        first = Run("toy", NUMBA_CACHE_DIR=empty)
    yield Figure("toy, with Numba's first compile", str(first))
    busy = [subprocess.Popen([sys.executable, "-c", "while True: pass"]) for _ in range(os.cpu_count())]
    try:
        crowded = Run("toy")
    finally:
        for process in busy:
            process.kill()
            process.wait()
    yield Figure(
        "toy, with every core busy", str(crowded), "the same schedule", crowded.schedule == first.schedule
    )
    with tempfile.TemporaryDirectory() as empty:
        hurried = Run("toy", limit=15, NUMBA_CACHE_DIR=empty)
    met = not hurried.missed and hurried.seconds <= 20
    yield Figure("toy, with the first compile and a limit of 15 s", str(hurried), "(0) 20 s", met)


def small_networks():
    excesses = []
    for study in map(small_study, range(SMALL_NETWORKS)):
        if proved := optimum(study, nodes=2000):
            excesses.append(max(ramopt.load(study).run().objective / proved[0] - 1, 0))
    median = statistics.median(excesses)
    what = f"{len(excesses)} random small networks: above the proved optimum, median and worst"
    yield Figure(what, f"{median:.1%} and {max(excesses):.1%}", "median at most 3%", median <= 0.03)


def folder(name):
    return example_file("batch-plant").parent if name == "toy" else REFERENCE / f"stn-{name}"
