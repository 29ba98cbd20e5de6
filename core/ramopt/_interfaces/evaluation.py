"""The verdict on one candidate."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

Candidate = Mapping[str, Any]


@attrs.frozen
class InnerSearch:
    """What an inner optimizer proved and reported for one outer candidate."""

    bound: float
    accepted_gap: float
    warnings: Sequence[str]
    tables: Mapping[str, Any]


@attrs.frozen
class Evaluation:
    """A candidate as the goal judges it.

    Attributes:
        solution: The candidate, with whatever an inner optimizer decided.
        metrics: Those of the model and the costs, by name.
        objectives: The goal's objectives, signed so that less is always better.
        violation: 0 if every constraint holds, and infinite if the model rejected the candidate.
        excesses: How far past each constraint's limit it is, as a share of the limit; negative inside.
        worst_case: Under a worst-case set, the uncertain values that `metrics` belong to.
        rejection: Why the model rejected the candidate, if it did.
        inner: What an inner optimizer proved and reported, for core's own use.
        rejected_scenarios: Under a risk set, in how many scenarios the model gave no value.
    """

    solution: Candidate
    metrics: Mapping[str, float]
    objectives: tuple[float, ...]
    violation: float
    excesses: tuple[float, ...] = ()
    worst_case: Mapping[str, float] | None = None
    rejection: str | None = None
    inner: InnerSearch | None = None
    rejected_scenarios: int = 0

    @property
    def feasible(self) -> bool:
        """Whether the model accepts it and every constraint holds."""
        return self.violation == 0

    @property
    def rank(self) -> tuple[float, ...]:
        """A sort key: feasible before infeasible, then less violation, then the objectives in order."""
        return (self.violation, *self.objectives)

    def dominates(self, other: "Evaluation") -> bool:
        """Less violation, or else no objective worse and one better.

        Args:
            other: The evaluation to compare it with.
        """
        if self.violation != other.violation:
            return self.violation < other.violation
        return self.objectives != other.objectives and all(
            mine <= theirs for mine, theirs in zip(self.objectives, other.objectives, strict=True)
        )


def rejected(candidate: Candidate, objectives: int, reason: str) -> Evaluation:
    return Evaluation(candidate, {}, (math.inf,) * objectives, math.inf, rejection=reason)
