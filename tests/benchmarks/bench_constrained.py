"""Search under limits.

Each figure is the median, over the seeds 0 to 19, of how far a run ends above the best known. The peers get
`genetic`'s 4,000 evaluations, and gaps within 0.001 % count as equal. Fyffe's problem is scored on its
unreliability against a dynamic program, and each seed takes another of its weights.
"""

import math
import statistics
from concurrent.futures import ProcessPoolExecutor

from tests.benchmarks.constrained_problems import DEVELOPMENT
from tests.benchmarks.held_out_problems import HELD_OUT
from tests.benchmarks.measuring import Figure
from tests.benchmarks.peer_evolution import PymooEvolution, ScipyEvolution
from tests.benchmarks.peer_optimizers import Pymoo
from tests.benchmarks.redundancy import Redundancy
from tests.support import REFERENCE

SEEDS = range(20)
FYFFE = REFERENCE / "fyffe.csv"
PEERS = {"pymoo's GA": Pymoo, "pymoo's DE": PymooEvolution, "SciPy's DE": ScipyEvolution}


def figures():
    yield from beside_peers(DEVELOPMENT)
    yield from beside_peers(HELD_OUT)
    if FYFFE.exists():
        yield from on_fyffe()


def beside_peers(cases, seeds=SEEDS):
    """For any list of `constrained_problems.Case`."""
    rivals = [{"use": "genetic"}, *(peer(evaluations=4000) for peer in PEERS.values())]
    with ProcessPoolExecutor() as pool:
        for case in cases:
            ours, *theirs = (
                statistics.median(pool.map(case.gap, [rival] * len(seeds), seeds)) for rival in rivals
            )
            yield Figure(
                f"`genetic` / {' / '.join(PEERS)} on {case.name}",
                " / ".join(map(_percent, [ours, *theirs])),
                "1 %; no worse",
                ours <= min(0.01, min(theirs) + 1e-5),
            )


def on_fyffe(seeds=SEEDS):
    with ProcessPoolExecutor() as pool:
        for form in ("plant", "counts", "rejecting", "lists", "words", "labels"):
            for name in ("genetic", "annealing"):
                gaps = list(pool.map(fyffe_gap, [name] * len(seeds), [form] * len(seeds), seeds))
                measured = f"{_percent(statistics.median(gaps))}, worst {_percent(max(gaps))}"
                yield Figure(
                    f"`{name}` on Fyffe's problem as {form}", measured, "1 %", statistics.median(gaps) <= 0.01
                )


def fyffe_gap(name, form, seed):
    problem = Redundancy.read(FYFFE, cost=130, weight=191 - 13 * seed % 33)
    found = problem.study({"use": name}, seed, form).run().objective
    return math.inf if found is None else found / problem.least_unreliability() - 1


def _percent(gap):
    return "infeasible" if gap == math.inf else f"{round(100 * gap, 3) + 0:g} %"
