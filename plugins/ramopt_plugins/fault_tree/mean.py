"""The mean of the top's chance over the horizon, by Gauss's rule between the jumps."""

import math
from collections.abc import Callable, Sequence

import numpy as np

from ramopt import InputError
from ramopt_plugins.fault_tree.curves import Array, Curve

MOST_JUMPS = 1_000_000
_RESOLUTION = 1e-13  # as a share of the time
_TOLERANCE = 1e-9
_MOST_HALVINGS = 60
_MOST_NEW_PIECES = 100_000
_PIECES_AT_ONCE = 1000
_GRADING = 4.0
_COARSE, _FINE = (np.polynomial.legendre.leggauss(points) for points in (6, 10))
_NODES = (np.concatenate([_COARSE[0], _FINE[0]]) + 1) / 2


def jumps_of(curves: Sequence[Curve], horizon: float) -> Array:
    series = {(first, period) for curve in curves for first, period in curve.series if first < horizon}
    if (count := sum((horizon - first) / period for first, period in series)) > MOST_JUMPS:
        reason = f"the horizon holds {count:,.0f} tests, and the limit is {MOST_JUMPS:,}"
        raise InputError(f"{reason}. Shorten it, or give an event that is tested so often an mttr instead.")
    rows = [first + period * np.arange(math.ceil((horizon - first) / period)) for first, period in series]
    return _joined([*rows, *(curve.jumps for curve in curves)], horizon)[1:-1]


def edges_of(curves: Sequence[Curve], horizon: float, knots: Array | Sequence[float]) -> Array:
    """Pieces widen from the start and from each jump, so that no quick repair falls between two nodes."""
    jumps = np.concatenate([[0], jumps_of(curves, horizon), [horizon]])
    rate = sum(curve.rate for curve in curves)  # an OR of them all fails so fast
    graded, starts, widths = [], jumps[:-1], np.diff(jumps)
    offset = max(_GRADING / rate, 1e-15 * horizon) if rate else math.inf
    while (is_wider := widths > 2 * offset).any():
        starts, widths = starts[is_wider], widths[is_wider]
        graded.append(starts + offset)
        offset *= _GRADING
    return _joined([jumps, knots, *graded, *(curve.knots for curve in curves)], horizon)


def mean_over(chance: Callable[[Array], Array], edges: Array) -> tuple[float, float]:
    """The mean, and how far off it may be. A piece is halved until two rules agree on it."""
    starts, widths = edges[:-1], np.diff(edges)
    total = error = 0.0
    for halvings in range(_MOST_HALVINGS + 1):
        areas, errors = _areas(chance, starts, widths)
        usual_area = (total + areas.sum()) / (len(edges) - 1)
        wanted = _TOLERANCE * np.maximum(areas, usual_area)
        # A time is only known to its last digit, and so is the chance just after a late test.
        rounding = 1e-15 * starts / widths * areas
        allowed = np.maximum(wanted, rounding)
        is_open = (errors > allowed) & (widths > _RESOLUTION * starts)
        if halvings == _MOST_HALVINGS or is_open.sum() > max(_MOST_NEW_PIECES, len(edges) * (halvings < 3)):
            is_open[:] = False
        total += float(areas[~is_open].sum())
        error += float(errors[~is_open].sum())
        if not is_open.any():
            break
        halves = widths[is_open] / 2
        starts, widths = np.concatenate([starts[is_open], starts[is_open] + halves]), np.tile(halves, 2)
    return min(total / float(edges[-1]), 1.0), error / float(edges[-1])


def _areas(chance: Callable[[Array], Array], starts: Array, widths: Array) -> tuple[Array, Array]:
    coarse, fine = np.empty((2, len(starts)))
    for first in range(0, len(starts), _PIECES_AT_ONCE):
        some = slice(first, first + _PIECES_AT_ONCE)
        times = starts[some, None] + widths[some, None] * _NODES
        values = chance(times.ravel()).reshape(times.shape)
        coarse[some] = values[:, : len(_COARSE[1])] @ _COARSE[1]
        fine[some] = values[:, len(_COARSE[1]) :] @ _FINE[1]
    return fine * widths / 2, np.abs(fine - coarse) * widths / 2


def _joined(rows: Sequence[Array | Sequence[float]], horizon: float) -> Array:
    """From 0 to the horizon, with times that differ only by rounding as one."""
    times = np.unique(np.concatenate([np.zeros(0), *rows]))
    times = np.concatenate([[0], times[(times > 0) & (times < horizon)], [horizon]])
    return np.compress(np.diff(times, append=np.inf) > _RESOLUTION * times, times)
