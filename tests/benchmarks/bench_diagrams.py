"""Large block diagrams.

Whole processes that read a study and evaluate it, with its importance table, curve and error control. A year
is studied, and no two parts are alike. A fifth of them are of each kind: Markov, Markov with a maintenance
interval of its own, semi-Markov, Kronecker and enumeration.
"""

from tests.benchmarks.measuring import Figure, python

_SCRIPT = """
import ramopt
from tests.plugins.blocks.large import *
result = ramopt.load(study({up}, {count})).evaluate()
assert len(result.tables["importance"]) == {count} and not result.warnings
"""


def figures():
    for what, up, count in [
        ("12 out of 24", "vote(24, 12)", 24),
        ("24 parts with irrational capacities", "roots(24, 0.6)", 24),
        ("200 parts in pairs", "pairs(200)", 200),
        ("200 parts in 40 bridges", "bridges(200)", 200),
        ("200 parts in a ring, down if three neighbours are", "ring(200)", 200),
        ("100 out of 200", "vote(200, 100)", 200),
    ]:
        process = python("-c", _SCRIPT.format(up=up, count=count))
        target = ("under 200 MB", process.megabytes < 200) if count == 24 else ()
        yield Figure(what, f"{process.seconds:.1f} s, {process.megabytes:.0f} MB", *target)
