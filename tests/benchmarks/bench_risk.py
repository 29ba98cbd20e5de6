"""Decisions under risk.

`nash` on air separation with a lognormal repair time, each in a fresh process. The search alone is the CPU
time of `Study.run`, once its libraries are imported.
"""

from tests.benchmarks.measuring import Figure, python

_SEARCH = """
import sys, time, ramopt, scipy.stats
samples = int(sys.argv[1])
values = {"uncertainty.samples": samples} if samples else {"optimizer.use": "nash"}
study = ramopt.load_example("air-separation/risk" if samples else "air-separation", values)
started = time.process_time()
study.run()
print(time.process_time() - started)
"""


def figures():
    nominal = python("-m", "ramopt", "run", "--example", "air-separation", "--optimizer", "nash", repeats=3)
    command = python("-m", "ramopt", "run", "--example", "air-separation/risk")
    yield _ratio("256 samples against the nominal run, whole command", command.seconds, nominal.seconds, 100)
    alone, some, many = (python("-c", _SEARCH, samples) for samples in (0, 256, 2560))
    yield _ratio("The same, the search alone", float(some.out), float(alone.out), 100)
    yield _ratio("2,560 samples against 256, the search alone", float(many.out), float(some.out), 12)
    yield Figure("2,560 samples, memory", f"{many.megabytes:.0f} MB", "under 1 GB", many.megabytes < 1000)


def _ratio(what, seconds, base, most):
    return Figure(
        what, f"{seconds / base:.1f} × ({seconds:.1f} s)", f"at most {most} ×", seconds <= most * base
    )
