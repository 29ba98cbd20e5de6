"""Stretches of time, on each of which a curve is one polynomial."""

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array = NDArray[np.float64]

RESOLUTION = 1e-13  # as a share of the time; finer than core's SAME_TIME, to follow a second within decades
CUTS = 4


def join_times(lists: Iterable[ArrayLike], horizon: float, same: float = RESOLUTION) -> Array:
    """From 0 to the horizon, with times that differ only by rounding taken as one."""
    times = np.unique(np.concatenate([[0.0], *lists]))
    times = times[(times >= 0) & (times < horizon * (1 - same))]
    return np.append(times[np.diff(times, prepend=-np.inf) > same * times], horizon)


def cut(starts: Array, ends: Array) -> tuple[Array, Array]:
    """Each piece in four, which follow each other."""
    edges = starts[:, None] + (ends - starts)[:, None] * np.arange(CUTS + 1) / CUTS
    edges[:, -1] = ends
    return edges[:, :-1].ravel(), edges[:, 1:].ravel()


def series_at(coefficients: Array, places: Array) -> Array:
    """Chebyshev series, one to a column, at places from -1 to 1. Clenshaw's rule, with no copies."""
    twice, later, latest = 2 * places, np.zeros(places.shape), np.zeros(places.shape)
    for coefficient in coefficients[:0:-1]:
        np.subtract(coefficient, latest, out=latest)
        latest += twice * later
        later, latest = latest, later
    values: Array = coefficients[0] + places * later - latest
    return values
