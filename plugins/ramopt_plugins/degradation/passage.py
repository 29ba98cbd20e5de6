"""The chance that Wiener wear touches the limit at any time, inside a job or between jobs.

With no limit, the headroom that is left would be normal. What is carried from job to job is only the
chance that a path to a given headroom has never touched 0. That lies between 0 and 1 and is smooth in
the log of the headroom, however rare a failure is. The chances of a first touch in each job then add up.
"""

import math
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

_NEGLIGIBLE = 1e-7  # as a share of the answer
_REMOTE = 1e-20
_LOG_STEP = 0.14
_THINNEST = 1e-9  # as a share of the spread
_REACH = 5.5  # standard deviations
_NODES, _WEIGHTS = np.polynomial.legendre.leggauss(28)
_PANEL_NODES, _PANEL_WEIGHTS = np.polynomial.legendre.leggauss(5)
_ACROSS = np.array([-8, -6, -4.5, -3, -1.5, 0, 1.5, 3, 4.5, 6, 8])
_TOWARDS = np.array([0.03, 0.125, 0.25, 0.5, 1, 2, 4])


@attrs.frozen(eq=False)
class _Untouched:
    """By headroom, the chance of never having touched 0, tabulated in log(1 + headroom / layer)."""

    layer: float
    values: Array
    shift: float = 0.0  # the wear with no spread since it was tabulated

    def at(self, headroom: Array) -> Any:
        """By cubic interpolation."""
        values = self.values
        place = np.minimum(np.log1p((headroom + self.shift) / self.layer) / _LOG_STEP, len(values) - 1)
        first = np.minimum(np.maximum(place - 1, 0).astype(np.intp), len(values) - 4)
        slopes = values[1:] - values[:-1]
        bends = (slopes[1:] - slopes[:-1]) / 2
        twists = (bends[1:] - bends[:-1]) / 3
        past = place - first
        return values[first] + past * (
            slopes[first] + (past - 1) * (bends[first] + (past - 2) * twists[first])
        )


@attrs.frozen
class _Job:
    """The mean and spread of the headroom before it, if there were no limit, and those of its own wear."""

    left: float
    spread: float
    mean: float
    sd: float

    def start_given(self, end: Any) -> tuple[Any, float]:
        """The mean and standard deviation of the headroom before the job, given that after it."""
        variance = self.spread**2 + self.sd**2
        centre = (self.sd**2 * self.left + self.spread**2 * (end + self.mean)) / variance
        return centre, self.spread * self.sd / math.sqrt(variance)

    def touch(self, start: Any) -> Any:
        """The chance of touching 0 within the job, from this headroom: the inverse Gaussian law."""
        from scipy.special import erfcx, ndtr

        if not self.sd:
            return start < self.mean
        short, mirrored = (self.mean - start) / self.sd, (self.mean + start) / self.sd
        return ndtr(short) + np.exp(-(short**2) / 2) * erfcx(mirrored / math.sqrt(2)) / 2

    def first_touch(self, untouched: _Untouched) -> float:
        if not self.spread:
            return float(self.touch(self.left)) if self.left > 0 else 1.0
        centre, width = self.start_given(0.0)
        # Panels end wherever one of the three factors changes quickly.
        features = [
            untouched.layer * np.expm1(_LOG_STEP * np.arange(0, len(untouched.values), 8)),
            self.left + self.spread * _ACROSS,
            self.mean + self.sd * _ACROSS,
            self.mean - self.spread * _TOWARDS,
            centre + width * _ACROSS,
        ]
        edges = np.unique(np.maximum(np.concatenate(features), 0))
        halves = (edges[1:] - edges[:-1]) / 2
        starts = edges[:-1, None] + halves[:, None] * (1 + _PANEL_NODES)
        density = _bell((starts - self.left) / self.spread) / self.spread
        return float(halves @ (density * untouched.at(starts) * self.touch(starts)) @ _PANEL_WEIGHTS)

    def carry(self, untouched: _Untouched) -> _Untouched:
        if not self.sd:
            return attrs.evolve(untouched, shift=untouched.shift + self.mean)
        spread = math.hypot(self.spread, self.sd)
        layer = max(self.sd**2 / (max(self.start_given(0.0)[0], 0) + self.sd) / 4, _THINNEST * spread)
        top = max(self.left - self.mean, 0) + 8 * spread
        ends = layer * np.expm1(np.arange(0, math.log1p(top / layer) + 4 * _LOG_STEP, _LOG_STEP))
        centres, width = self.start_given(ends)
        # A Brownian bridge from a to b stays above 0 with the chance 1 − exp(−2 a b / sd²).
        fading = -2 * ends / self.sd**2
        if not width:
            return _Untouched(layer, -np.expm1(fading * self.left))
        lowest = np.clip(-centres / width, -_REACH, _REACH)
        halves = (_REACH - lowest) / 2
        deviations = lowest[:, None] + halves[:, None] * (1 + _NODES)
        starts = np.maximum(centres[:, None] + width * deviations, 0)
        surviving = untouched.at(starts) * -np.expm1(fading[:, None] * starts)
        return _Untouched(layer, halves * ((_bell(deviations) * surviving) @ _WEIGHTS))


def chance(headroom: float, increments: Sequence[tuple[float, float]]) -> float:
    """That wear by increments with these means and standard deviations ever exceeds the headroom."""
    jobs, ending_beyond = [], []
    left, spread = headroom, 0.0
    for mean, sd in _joined(increments):
        jobs.append(_Job(left, spread, mean, sd))
        left, spread = left - mean, math.hypot(spread, sd)
        ending_beyond.append(math.erfc(left / spread / math.sqrt(2)) / 2 if spread else float(left <= 0))
    # Wear has no downward drift, so at least half of the paths that touch the limit end beyond it.
    least = max(ending_beyond)
    if not _REMOTE < least < 1 - _NEGLIGIBLE:
        return least
    first = next(at for at, beyond in enumerate(ending_beyond) if beyond > _NEGLIGIBLE * least)
    untouched, total = _Untouched(headroom, np.ones(4)), 0.0
    for job in jobs[first:-1]:
        total += job.first_touch(untouched)
        untouched = job.carry(untouched)
    return max(total + jobs[-1].first_touch(untouched), least)


def _joined(increments: Sequence[tuple[float, float]]) -> list[tuple[float, float]]:
    """Neighbours with the same ratio of mean to variance are one longer job."""
    joined: list[tuple[float, float]] = []
    for mean, sd in increments:
        if joined and math.isclose(joined[-1][0] * sd**2, mean * joined[-1][1] ** 2, rel_tol=1e-12):
            earlier_mean, earlier_sd = joined.pop()
            joined.append((earlier_mean + mean, math.hypot(earlier_sd, sd)))
        else:
            joined.append((mean, sd))
    return joined


def _bell(deviations: Array) -> Any:
    return np.exp(-(deviations**2) / 2) / math.sqrt(2 * math.pi)
