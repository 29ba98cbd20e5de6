"""Optimizers beside their peers.

Medians at equal numbers of different candidates: 1,000 for `genetic` and pymoo, 40 for `bayesian` and Optuna.
Optuna's `GPSampler` is a Gaussian process, and is told that the problems are free of noise; `TPESampler` is
its default. Both know the limits and start from today's design. A front is scored by its hypervolume, and a
run with nothing feasible by the worst possible value. Results that agree to nine digits count as equal.
"""

import math
import statistics
from concurrent.futures import ProcessPoolExecutor

import attrs

import ramopt
from tests.benchmarks import problems
from tests.benchmarks.measuring import Figure
from tests.benchmarks.peer_optimizers import Optuna, Pymoo

GENETIC_SEEDS = 20
BAYESIAN_SEEDS = 3  # one seed of `GPSampler` takes minutes
SAMPLERS = ["GPSampler", "TPESampler"]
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
    samplers = {f"Optuna's `{name}`": Optuna(evaluations=40, sampler=name) for name in SAMPLERS}
    contests = [
        ("genetic", 1000, GENETIC_SEEDS, {"pymoo": Pymoo(evaluations=1000)}),
        ("bayesian", 40, BAYESIAN_SEEDS, samplers),
    ]
    with ProcessPoolExecutor() as pool:
        for name, budget, seeds, peers in contests:
            own, baseline = ({"use": each, "evaluations": budget} for each in (name, "random"))
            rivals = {f"`{name}`": own, **peers, "`random`": baseline}
            for problem in [*STUDIES, "branin", "zdt1", "knapsack"]:
                medians = [
                    statistics.median(pool.map(_score, [problem] * seeds, [each] * seeds, range(seeds)))
                    for each in rivals.values()
                ]
                yield _figure(f"{' / '.join(rivals)} on {problem}, {seeds} seeds", medians)


def _figure(title, medians):
    ours, *theirs, chance = medians
    return Figure(
        f"{title} ({'more' if ours < 0 else 'less'} is better)",
        " / ".join(f"{abs(value):.9g}" for value in medians),
        "no worse than any peer; better than `random`",
        all(ours <= peer or math.isclose(ours, peer) for peer in theirs) and ours < chance,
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
