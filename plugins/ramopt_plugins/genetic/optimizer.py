"""The optimizer `genetic`."""

from typing import Annotated

import attrs

import ramopt
from ramopt import Bounds, Count, field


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
        from ramopt_plugins.genetic.evolution import Evolution

        size = self.population or min(max(round(self.evaluations**0.5 / 2), 8), 40)
        search.limit_evaluations(self.evaluations)
        Evolution(search, size, self.evaluations).run()
