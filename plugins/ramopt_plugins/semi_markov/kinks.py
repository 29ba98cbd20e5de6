"""The ages at which an expression bends or steps, as `max` or a comparison makes it."""

from collections.abc import Callable

import numpy as np

from ramopt_plugins.semi_markov.polynomials import Array

_PROBES = 8192
_ZOOM = 8
_ZOOMS = 10
_NOISE = 1e-13


def kinks(function: Callable[[Array], Array], oldest: float) -> Array:
    """Zoom in on each peak of the fourth differences. That of a smooth function is soon gone."""
    ages, step = np.linspace(0, oldest, _PROBES + 1, retstep=True)
    bends = np.pad(_bends(function(ages)), 2)
    peaks = np.flatnonzero(
        (bends > np.roll(bends, 1)) & (bends >= np.roll(bends, -1)) & (bends > 1e4 * _NOISE)
    )
    places, offsets = ages[peaks], np.arange(-3 * _ZOOM, 3 * _ZOOM + 1)
    for zoom in range(_ZOOMS):
        step /= _ZOOM
        nearby = np.clip(places[:, None] + step * offsets, 0, oldest)
        closer = _bends(function(nearby))
        sizes = closer.max(axis=1)
        places = np.where(sizes > _NOISE, nearby[np.arange(len(places)), closer.argmax(axis=1) + 2], places)
        if zoom == 1:
            places = places[sizes > bends[peaks] / _ZOOM**4]
    inside: Array = places[(places > oldest / _PROBES) & (places < oldest * (1 - 1 / _PROBES))]
    return inside


def _bends(values: Array) -> Array:
    """Fourth differences, each as a share of the values that it is made of."""
    sizes = np.abs(values[..., :-4]) + np.abs(values[..., 4:]) + np.abs(values[..., 2:-2])
    shares: Array = np.abs(np.diff(values, 4)) / np.maximum(sizes, 1e-300)
    return shares
