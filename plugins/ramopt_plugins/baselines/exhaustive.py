"""The optimizer `exhaustive`."""

import math

import attrs

import ramopt
from ramopt import Count, field, format_number


@attrs.frozen(kw_only=True)
class Exhaustive(ramopt.Optimizer):
    """Evaluates every candidate: a proof, and with several objectives the exact front."""

    max_candidates: Count = field("Refuse a problem that has more.", default=2_000_000)

    def misfit(self, problem: ramopt.Problem) -> str | None:
        return problem.why_not_listable(self.max_candidates)

    def optimize(self, search: ramopt.Search) -> None:
        search.report(f"Trying all {format_number(search.problem.size)}")
        for _ in search.scan(search.problem.candidates()):
            pass
        search.prove_bound(math.inf)
