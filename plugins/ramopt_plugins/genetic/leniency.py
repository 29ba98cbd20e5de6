"""Takahama and Sakai's epsilon level: a small breach of the limits is forgiven, and less as time goes on.

A population can so close in on a limit from both sides.
"""

import math
import statistics
from collections.abc import Callable, Sequence

from ramopt import Evaluation

Rank = Callable[[Evaluation], tuple[float, ...]]

_FORGIVEN_AT_FIRST = 0.2  # the share of the founders
_STEEPNESS = 4


class Leniency:
    """It runs out between two counts of evaluations."""

    def __init__(self, founders: Sequence[Evaluation], first: int, last: float) -> None:
        self._last, self._span = last, last - first
        # Each limit is measured in its own usual breach: an availability's is tiny beside a cost's.
        columns = zip(*(each.excesses for each in founders if each.excesses), strict=True)
        self._scales = [
            statistics.median([x for x in column if 0 < x < math.inf] or [1.0]) for column in columns
        ]
        breaches = sorted(b for b in map(self._breach, founders) if b < math.inf) or [0.0]
        self._first_level = breaches[int(_FORGIVEN_AT_FIRST * len(breaches))]

    def rank_at(self, evaluations: int) -> Rank:
        if self._span <= 0 or evaluations >= self._last or not self._scales:
            return lambda each: each.rank
        level = self._first_level * ((self._last - evaluations) / self._span) ** _STEEPNESS
        return lambda each: (max(self._breach(each), level), *each.objectives)

    def _breach(self, evaluation: Evaluation) -> float:
        if evaluation.feasible or not evaluation.excesses:
            return evaluation.violation
        beyond = [max(excess, 0) for excess in evaluation.excesses]
        below_equalities = max(evaluation.violation - sum(beyond), 0)
        return below_equalities + sum(x / scale for x, scale in zip(beyond, self._scales, strict=True))
