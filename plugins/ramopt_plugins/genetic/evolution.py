"""The course of a run: generations, pauses to polish the leader, and fresh starts."""

import math
from collections.abc import Sequence

import ramopt
from ramopt import Candidate, Evaluation
from ramopt_plugins.genetic.breeding import Breeder
from ramopt_plugins.genetic.leniency import Leniency
from ramopt_plugins.genetic.selection import survivors

_GENERATIONS_WITHOUT_GAIN = 30
_EVALUATIONS_TO_POLISH = 10  # for each variable; with fewer, a polish would only measure
_LENIENT_PAUSES = 2.5
_MOST_GENERATIONS_TO_PAUSE = 60  # a time limit may end the run long before a large budget does
# Shares of the budget
_BETWEEN_POLISHES = 0.12
_HOME_STRETCH = 0.25
_LAST_POLISH = 0.05


class Evolution:
    def __init__(self, search: ramopt.Search, size: int, budget: int) -> None:
        problem = search.problem
        self._search, self._size, self._budget = search, size, budget
        self._space = ramopt.Space(problem.variables)
        self._breeder = Breeder(search, self._space)
        self._polisher = ramopt.Polisher(search)
        self._has_one_objective = len(problem.objectives) == 1
        can_afford = budget >= _EVALUATIONS_TO_POLISH * (len(problem.variables) + 1)
        self._polishes = self._has_one_objective and bool(problem.constraints) and can_afford
        self._last_polish = (1 - _LAST_POLISH) * budget if self._polishes else math.inf

    def run(self) -> None:
        search = self._search
        founders = [search.problem.start(), *self._space.spread(self._size - 1, search.rng)]
        while search.evaluations < min(self._budget, search.problem.size):
            self._evolve(founders)
            founders = self._space.spread(self._size, search.rng)

    def _evolve(self, founders: Sequence[Candidate]) -> None:
        """Until the population is stuck, or its leader polishes to nothing better than before."""
        search, budget = self._search, self._budget
        population = search.evaluate_many(founders)
        between = min(_BETWEEN_POLISHES * budget, _MOST_GENERATIONS_TO_PAUSE * self._size)
        lenient_until = min(search.evaluations + _LENIENT_PAUSES * between, (1 - _HOME_STRETCH) * budget)
        leniency = Leniency(population, search.evaluations, lenient_until if self._polishes else 0)
        population = survivors(population, self._size, leniency.rank_at(search.evaluations))
        pause = search.evaluations + between
        polished: Evaluation | None = None
        idle = 0
        while idle < _GENERATIONS_WITHOUT_GAIN and search.evaluations < search.problem.size:
            children = search.evaluate_many(self._breeder.children(population, self._size))
            is_home_stretch = self._polishes and search.evaluations > (1 - _HOME_STRETCH) * budget
            if is_home_stretch and search.best:
                children.append(search.best)
            leader, rank = population[0], leniency.rank_at(search.evaluations)
            population = survivors([*population, *children], self._size, rank)
            is_stuck = self._has_one_objective and rank(population[0]) >= rank(leader)
            idle = idle + 1 if is_stuck else 0
            is_due = search.evaluations >= pause or idle == _GENERATIONS_WITHOUT_GAIN
            if search.evaluations >= self._last_polish:
                self._last_polish = math.inf
                self._polisher.improve(search.best or leader)
            elif self._polishes and is_due and not is_home_stretch:
                # The result stays out of the population, which would else all gather round it.
                known, polished = polished, self._polisher.improve(population[0])
                pause = search.evaluations + between
                if known and not _is_clearly_better(polished, known):
                    return


def _is_clearly_better(new: Evaluation, old: Evaluation) -> bool:
    are_alike = all(math.isclose(a, b, rel_tol=1e-6) for a, b in zip(new.rank, old.rank, strict=True))
    return new.rank < old.rank and not are_alike
