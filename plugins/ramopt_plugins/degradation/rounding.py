"""Gamma wear from readings that are rounded, so that some increments are 0.

A rise of x is logged as k steps with the chance max(1 − |x / step − k|, 0), wherever between two marks it
began. The chance of k steps is thus a second difference of the gamma law's twice integrated density.
"""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ramopt_plugins.degradation.readings import Increment, follows
from ramopt_plugins.degradation.series import Array, spans_and_rises

_MOST_DECIMALS = 9
_FINE = 1000  # beside a rise of so many steps, rounding is nothing
_FEWEST_POOLED = 20
_SEARCHED = 12.0  # in log shape, either side of the moments' estimate


def resolution(rises: Array) -> float:
    """The step of the sensor: what divides all rises, or else the least of them."""
    least = float(rises[rises > 0].min())
    for decimals in range(_MOST_DECIMALS + 1):
        scaled = rises * 10**decimals
        whole = np.rint(scaled)
        if least * 10**decimals > 0.5 and whole.max() < 1e15 and np.abs(scaled - whole).max() < 1e-4:
            return float(np.gcd.reduce(whole.astype(np.int64))) / 10.0**decimals
    return least


def grid(rises: Array) -> float:
    """The step of which all rises and falls are multiples, or 0 if there is none."""
    sizes = np.abs(rises)
    least = float(sizes[sizes > 0].min())
    # A converter's step is seldom a round number, and is itself rounded in the log.
    one_step = float(sizes[(sizes > 0) & (sizes < 1.2 * least)].mean())
    for step, slack in [(one_step, 0.1 if sizes.min() == 0 else 1e-6), (resolution(sizes), 1e-3)]:
        multiples = sizes / step
        if np.abs(multiples - np.rint(multiples)).max() < slack and np.ptp(rises) > step / 2:
            return step
    return 0.0


def fit_shape(increments: Sequence[Increment], drift: float, step: float) -> tuple[float, bool]:
    """The shape per unit of time, and whether the readings are fine enough to tell it.

    A scatter below one step hardly shows, so neighbours are pooled until it does.
    """
    spans, rises = spans_and_rises(increments)
    starts_run = np.array([True, *np.logical_not(follows(increments))])
    shape = _likeliest_shape(spans, rises, drift, step)
    while drift * math.sqrt(spans.mean() / shape) < step / 2:
        places = np.arange(len(spans))
        firsts = np.flatnonzero((places - np.maximum.accumulate(places * starts_run)) % 2 == 0)
        if not _FEWEST_POOLED <= len(firsts) < len(spans):
            return shape, False
        spans, rises = np.add.reduceat(spans, firsts), np.add.reduceat(rises, firsts)
        starts_run = starts_run[firsts]
        shape = _likeliest_shape(spans, rises, drift, step)
    return shape, True


def densities(shapes: Array, scale: float, rises: Array, step: float) -> Array:
    """The chance of logging each rise, divided by the step so that it compares with a density."""
    from scipy.special import gammainc, gammaincc, gammaln

    def integrated(level: Array) -> Any:
        """E(level − X)⁺, or in the upper tail E(X − level)⁺. They differ by a straight line."""
        level = np.maximum(level, 0) / scale
        below = level * gammainc(shapes, level) - shapes * gammainc(shapes + 1, level)
        above = shapes * gammaincc(shapes + 1, level) - level * gammaincc(shapes, level)
        return scale * np.where(rises > shapes * scale + step, above, below)

    rounded = (integrated(rises + step) - 2 * integrated(rises) + integrated(rises - step)) / step**2
    scaled = np.maximum(rises, step) / scale
    plain = np.exp((shapes - 1) * np.log(scaled) - scaled - gammaln(shapes)) / scale
    chances: Array = np.maximum(np.where(rises > _FINE * step, plain, rounded), 1e-300)
    return chances


def normal_densities(means: Array, sds: Array, rises: Array, step: float) -> Array:
    """The same for Wiener wear, so that the two laws are compared on equal terms."""
    from scipy.special import ndtr

    sds = np.maximum(sds, 1e-9 * step)

    def integrated(level: Array) -> Any:
        score = level / sds
        return level * ndtr(score) + sds * np.exp(-(score**2) / 2) / math.sqrt(2 * math.pi)

    below = -np.abs(rises - means)  # by symmetry; the lower tail loses no digits
    rounded = (integrated(below + step) - 2 * integrated(below) + integrated(below - step)) / step**2
    chances: Array = np.maximum(rounded, 1e-300)
    return chances


def _likeliest_shape(spans: Array, rises: Array, drift: float, step: float) -> float:
    from scipy.optimize import minimize_scalar

    (distinct_spans, distinct_rises), counts = np.unique([spans, rises], axis=1, return_counts=True)

    def deviance(log_shape: float) -> float:
        shape = math.exp(log_shape)
        return -float(counts @ np.log(densities(shape * distinct_spans, drift / shape, distinct_rises, step)))

    variance = float(np.mean((rises - drift * spans) ** 2 / spans)) or step**2 / spans.mean()
    by_moments = math.log(drift**2 / variance)
    best = minimize_scalar(
        deviance, bounds=(by_moments - _SEARCHED, by_moments + _SEARCHED), method="bounded"
    )
    return math.exp(best.x)
