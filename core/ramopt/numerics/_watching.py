"""Keeping the digits of small sums in a large stiff chain, whose series has an absolute error.

That error falls quickly with the step. So where it might swamp a watched sum, the time is covered in 4, 16,
64 ... steps, until two answers agree in every such sum.
"""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ramopt.numerics._stiff import BAND, Resolvent
from ramopt.numerics._uniformisation import Uniformisation

Array = NDArray[np.float64]

_TOLERANCE = 1e-7  # as a share of the sum
_AGREEMENT = 1e-6  # likewise; the finer of two answers is far better than that
_NEGLIGIBLE = 1e-21  # as a share of the most that it can be
_LARGE = 1e-4  # likewise; a sum above this has digits to spare
_QUICK_JUMPS = 1000  # so many take about as long as two series, and lose no digits
_SERIES_IN_STEPS = 8  # with their factorisations, the least that shorter steps cost
_MOST_FIRST_STEPS = 256
_MOST_REFINEMENTS = 3


class Watched:
    """`error` is the largest share of a watched sum that has so far been left in doubt."""

    def __init__(
        self, resolvent: Resolvent, by_jumps: Uniformisation, rounding: float, series_work: float
    ) -> None:
        self._resolvent, self._by_jumps, self.error = resolvent, by_jumps, rounding
        self._tolerance = max(_AGREEMENT, rounding)
        # Up to these times, jumps are quicker than one series, and than many short ones.
        self._early = max(_QUICK_JUMPS / by_jumps.fastest, series_work / by_jumps.work_per_time)
        self._within_reach = _SERIES_IN_STEPS * series_work / by_jumps.work_per_time

    def advance(self, start: Array, duration: float, watched: Array) -> tuple[Array, Array]:
        if not start.any():
            return start, start
        if duration <= self._early:
            return self._by_jumps.advance(start, duration)
        # No sum is negligible here: a state far from the start may be within reach of the next call.
        step = self._resolvent.in_one_step(start, np.array([duration]), True, with_mean=True)
        most = start.sum() * _largest_weights(watched)
        if step and _has_digits(step.rows, step.errors, watched, most, 0):
            return step.rows[0], duration * step.rows[1]
        if duration <= self._within_reach:
            return self._by_jumps.advance(start, duration)
        rows = step.rows if step else self._advance_in(start, duration, 1)
        if step or not _has_digits(rows, None, watched, most, 0):
            in_steps = functools.partial(self._advance_in, start, duration)
            rows = self._refined(in_steps, self._fewest_steps(start, duration, True), watched, most)
        return rows[0], duration * rows[1]

    def sample(self, vector: Array, times: Array, forward: bool, watched: Array) -> Array:
        rows = np.empty((len(times), len(vector)))
        is_early = times <= self._early
        rows[is_early] = self._by_jumps.sample(vector, times[is_early], forward)
        bands = np.zeros(len(times))
        bands[~is_early] = [self._resolvent.band_end(time) for time in times[~is_early].tolist()]
        for band_end in np.unique(bands[~is_early]).tolist():
            in_band = bands == band_end
            rows[in_band] = self._sample_band(vector, times[in_band], forward, watched, band_end)
        return rows

    def _sample_band(
        self, vector: Array, times: Array, forward: bool, watched: Array, band_end: float
    ) -> Array:
        """By the cheapest means that keeps the digits: one series, jumps, or shorter and shorter steps."""
        most = float(np.abs(vector).max())
        step = self._resolvent.in_one_step(vector, times, forward)
        if step and _has_digits(step.rows, step.errors, watched, most, _NEGLIGIBLE * most):
            return step.rows
        if band_end <= self._within_reach:
            return self._by_jumps.sample(vector, times, forward)
        if step is None:
            rows = self._resolvent.sample(vector, times, forward)
            if _has_digits(rows, None, watched, most, _NEGLIGIBLE * most):
                return rows
        in_steps = functools.partial(self._sample_in, vector, times, forward, band_end)
        return self._refined(in_steps, self._fewest_steps(vector, band_end, forward), watched, most)

    def _fewest_steps(self, vector: Array, duration: float, forward: bool) -> int:
        """The resolvent would cut longer steps itself, and two such answers would agree by being the same."""
        steps = BAND
        while steps < _MOST_FIRST_STEPS:
            if self._resolvent.in_one_step(vector, np.array([duration / steps]), forward):
                break
            steps *= BAND
        return steps

    def _refined(
        self, in_steps: Callable[[int], Array], steps: int, watched: Array, most: Array | float
    ) -> Array:
        rows = in_steps(steps)
        for _ in range(_MOST_REFINEMENTS):
            steps *= BAND
            coarse, rows = rows, in_steps(steps)
            changes = np.maximum(np.abs((rows - coarse) @ watched.T) - _NEGLIGIBLE * most, 0)
            doubt = float((changes / np.maximum(np.maximum(rows, coarse) @ watched.T, 1e-300)).max())
            if doubt <= self._tolerance:
                break
        self.error = max(self.error, doubt)
        return rows

    def _advance_in(self, start: Array, duration: float, steps: int) -> Array:
        """Two rows: the distribution at the end, and its mean on the way."""
        spent = np.zeros_like(start)
        for _ in range(steps):
            start, more = self._resolvent.advance(start, duration / steps)
            spent += more
        return np.array([start, spent / duration])

    def _sample_in(self, vector: Array, times: Array, forward: bool, band_end: float, steps: int) -> Array:
        """Each time is reached from a step that lies a whole short band before it, so one series serves."""
        rows, band_start = np.empty((len(times), len(vector))), band_end / steps / BAND
        step = (BAND - 1) * band_start
        numbers = np.maximum(np.ceil((times - band_start) / step) - 1, 0)
        for number in range(math.floor(numbers.max()) + 1):
            due = np.append(times[numbers == number] - number * step, step)
            reached = self._resolvent.sample(vector, due, forward)
            rows[numbers == number], vector = reached[:-1], reached[-1]
        return rows


def _largest_weights(watched: Any) -> Any:
    largest = watched.max(axis=1)
    return largest.toarray().ravel() if hasattr(largest, "toarray") else largest


def _has_digits(
    rows: Array, errors: Array | None, watched: Array, most: Array | float, negligible: float
) -> bool:
    sums = rows @ watched.T
    is_sound = sums >= _LARGE * most
    if errors is not None:
        is_sound |= errors @ watched.T <= _TOLERANCE * sums + negligible
    return bool(is_sound.all())
