"""The optimizer `random`."""

import attrs

import ramopt
from ramopt import Count, field

_BATCH = 100


@attrs.frozen(kw_only=True)
class RandomSearch(ramopt.Optimizer):
    """Draws candidates at random: the baseline that the others must beat."""

    evaluations: Count = field("How many different candidates to evaluate.", default=1000)

    def misfit(self, problem: ramopt.Problem) -> str | None:
        return problem.why_not_samplable()

    def optimize(self, search: ramopt.Search) -> None:
        space = ramopt.Space(search.problem.variables)
        search.limit_evaluations(self.evaluations)
        while search.evaluations < min(self.evaluations, search.problem.size):
            search.evaluate_many([space.sample(search.rng) for _ in range(_BATCH)])
