"""The evaluations that one polish may make, and their results as rows of numbers."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ramopt._interfaces.evaluation import Candidate, Evaluation
from ramopt._interfaces.search import Search

Array = NDArray[np.float64]


class SpentError(Exception):
    """The polish has used its evaluations."""


class Trials:
    def __init__(self, search: Search, start: Evaluation, evaluations: float) -> None:
        self.rng = search.rng
        self.best = start
        self.is_equality = np.array([limit.sense == "==" for limit in search.problem.constraints], bool)
        self._search = search
        self._seen: Counter[tuple[float, float]] = Counter()
        self._last = search.evaluations + evaluations

    @property
    def evaluations(self) -> int:
        return self._search.evaluations

    def is_on_plateau(self) -> bool:
        """Whether most moves made no difference to the best, as when a stage of a series is empty."""
        alike = sum(
            count
            for (violation, objective), count in self._seen.items()
            if (
                objective == self.best.objectives[0]
                if self.best.feasible
                else violation == self.best.violation
            )
        )
        return alike > self._seen.total() / 2

    def evaluate(self, candidates: Sequence[Candidate]) -> list[Evaluation]:
        room = self._last - self._search.evaluations
        allowed = candidates if len(candidates) <= room else candidates[: max(int(room), 0)]
        found = self._search.evaluate_many(allowed)
        self._seen.update((each.violation, each.objectives[0]) for each in found if has_value(each))
        self.best = best_of([self.best, *found])
        if len(allowed) < len(candidates):
            raise SpentError
        return found

    def outputs_of(self, candidates: Sequence[Candidate | None]) -> Array:
        """A row of `outputs` for each. None stands for a candidate outside the variables."""
        rows = np.full((len(candidates), len(self.outputs(self.best))), np.nan)
        inside = {at: each for at, each in enumerate(candidates) if each is not None}
        for at, evaluation in zip(inside, self.evaluate(list(inside.values())), strict=True):
            rows[at] = self.outputs(evaluation)
        return rows

    def outputs(self, evaluation: Evaluation) -> Array:
        """The objective and each limit's excess, then the equalities' mirror images. NaN if there is none."""
        if not has_value(evaluation):
            return np.full(1 + len(self.is_equality) + self.is_equality.sum(), np.nan)
        excesses = np.array(evaluation.excesses, float)
        return np.concatenate([evaluation.objectives[:1], excesses, -excesses[self.is_equality]])


def has_value(evaluation: Evaluation) -> bool:
    return all(map(math.isfinite, (*evaluation.objectives, *evaluation.excesses)))


def best_of(evaluations: Sequence[Evaluation]) -> Evaluation:
    return min(evaluations, key=lambda evaluation: evaluation.rank)


def gains(new: Evaluation, old: Evaluation, share: float = 1e-12) -> bool:
    """Whether it is better by more than that share."""
    if new.violation != old.violation:
        return new.violation < (1 - share) * old.violation
    return new.objectives[0] < old.objectives[0] - share * abs(old.objectives[0])
