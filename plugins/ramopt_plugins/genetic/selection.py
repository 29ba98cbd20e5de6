"""Who survives a generation."""

from collections.abc import Sequence

from deap import base, tools

from ramopt import Evaluation
from ramopt_plugins.genetic.leniency import Rank


class _Individual:
    """What DEAP's selection needs, without the global classes that its `creator` makes."""

    def __init__(self, evaluation: Evaluation) -> None:
        self.evaluation, self.fitness = evaluation, _Fitness()
        self.fitness.wvalues = tuple(-value for value in evaluation.objectives)
        self.fitness.weights = (-1.0,) * len(evaluation.objectives)


class _Fitness(base.Fitness):  # type: ignore[misc]
    weights: tuple[float, ...] = ()


def survivors(evaluations: Sequence[Evaluation], count: int, rank: Rank) -> list[Evaluation]:
    """The fittest, in order. With several objectives that is by front, and within one the least crowded."""
    ranked = sorted({id(each): each for each in evaluations}.values(), key=rank)
    if len(ranked[0].objectives) == 1:
        return ranked[:count]
    chosen = []
    for front in tools.sortNondominated([_Individual(each) for each in ranked if each.feasible], count):
        tools.emo.assignCrowdingDist(front)
        chosen += sorted(front, key=lambda individual: -individual.fitness.crowding_dist)
    return [*(each.evaluation for each in chosen), *(each for each in ranked if not each.feasible)][:count]
