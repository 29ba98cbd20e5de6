"""Gamma wear only rises, so the sum decides: the upper tail of a sum of gamma laws.

Its moment generating function is inverted along a ray from the saddle point. There the integrand
is about as large as the answer and only falls, so nothing cancels, however small the tail is.
"""

import cmath
import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# The integrand falls along any ray between 45° and 90°. Midway, trapezoids in log distance give 8 digits.
_DIRECTION = cmath.exp(3j * math.pi / 8)
_LOG_STEP = 0.125
_NEAREST = 1e-5
_FADED = 100.0
_OFF_THE_POLE = 0.01
_LARGEST_PLAIN_SHAPE = 1e5  # SciPy's tail loses digits for much larger ones


def chance(headroom: float, increments: Sequence[tuple[float, float]]) -> float:
    """That increments with these means and standard deviations add up to more than the headroom."""
    from scipy.special import gammaincc

    by_scale: defaultdict[float, float] = defaultdict(float)
    for mean, sd in increments:
        if sd and mean:
            by_scale[sd**2 / mean] += (mean / sd) ** 2
        else:
            headroom -= mean
    if not by_scale or headroom <= 0:
        return float(headroom <= 0)
    scales, shapes = np.array(list(by_scale)), np.array(list(by_scale.values()))
    if len(scales) == 1 and shapes[0] < _LARGEST_PLAIN_SHAPE:
        return float(gammaincc(shapes[0], headroom / scales[0]))
    return _invert(shapes, scales / headroom)


def _invert(shapes: Array, scales: Array) -> float:
    """The chance that the sum is above 1."""
    from scipy.special import log1p

    tilt, shrinking = _saddle(shapes, scales)
    tilted = scales / shrinking
    logs = np.where(shrinking < 0.5, np.log(shrinking), np.log1p(-np.minimum(tilt * scales, 0.5)))
    height = math.exp(min(-float(shapes @ logs) - tilt, 1))
    nearest = _NEAREST * min(abs(tilt), 1 / tilted.max(), 1 / math.sqrt(shapes @ tilted**2))
    farthest = (np.maximum(_FADED / shapes, np.sqrt(_FADED / shapes)) / tilted).min()
    ray = _DIRECTION * np.exp(np.arange(math.log(nearest), math.log(farthest), _LOG_STEP))
    terms = np.exp(-log1p(-np.outer(ray, tilted)) @ shapes - ray) * ray / (tilt + ray)
    terms[0] /= -math.expm1(-_LOG_STEP)  # it stands for all the nearer points too
    integral = height * _LOG_STEP * float(terms.sum().imag) / math.pi
    return integral if tilt > 0 else 1 + integral  # left of the pole at 0, it is minus the lower tail


def _saddle(shapes: Array, scales: Array) -> tuple[float, Array]:
    """The tilt that moves the mean of the sum to 1, and 1 − tilt · scale for each law."""
    from scipy.optimize import brentq

    widest = float(scales.max())
    means, ratios = shapes * scales, scales / widest
    pairs = list(zip(means.tolist(), ratios.tolist(), strict=True))

    def excess(log_shrinking: float) -> float:
        shrinking = math.exp(log_shrinking)
        return math.log(sum(mean / (1 - ratio + ratio * shrinking) for mean, ratio in pairs))

    low, high = math.log(means[scales.argmax()]) - 1, math.log(means.sum() / ratios.min()) + 1
    log_shrinking = brentq(excess, low, high, xtol=1e-15, disp=False)
    near_pole = _OFF_THE_POLE * min(1, widest / math.sqrt(shapes @ scales**2))
    if abs(log_shrinking) < near_pole:
        log_shrinking = near_pole
    return -math.expm1(log_shrinking) / widest, 1 - ratios + ratios * math.exp(log_shrinking)
