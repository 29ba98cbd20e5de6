"""Fault trees.

ramopt goes from the file to the whole result of `Study(...).evaluate()`, with the number of all the cut sets,
the likeliest 100 and importance. Imports and Numba's compiling are left out. SCRAM runs as a process, with
`--bdd --probability true -l 1`, so it stops at cut sets of one event. Times are CPU times.
"""

import json
import os
import resource
import shutil
import subprocess
import time

import numpy as np

import ramopt
from ramopt._settings.expressions import steps_of
from ramopt_plugins.fault_tree.structure import kept_structure
from tests.benchmarks.measuring import Figure, python
from tests.support import REFERENCE

ARALIA = REFERENCE / "aralia"
SETS = 10_000
_ALONE = """
import sys, ramopt
try:
    print(ramopt.Study(model={"use": "fault-tree", "file": sys.argv[1]}).evaluate().metrics["probability"])
except ramopt.InputError as error:
    print("refused" if "limit" in str(error) else error)
"""


def figures():
    if not ARALIA.is_dir():
        yield Figure("Aralia", "the reference data are absent")
        return
    answers = json.loads((ARALIA / "expected.json").read_text())
    hardest = answers.pop("das9701")
    _from_file("baobab1")
    own = theirs = 0.0
    for name, answer in answers.items():
        result, seconds = _timed(_from_file, name)
        assert abs(result.metrics["probability"] / answer - 1) < 1e-5
        own, theirs = own + seconds, theirs + _scram_seconds(name)
    if theirs:
        measured = f"{own / theirs:.2f} × ({own:.1f} s and {theirs:.1f} s)"
        yield Figure("41 Aralia trees, against SCRAM", measured, "below 1 ×", own < theirs)
    else:
        yield Figure("41 Aralia trees; SCRAM is not installed", f"{own:.1f} s")
    yield from _many_sets()
    for name in ("das9701", "nus9601"):
        alone = python("-c", _ALONE, ARALIA / f"{name}.xml")
        outcome = alone.out.strip()
        if outcome == "refused":
            target, is_met = "a minute and 4 GB", alone.seconds < 60 and alone.megabytes < 4000
        else:
            target, is_met = "its answer, to 1e-5", abs(float(outcome) / hardest - 1) < 1e-5
        yield Figure(
            f"`{name}` is {'refused' if outcome == 'refused' else 'solved'}, by the clock",
            f"{alone.seconds:.0f} s, {alone.megabytes:,.0f} MB",
            target,
            is_met,
        )


def _many_sets():
    once = min(_timed(_from_file, "baobab1")[1] for _ in range(5))
    yield Figure("`baobab1` from its file", f"{1000 * once:.0f} ms")
    tree = ramopt.Study(model=_model("baobab1")).model
    rng = np.random.default_rng(0)
    sets = {name: rng.uniform(0, 0.02, SETS) for name in tree.events}
    seconds = _timed(tree.probabilities, sets)[1]
    what = f"{SETS:,} sets of its 61 probabilities"
    yield Figure(f"{what}, as arrays", f"{seconds / once:.1f} × that", "at most 100 ×", seconds <= 100 * once)
    for varied in (list(sets)[:1], list(sets)):
        laws = {
            f"model.events.{name}.probability": {"law": "uniform", "low": 0, "high": 0.02} for name in varied
        }
        study = ramopt.Study(
            model=tree, uncertainty={"use": "distribution", "samples": 2, "parameters": laws}
        )
        study.evaluate()
        seconds = _timed(study.with_values({"uncertainty.samples": SETS}).evaluate)[1]
        yield Figure(
            f"{SETS:,} samples under `[uncertainty]`, with laws for {len(varied)} of them",
            f"{seconds / once:.0f} × that",
            "at most 100 ×",
            seconds <= 100 * once,
        )


def _model(name):
    return {"use": "fault-tree", "file": ARALIA / f"{name}.xml"}


def _from_file(name):
    kept_structure.cache_clear()
    steps_of.cache_clear()
    return ramopt.Study(model=_model(name)).evaluate()


def _timed(call, *arguments):
    started = time.process_time()
    return call(*arguments), time.process_time() - started


def _scram_seconds(name):
    if not shutil.which("scram"):
        return 0.0
    command = ["scram", "--bdd", "--probability", "true", "-l", "1", "-o", os.devnull, ARALIA / f"{name}.xml"]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(command, check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime
