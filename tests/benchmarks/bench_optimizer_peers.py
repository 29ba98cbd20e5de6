"""Optimizers beside their peers.

Medians over the seeds 0 to 19, at equal numbers of different candidates: 1,000 for `genetic` and pymoo,
40 for `bayesian` and Optuna. A front is scored by its hypervolume, and a run with nothing feasible by the
worst possible value. Results that agree to nine digits count as equal.
"""

import math
import statistics
from concurrent.futures import ProcessPoolExecutor

import attrs

import ramopt
from tests.benchmarks import problems
from tests.benchmarks.measuring import Figure
from tests.benchmarks.peer_optimizers import Optuna, Pymoo

SEEDS = range(20)
STUDIES = [
    "air-separation",
    "lng-power",
    "lng-power/transformer",
    "lng-power/ups",
    "lng-power/trade-off",
    "heating",
    "combined-cycle",
]
CORNERS = {"lng-power/trade-off": (53000, -0.9), "zdt1": (1.1, 7)}


def figures():
    with ProcessPoolExecutor() as pool:
        for name, peer, budget in (("genetic", Pymoo, 1000), ("bayesian", Optuna, 40)):
            for problem in [*STUDIES, "branin", "zdt1", "knapsack"]:
                rivals = [
                    {"use": name, "evaluations": budget},
                    peer(evaluations=budget),
                    {"use": "random", "evaluations": budget},
                ]
                ours, theirs, chance = (
                    statistics.median(pool.map(_score, [problem] * len(SEEDS), [each] * len(SEEDS), SEEDS))
                    for each in rivals
                )
                met = (ours <= theirs or math.isclose(ours, theirs)) and ours < chance
                measured = " / ".join(f"{abs(value):.9g}" for value in (ours, theirs, chance))
                better = "more" if ours < 0 else "less"
                yield Figure(
                    f"`{name}` / {peer.__name__} / `random` on {problem} ({better} is better)",
                    measured,
                    "no worse; better",
                    met,
                )


def _score(problem, optimizer, seed):
    """Less is better."""
    if problem in STUDIES:
        study = attrs.evolve(ramopt.load_example(problem), optimizer=optimizer, seed=seed)
    else:
        study = getattr(problems, problem)(optimizer, seed)
    result, objectives = study.run(), study.goal.objectives
    if result.front is None:
        return math.inf if result.objective is None else objectives[0].sign * result.objective
    points = [
        tuple(term.sign * point["metrics"][term.metric] for term in objectives) for point in result.front
    ]
    return -problems.hypervolume(points, CORNERS[problem])
