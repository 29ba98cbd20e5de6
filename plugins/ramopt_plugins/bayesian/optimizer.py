"""The optimizer `bayesian`."""

from typing import ClassVar

import attrs

import ramopt
from ramopt import Count, field

_CLOSING_SHARE = 0.2  # of the evaluations, which refine the best candidate and no longer look afield


@attrs.frozen(kw_only=True)
class Bayesian(ramopt.Optimizer):
    """Learns a Gaussian process of the goal and tries where it promises most. For costly evaluations."""

    results_revision: ClassVar[int] = 1

    evaluations: Count = field("How many candidates to evaluate.", default=40)
    first_points: Count | None = field(
        "How many of them are spread evenly before learning starts. Default: from 5 to 10.", default=None
    )

    def misfit(self, problem: ramopt.Problem) -> str | None:
        return problem.why_not_samplable()

    def optimize(self, search: ramopt.Search) -> None:
        from ramopt_plugins.bayesian.acquisition import CLOSING, EXPLORING, Adviser

        space = ramopt.Space(search.problem.variables)
        search.limit_evaluations(self.evaluations)
        first = min(self.first_points or min(max(2 * space.width + 1, 5), 10), self.evaluations)
        known = search.evaluate_many([search.problem.start(), *space.spread(first - 1, search.rng)])
        adviser = Adviser(search, space)
        try:
            while (left := self.evaluations - search.evaluations) > 0:
                mood = CLOSING if left <= _CLOSING_SHARE * self.evaluations else EXPLORING
                if (candidate := adviser.advise(known, mood)) is None:
                    break
                known.append(search.evaluate(candidate))
        finally:
            search.add_table("trials", [_row(search.problem, each) for each in known])


def _row(problem: ramopt.Problem, evaluation: ramopt.Evaluation) -> dict[str, object]:
    values = {path: evaluation.solution[path] for path in problem.variables}
    objectives = {
        term.metric: None if evaluation.rejection else term.sign * value
        for term, value in zip(problem.objectives, evaluation.objectives, strict=True)
    }
    return values | objectives | {"feasible": evaluation.feasible}
