"""The chance that wear passes the limit, with no sampling."""

import math
from collections import defaultdict
from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from ramopt_plugins.degradation.stretches import Stretch

Array = NDArray[np.float64]

_TAIL = 7.0  # standard deviations beyond which nothing is left
_FEWEST_POINTS = 3000
_MOST_POINTS = 30_000
_MOST_GAMMA_TERMS = 2e6


def failure_probability(stretches: Iterable[Stretch], law: str) -> float:
    """Stretches between maintenances are independent."""
    chances = [_wiener(each) if law == "wiener" else _gamma(each) for each in stretches]
    return 1.0 if 1 in chances else -math.expm1(sum(math.log1p(-chance) for chance in chances)) + 0.0


def _gamma(stretch: Stretch) -> float:
    """Gamma wear only rises, so the sum decides. It is a mixture of gamma laws (Moschopoulos, 1985)."""
    from scipy.special import gammainc, gammaln

    headroom = stretch.headroom
    shapes: defaultdict[float, float] = defaultdict(float)  # by scale
    for mean, sd in stretch.increments:
        if sd**2 > mean * stretch.headroom / _MOST_GAMMA_TERMS:
            shapes[sd**2 / mean] += (mean / sd) ** 2
        else:
            headroom -= mean
    if not shapes or headroom <= 0:
        return float(headroom < -1e-9 * stretch.headroom or bool(shapes))
    least, shape = min(shapes), sum(shapes.values())
    extra = np.arange(max(headroom / least - shape, 0) + 10 * math.sqrt(headroom / least) + 40)
    weights = (extra == 0).astype(float)
    for scale, own in shapes.items():
        if (ratio := least / scale) < 1:
            logs = gammaln(own + extra) - gammaln(own) - gammaln(extra + 1) + extra * math.log1p(-ratio)
            weights = _convolve(weights, np.exp(logs + own * math.log(ratio)))[: len(extra)]
    return min(max(1 - float(weights @ gammainc(shape + extra, headroom / least)), 0.0), 1.0)


def _wiener(stretch: Stretch) -> float:
    """Carry the density of the headroom along the jobs, and take out the paths that touch 0 inside one."""
    means, sds = np.array(stretch.increments, float).reshape(-1, 2).T
    left, spread = stretch.headroom - means.cumsum(), np.sqrt((sds**2).cumsum())
    if not (at_risk := left < _TAIL * spread - 1e-9 * stretch.headroom).any():
        return 0.0
    if not spread[-1]:
        return 1.0
    first = int(at_risk.argmax())
    headroom, safe_spread = (left[first - 1], spread[first - 1]) if first else (stretch.headroom, 0.0)
    if headroom <= 0 and not safe_spread:
        return 1.0
    span = headroom + _TAIL * spread[-1]
    narrowest = min(sds[first:][sds[first:] > 0].min(initial=span), max(headroom, safe_spread) / 4)
    width = min(max(narrowest / 4, span / _MOST_POINTS), span / _FEWEST_POINTS)
    width = headroom / math.ceil(headroom / width) if headroom > width else width
    size = math.ceil(span / width) + 2
    offset, bell = _bell(headroom / width, safe_spread / width)
    masses = _window(bell, offset, 0, size)
    for mean, sd in zip(means[first:] / width, sds[first:] / width, strict=True):
        offset, bell = _bell(-mean, sd)
        free = _convolve(masses, bell)
        masses = _window(free, offset, 0, size)
        at_zero, correction = masses[0], 0.0
        if sd:  # the bridge factor 1 − exp(−2 y₀ y₁ / sd²) comes to taking away a faded mirror image
            fading = 2 * mean / sd**2
            masses -= _window(free, offset, 1 - size, size)[::-1] * np.exp(-fading * np.arange(size))
            correction = masses[1] / 12 + at_zero * _missed_by_trapezoids(fading)
        elif mean:
            masses[0] /= 2
    return min(max(1 - float(masses.sum() + correction), 0.0), 1.0)


def _missed_by_trapezoids(fading: float) -> float:
    """Of 1 − exp(−fading · y) near 0, beyond the usual correction for a slope."""
    return 0.5 / math.tanh(fading / 2) - 1 / fading + math.expm1(-fading) / 12 if fading > 1e-3 else 0.0


def _bell(mean: float, sd: float) -> tuple[int, Array]:
    """A normal law on the whole numbers: its first point and its masses."""
    if sd < 1:  # too narrow to sample, so match its mean and, as far as three points can, its variance
        shift = mean - round(mean)
        square = min(max(sd**2 + shift**2, abs(shift)), 1.0)
        return round(mean) - 1, np.array([(square - shift) / 2, 1 - square, (square + shift) / 2])
    points = np.arange(math.floor(mean - _TAIL * sd), math.ceil(mean + _TAIL * sd) + 1)
    masses = np.exp(-(((points - mean) / sd) ** 2) / 2)
    return int(points[0]), masses / masses.sum()


def _window(masses: Array, offset: int, first: int, size: int) -> Array:
    """`size` masses from the point `first` on, out of masses that start at the point `offset`."""
    window, begin, end = np.zeros(size), max(first, offset), min(first + size, offset + len(masses))
    if begin < end:
        window[begin - first : end - first] = masses[begin - offset : end - offset]
    return window


def _convolve(one: Array, other: Array) -> Array:
    length = len(one) + len(other) - 1
    if min(len(one), len(other)) < 200:
        return np.convolve(one, other).astype(float)
    padded = 1 << length.bit_length()
    return np.fft.irfft(np.fft.rfft(one, padded) * np.fft.rfft(other, padded), padded)[:length]
