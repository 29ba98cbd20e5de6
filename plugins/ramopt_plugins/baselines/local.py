"""The optimizer `local`."""

import attrs

import ramopt
from ramopt import Count, field


@attrs.frozen(kw_only=True)
class LocalSearch(ramopt.Optimizer):
    """Follows the slope within the limits (SciPy's SLSQP), from today's values and other starts."""

    starts: Count = field("From how many places to start.", default=8)
    evaluations: Count = field("The most candidates to evaluate.", default=4000)

    def misfit(self, problem: ramopt.Problem) -> str | None:
        for path, variable in problem.variables.items():
            if not isinstance(variable, ramopt.Real):
                return f"it needs real variables, and {path} is not one"
        return problem.why_not_one_objective()

    def optimize(self, search: ramopt.Search) -> None:
        space = ramopt.Space(search.problem.variables)
        search.limit_evaluations(self.evaluations)
        starts = search.evaluate_many([search.problem.start(), *space.spread(self.starts - 1, search.rng)])
        polisher = ramopt.Polisher(search)
        for start in sorted(starts, key=lambda start: start.rank):
            if start.rejection is None:
                polisher.improve(start)
