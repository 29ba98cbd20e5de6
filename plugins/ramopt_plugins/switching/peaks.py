"""Peaks inside a stretch. They may come at any time scale, but with n states none is narrower than t / √n."""

import math
from collections.abc import Callable

import numpy as np

from ramopt_plugins.switching.calendar import Array
from ramopt_plugins.switching.process import Process

_EVEN_SAMPLES = 48
_LEAST_SAMPLES_PER_E_FOLD = 8
_ZOOM = np.linspace(0, 1, 24)
_MOST_ZOOMS = 6
_MOST_WINDOWS = 16
_TOLERANCE = 1e-9
_LARGEST_EXACT = 600
_LARGE_CHAINS_NOISE = 1e-7  # on a plateau, it would pass for peaks
_FEW_STATES = 30


def highest(values_at: Callable[[Array], Array], lengths: Array, process: Process, known: float) -> float:
    """The highest value in any stretch, given the highest at their ends.

    `values_at` takes times into a stretch, and gives a row for each stretch.
    """
    tolerance = _TOLERANCE if process.size <= _LARGEST_EXACT else _LARGE_CHAINS_NOISE
    windows = _samples(process, float(lengths.max()))[None]
    for _ in range(_MOST_ZOOMS):
        values = values_at(windows.ravel()).reshape(len(lengths), *windows.shape)
        is_inside = windows <= lengths[:, None, None]
        known = float(values.max(where=is_inside, initial=known))
        # A peak lies below the lines through its highest sample and that sample's two neighbours.
        gaps = np.diff(windows)
        slopes = np.diff(values) / gaps
        rising, falling = slopes[..., :-1], -slopes[..., 1:]
        ceilings = values[..., 1:-1] + np.maximum(rising * gaps[:, 1:], falling * gaps[:, :-1])
        is_peak = (rising >= 0) & (falling >= 0) & is_inside[..., :-2]
        ceilings = ceilings.max(axis=0, where=is_peak, initial=-np.inf)
        window, before = np.nonzero(ceilings > known + tolerance * abs(known))
        if not len(window):
            break
        best = np.argsort(-ceilings[window, before])[:_MOST_WINDOWS]
        starts, ends = windows[window[best], before[best]], windows[window[best], before[best] + 2]
        windows = starts[:, None] + (ends - starts)[:, None] * _ZOOM
    return known


def knots(process: Process) -> Array:
    """Times so close together that a dozen samples between two of them miss no peak."""
    calendar = process.calendar
    longest = float(calendar.lengths.max())
    if process.size <= _FEW_STATES or process.fastest_rate * longest <= _FEW_STATES:
        return np.empty(0)
    e_folds = np.arange(
        0, math.log(process.fastest_rate * longest / _FEW_STATES), 8 / math.sqrt(process.size)
    )
    offsets = longest * np.exp(-e_folds)
    times: Array = (calendar.starts[:, None] + offsets)[offsets < calendar.lengths[:, None]]
    return times


def _samples(process: Process, longest: float) -> Array:
    e_folds = math.log(1e4 * max(process.fastest_rate * longest, 1))
    per_e_fold = max(_LEAST_SAMPLES_PER_E_FOLD, math.sqrt(process.size) / 2)
    early = np.exp(np.linspace(-e_folds, 0, math.ceil(per_e_fold * e_folds)))
    # The sample just before the end tells a peak in the last gap from a steady rise.
    shares: Array = np.unique(np.concatenate([np.linspace(0, 1, _EVEN_SAMPLES), early, [1 - 1e-5]]))
    return longest * shares
