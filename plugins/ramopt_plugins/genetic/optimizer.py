"""The optimizer `genetic`."""

from typing import Annotated

import attrs

import ramopt
from ramopt import Bounds, Count, field

_GENERATIONS_WITHOUT_GAIN = 30


@attrs.frozen(kw_only=True)
class Genetic(ramopt.Optimizer):
    """A genetic algorithm that keeps its best; with several objectives, NSGA-II."""

    evaluations: Count = field("How many different candidates to evaluate.", default=4000)
    population: Annotated[int, Bounds(at_least=4)] | None = field(
        "The size of a generation. Default: from 8 to 40, by the budget.", default=None
    )

    def misfit(self, problem: ramopt.Problem) -> str | None:
        return problem.why_not_samplable()

    def optimize(self, search: ramopt.Search) -> None:
        from ramopt_plugins.genetic.breeding import Breeder
        from ramopt_plugins.genetic.selection import survivors

        size = self.population or min(max(round(self.evaluations**0.5 / 2), 8), 40)
        space = ramopt.Space(search.problem.variables)
        breeder = Breeder(search, space)
        search.limit_evaluations(self.evaluations)
        founders = [search.problem.start(), *space.spread(size - 1, search.rng)]
        while search.evaluations < min(self.evaluations, search.problem.size):
            population, idle = survivors(search.evaluate_many(founders), size), 0
            while idle < _GENERATIONS_WITHOUT_GAIN and search.evaluations < search.problem.size:
                children = search.evaluate_many(breeder.children(population, size))
                leader, population = population[0], survivors([*population, *children], size)
                is_stuck = len(leader.objectives) == 1 and population[0].rank >= leader.rank
                idle = idle + 1 if is_stuck else 0
            founders = space.spread(size, search.rng)  # a population that is stuck starts afresh
