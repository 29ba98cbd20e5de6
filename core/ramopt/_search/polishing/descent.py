"""Following the slope of the real variables within the limits, with SciPy's SLSQP."""

import contextlib
import warnings

import numpy as np

from ramopt._interfaces.evaluation import Evaluation
from ramopt._interfaces.space import Point, Space
from ramopt._search.polishing.trials import Array, Trials, best_of, has_value

_STEP = 1e-6
_MARGIN = 1e-9  # aims just inside each limit, since the solver ends a hair to either side
_WALL = 1e3  # stands for a rejected candidate, in slopes
_FIRST_STRIDE = 0.2  # as a share of the ranges
_MOST_ITERATIONS = 60
_NEARLY_INSIDE = 1e-3
_RETURNS = 4


class _SettledError(Exception):
    """More steps would not pay."""


class Descent:
    """The other variables are held as in `start`."""

    def __init__(self, trials: Trials, space: Space, start: Evaluation) -> None:
        self.best = self._start = start
        self._trials, self._space = trials, space
        self._first = space.encode(start.solution)
        self._outputs_at = {self._first.tobytes(): trials.outputs(start)}
        self._path: list[tuple[Point, Array]] = []
        self.first_slopes = self._slopes(self._first)
        # Scaled by its slope, an availability near 1 moves as readily as a cost of millions.
        steepness = np.hypot.reduce(self.first_slopes, axis=1, initial=0.0)
        self.scales = np.where(steepness > 0, steepness, 1.0)
        self._can_move = steepness > 0
        self._origin = np.zeros(len(steepness))
        self._origin[0] = start.objectives[0]

    def run(self, rival: Evaluation | None = None) -> Evaluation:
        """With a rival, it gives up once it cannot hope to beat that."""
        from scipy.optimize import minimize

        is_equality = self._trials.is_equality
        can_move = self._can_move[1 : 1 + len(is_equality)]
        limits = [
            {
                "type": kind,
                "fun": lambda x, rows=rows, margin=margin: -self._scaled(x)[rows] - margin,
                "jac": lambda x, rows=rows: -self._slopes(x)[rows] / self.scales[rows, None],
            }
            for kind, chosen, margin in (("ineq", ~is_equality, _MARGIN), ("eq", is_equality, 0))
            if len(rows := 1 + np.flatnonzero(chosen & can_move))
        ]

        def slope(point: Point) -> Array:
            self._path.append((point.copy(), self._scaled(point)))
            self._check_progress(rival)
            return np.asarray(_FIRST_STRIDE * self._slopes(point)[0] / self.scales[0])

        with warnings.catch_warnings(), contextlib.suppress(_SettledError):
            warnings.filterwarnings("ignore", "Values in x were outside bounds")
            ended = minimize(
                lambda x: _FIRST_STRIDE * self._scaled(x)[0],
                self._first,
                jac=slope,
                method="SLSQP",
                bounds=[(0, 1)] * self._space.width,
                constraints=limits,
                options={"ftol": 1e-11, "maxiter": _MOST_ITERATIONS},
            )
            self._path.append((ended.x, self._scaled(ended.x)))
        if self._path and (rival is None or not self._is_behind(rival, 0.0)):
            self._step_inside(self._path[-1][0])
        return self.best

    def _check_progress(self, rival: Evaluation | None) -> None:
        if len(self._path) < 4:
            return
        points, outputs = (np.array(part) for part in zip(*self._path[-3:], strict=True))
        if np.ptp(points, axis=0).max() < _STEP / 10:
            raise _SettledError
        if rival is None:
            return
        breaches = outputs[:, 1:].max(axis=1, initial=0.0)
        if breaches[-1] > _NEARLY_INSIDE:
            if (
                len(self._path) > 5
                and breaches[-1] > 0.9 * breaches[0]
                and np.ptp(breaches) < 0.1 * breaches[0]
            ):
                raise _SettledError
        elif self._is_behind(rival, 3 * np.ptp(outputs[:, 0])):
            raise _SettledError

    def _is_behind(self, rival: Evaluation, hope: float) -> bool:
        mark = (rival.objectives[0] - self._origin[0]) / self.scales[0]
        return rival.feasible and bool(self._path[-1][1][0] - hope > mark)

    def _step_inside(self, point: Point) -> None:
        """Newton's steps onto the limits that the solver ended just beyond."""
        is_equality = self._trials.is_equality
        rows = slice(1, 1 + len(is_equality))
        is_held = is_equality.copy()
        slopes = None
        for attempt in range(_RETURNS):
            excesses = self._scaled(point)[rows]
            if not np.where(is_equality, abs(excesses) > 1e-12, excesses > 0).any() or excesses.max() > 0.1:
                return
            if slopes is None:
                slopes = self._slopes(point)[rows] / self.scales[rows, None]
                slopes *= (point > _MARGIN) & (point < 1 - _MARGIN)
            is_held |= excesses > -excesses.max()
            room = np.where(is_equality, 0, _MARGIN + 0.1 * attempt * excesses.max())
            step = np.linalg.lstsq(slopes[is_held], (excesses + room)[is_held], rcond=None)[0]
            point = np.clip(point - step, 0, 1)
        self._scaled(point)

    def _scaled(self, point: Point) -> Array:
        scaled: Array = (self._outputs(point[None])[0] - self._origin) / self.scales
        return np.nan_to_num(scaled, nan=_WALL)

    def _outputs(self, points: Array) -> Array:
        new = [point for point in points if point.tobytes() not in self._outputs_at]
        if new:
            if not np.isfinite(new).all():
                raise _SettledError
            found = self._trials.evaluate([{**self._start.solution, **self._space.decode(x)} for x in new])
            self.best = best_of([self.best, *filter(has_value, found)])
            for point, evaluation in zip(new, found, strict=True):
                self._outputs_at[point.tobytes()] = self._trials.outputs(evaluation)
        return np.array([self._outputs_at[point.tobytes()] for point in points])

    def _slopes(self, point: Point) -> Array:
        """A row for each output. Where the model rejects a step, it is taken the other way."""
        here = self._outputs(point[None])
        steps = np.where(point + _STEP <= 1, _STEP, -_STEP)
        steps[np.isnan(self._outputs(point + np.diag(steps))[:, 0])] *= -1
        return np.nan_to_num((self._outputs(point + np.diag(steps)) - here) / steps[:, None]).T
