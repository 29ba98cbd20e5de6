"""What the evaluations so far say of the objectives and the limits everywhere else."""

import math
from collections.abc import Sequence

import numpy as np
from scipy.special import log_ndtr

import ramopt
from ramopt_plugins.bayesian.features import Features
from ramopt_plugins.bayesian.surrogate import Surrogate
from ramopt_plugins.bayesian.warps import Array

_EQUAL_WITHIN = 1e-3  # of the metric's standard deviation
_LARGEST = 1e100  # so that a model's huge penalty can be squared


class Limit:
    """The belief in one constraint. Its metric is negated where more is better."""

    def __init__(self, constraint: ramopt.Constraint, usual_length: float) -> None:
        self._sense = constraint.sense
        self._bound = -constraint.limit if ">" in constraint.sense else constraint.limit
        self._surrogate = Surrogate(usual_length)

    def fit(self, points: Array, excesses: Array) -> None:
        values = self._bound + (abs(self._bound) or 1.0) * excesses
        edge = self._bound
        if self._sense != "==" and np.allclose(values, values.round(), rtol=0, atol=1e-9):
            # A count that just meets its limit is safe, not an even bet.
            edge = math.floor(edge) + 0.5 if "=" in self._sense else math.ceil(edge) - 0.5
        self._surrogate.fit(points, values, edge)
        self._edge = self._surrogate.scaled(np.array(edge))

    def room(self, points: Array) -> tuple[Array, Array]:
        """How far inside the points are expected to be, a row for each side, and the standard deviation."""
        mean, doubt = self._surrogate.predict(points)
        room = self._edge - mean
        return np.array(
            [_EQUAL_WITHIN + room, _EQUAL_WITHIN - room] if self._sense == "==" else [room]
        ), doubt


class Beliefs:
    def __init__(self, problem: ramopt.Problem, features: Features) -> None:
        usual_length = 0.5 * features.diameter
        self.features = features
        self.objectives = [Surrogate(usual_length) for _ in problem.objectives]
        self.limits = [Limit(constraint, usual_length) for constraint in problem.constraints]

    def learn(self, known: Sequence[ramopt.Evaluation]) -> Array:
        """Fit every surrogate, and give the objectives as they were learned. Not all may be rejected."""
        points = self.features.of([each.solution for each in known])
        judged = np.array([each.rejection is None for each in known])
        values = _finite([each.objectives for each in known if each.rejection is None])
        # A rejected candidate counts as the worst seen, which steers the search away from it.
        targets = np.tile(values.max(axis=0), (len(known), 1))
        targets[judged] = values
        for surrogate, column in zip(self.objectives, targets.T, strict=True):
            surrogate.fit(points, column)
        excesses = _finite([each.excesses for each in known if each.rejection is None], beyond=1.0)
        for limit, column in zip(self.limits, excesses.T, strict=True):
            limit.fit(points[judged], column)
        return targets

    def log_chance(self, points: Array, caution: float) -> Array:
        """Of meeting every limit with `caution` standard deviations to spare."""
        total = np.zeros(len(points))
        for limit in self.limits:
            room, doubt = limit.room(points)
            total += log_ndtr(room / doubt - caution).sum(axis=0)
        return total


def _finite(rows: Sequence[Sequence[float]], beyond: float | None = None) -> Array:
    """An endless value counts as the most extreme that was seen, and as at least `beyond` from 0."""
    columns = np.array(rows, float).T
    for column in columns:
        seen = column[np.isfinite(column)]
        if beyond is not None:
            seen = np.append(seen, [-beyond, beyond])
        column[:] = np.clip(column, seen.min(), seen.max()) if len(seen) else 0
    return np.asarray(np.clip(columns.T, -_LARGEST, _LARGEST))
