"""Following the surrogates' slopes onto the limits, where random moves almost never land."""

import functools

import attrs
import numpy as np
from scipy.optimize import minimize

from ramopt import Candidate
from ramopt_plugins.bayesian.beliefs import Beliefs
from ramopt_plugins.bayesian.warps import Array

_STEP = 1e-5  # of a range, for the slopes
_ON_BOUND = 1e-9


@attrs.frozen(eq=False)
class Descent:
    """Minimises the weighted objectives less `hope` standard deviations, with `caution` inside each limit."""

    beliefs: Beliefs
    weights: Array
    hope: float
    caution: float

    def run(self, candidate: Candidate, columns: list[int]) -> Array:
        """The point of the unit cube that SLSQP reaches by changing only these coordinates."""
        features = self.beliefs.features
        start = features.space.encode(candidate)
        steps = _STEP * np.eye(len(start))[columns]
        offsets = np.vstack([np.zeros(len(start)), steps])

        def placed(free: Array) -> Array:
            point = start.copy()
            point[columns] = free
            return point

        @functools.lru_cache(maxsize=1)
        def probed(free: bytes) -> tuple[Array, Array]:
            points = placed(np.frombuffer(free)) + offsets
            rows = self._rows(features.at(points, [candidate] * len(points)))
            return rows[:, 0].copy(), (rows[:, 1:] - rows[:, :1]) / _STEP

        inside = {
            "type": "ineq",
            "fun": lambda free: probed(free.tobytes())[0][1:],
            "jac": lambda free: probed(free.tobytes())[1][1:],
        }
        found = minimize(
            lambda free: probed(free.tobytes())[0][0],
            start[columns],
            jac=lambda free: probed(free.tobytes())[1][0],
            method="SLSQP",
            bounds=[(0, 1)] * len(columns),
            constraints=[inside] if self.beliefs.limits else [],
            options={"maxiter": 15, "ftol": 1e-7},
        )
        if not np.isfinite(found.x).all():
            return start
        return placed(np.where(np.minimum(found.x, 1 - found.x) < _ON_BOUND, found.x.round(), found.x))

    def _rows(self, features: Array) -> Array:
        """What is minimised, and below it the room that each limit leaves."""
        forecasts = [surrogate.predict(features) for surrogate in self.beliefs.objectives]
        aim = self.weights @ np.array([mean - self.hope * doubt for mean, doubt in forecasts])
        rooms = [limit.room(features) for limit in self.beliefs.limits]
        return np.vstack([aim, *(room - self.caution * doubt for room, doubt in rooms)])
