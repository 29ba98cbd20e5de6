"""Searches on a likelihood that may be flat, or rise without end."""

import functools
import math
from collections.abc import Callable, Sequence

import numpy as np

from ramopt_plugins.lives.likelihood import IMPOSSIBLE

_GROWTH = 2.5
_PRECISION = 1e-6  # as a share of the first bracket
_STEEP, _NARROWEST = 1e5, 1e-7  # a summit that far above its bracket is sought again in a narrower one


def summit(
    height: Callable[[Sequence[float]], float], start: Sequence[float], step: float, limit: float
) -> tuple[float, list[float]]:
    """The greatest height within ±limit, and where it is."""
    from scipy.optimize import minimize

    if not start:
        return height([]), []
    if len(start) == 1:
        highest, place = _along_a_line(lambda place: height([place]), start[0], step, limit)
        return highest, [place]
    simplex = np.vstack([start, start + step * np.eye(len(start))])
    peak = minimize(
        lambda point: -height(point.tolist()),
        start,
        method="Nelder-Mead",
        bounds=[(-limit, limit)] * len(start),
        options={"initial_simplex": simplex, "xatol": 1e-6, "fatol": 1e-9, "maxfev": 3000},
    )
    return -float(peak.fun), peak.x.tolist()


def _along_a_line(
    height: Callable[[float], float], start: float, step: float, limit: float
) -> tuple[float, float]:
    from scipy.optimize import brent

    height = functools.cache(height)

    def inside(place: float) -> float:
        return min(max(place, -limit), limit)

    while True:
        behind, best, ahead = sorted(map(inside, (start - step, start, start + step)))
        if max(map(height, (behind, best, ahead))) > IMPOSSIBLE or step > 2 * limit:
            break
        step *= _GROWTH
    if height(behind) > height(ahead):
        behind, ahead = ahead, behind
    while height(ahead) > height(best):
        stride = math.copysign(min(_GROWTH * abs(ahead - best), limit / 8), ahead - best)
        behind, best, ahead = best, ahead, inside(ahead + stride)
    # Brent's tolerance is relative, so the best place so far is mapped to 1.
    width = ahead - behind

    def place_of(share: float) -> float:
        return best + (share - 1) * width

    if not width or height(best) <= max(height(behind), height(ahead)):
        return height(best), best
    depths = {1 + (place - best) / width: -height(place) for place in (behind, best, ahead)}
    share, depth, *_ = brent(
        lambda share: depths[share] if share in depths else -height(place_of(float(share))),
        brack=tuple(depths),
        tol=_PRECISION,
        full_output=True,
    )
    if max(depths.values()) - depth > _STEEP and abs(width) > _NARROWEST:
        return _along_a_line(height, place_of(float(share)), abs(width) * 100 * _PRECISION, limit)
    return -float(depth), place_of(float(share))


def crossing(fall: Callable[[float], float], wanted: float, step: float, limit: float) -> float:
    """The distance at which a likelihood has fallen by `wanted`. Infinite, if that is past the limit."""
    from scipy.optimize import brentq

    @functools.cache
    def excess(distance: float) -> float:
        """Of the square roots, which are nearly straight lines."""
        return math.sqrt(max(fall(distance), 0.0) if distance else 0.0) - math.sqrt(wanted)

    near, far = 0.0, min(step, limit)
    while excess(far) < 0:
        if far >= limit:
            return math.inf
        near, far = far, min(_GROWTH * far, limit)
    return float(brentq(excess, near, far, xtol=_PRECISION * far, maxiter=500))
