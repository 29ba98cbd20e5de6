"""What a search has found and proved."""

import bisect
import math
from typing import Any

import attrs
import numpy as np

from ramopt._interfaces.evaluation import Evaluation
from ramopt._interfaces.metrics import Table

NOISE = 1e-5  # how far two accounts of one objective may differ, as a share
_NOISE_AT_ZERO = 1e-8
_LEADERS = 5


@attrs.define
class Record:
    evaluations: int = 0
    best: Evaluation | None = None
    front: list[Evaluation] = attrs.Factory(list)
    improvements: list[tuple[int, Evaluation]] = attrs.Factory(list)
    leaders: list[Evaluation] = attrs.Factory(list)  # the best few, in order
    rejections: int = 0
    partly_rejected: int = 0
    first_rejection: str = ""
    bound: float = -math.inf
    accepted_gap: float = 0.0
    warnings: list[str] = attrs.Factory(list)
    tables: dict[str, Table] = attrs.Factory(dict)
    is_trusted: bool = True
    _front_points: Any = None
    _inner_bound: float = math.inf
    _inner_gap: float = 0.0

    def add(self, evaluation: Evaluation) -> None:
        self.evaluations += 1
        self.partly_rejected += bool(evaluation.rejected_scenarios)
        if evaluation.inner is not None:
            self._inner_bound = min(self._inner_bound, evaluation.inner.bound)
            self._inner_gap = max(self._inner_gap, evaluation.inner.accepted_gap)
        if evaluation.rejection is not None:
            self.rejections += 1
            self.first_rejection = self.first_rejection or evaluation.rejection
            return
        if len(self.leaders) < _LEADERS or evaluation.rank < self.leaders[-1].rank:
            bisect.insort(self.leaders, evaluation, key=lambda each: each.rank)
            del self.leaders[_LEADERS:]
        if self.best is None or evaluation.rank < self.best.rank:
            self._check_bound(evaluation)
            self.best = evaluation
            self.improvements.append((self.evaluations, evaluation))
        if len(evaluation.objectives) > 1 and evaluation.feasible:
            self._add_to_front(evaluation)

    def withdraw_proof(self, reason: str) -> None:
        self.is_trusted = False
        self.warnings.append(f"{reason} So nothing is proved; run the plugins' contract tests.")

    def _check_bound(self, better: Evaluation) -> None:
        value = better.objectives[0]
        # An objective of 0 has no size of its own, so it borrows that of the best before it.
        before = abs(self.best.objectives[0]) if self.best else 0.0
        noise = NOISE * abs(value) or _NOISE_AT_ZERO * (before if 0 < before < math.inf else 1.0)
        if better.feasible and self.proved_bound() - value > noise:
            self.withdraw_proof("A candidate beat the bound that the optimizer had claimed.")

    def _add_to_front(self, evaluation: Evaluation) -> None:
        point = np.array(evaluation.objectives)
        points = self._front_points if self.front else np.empty((0, len(point)))
        if (points <= point).all(axis=1).any():
            return
        kept = ~(point <= points).all(axis=1)
        self.front = [*(self.front[index] for index in np.flatnonzero(kept)), evaluation]
        self._front_points = np.vstack([points[kept], point])

    def proved_bound(self) -> float:
        """A true bound on the signed objective: infinite if nothing is feasible, -inf if unknown."""
        found = self.best.objectives[0] if self.best and self.best.feasible else math.inf
        return min(self.bound, self._inner_bound, found) if self.is_trusted else -math.inf

    def gap(self) -> float | None:
        if self.best is None or not self.best.feasible:
            return None
        objective = self.best.objectives[0]
        if self.proved_bound() == -math.inf != objective:
            return None
        if math.isinf(objective):
            return 0.0 if objective == self.proved_bound() else None
        return (objective - self.proved_bound()) / (abs(objective) or 1.0)

    def status(self) -> str:
        if self.best is None and self.rejections:
            return "unknown"  # a model that rejects everything has judged nothing
        if self.best is None or not self.best.feasible:
            return "infeasible" if self.proved_bound() == math.inf else "unknown"
        if len(self.best.objectives) > 1:
            return "optimal" if self.bound == math.inf and self.is_trusted else "feasible"
        if self.best.objectives[0] == 0:  # no share of 0 covers a better answer, however slightly better
            return "optimal" if self.proved_bound() >= 0 else "feasible"
        gap = self.gap()
        return "optimal" if gap is not None and gap <= max(self.accepted_gap, self._inner_gap) else "feasible"
