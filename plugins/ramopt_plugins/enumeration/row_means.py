"""A formula's mean over the rows of the profile, at each of many points."""

from collections.abc import Mapping

import numpy as np

from ramopt import InputError
from ramopt_plugins.enumeration.modes import Array
from ramopt_plugins.enumeration.pieces import Indices, straight_rows_total
from ramopt_plugins.enumeration.terms import Axis, Formula

MOST_TRIALS = 1_000_000_000
_NUMBERS_AT_ONCE = 2_000_000
_TRIALS_FOR_PIECES = 30  # finding a row's pieces costs about as much as trying it at so many levels


def row_means(formula: Formula, places: Mapping[Axis, Array], size: int, row_count: int) -> Array:
    """`places` has, for each of the formula's axes, where each of `size` points lies on it."""
    if not formula.reads_profile:
        return _total(formula, places, size, np.zeros(1, np.intp))
    rows = np.arange(row_count)
    if not places:
        return np.full(size, _total(formula, places, 1, rows)[0] / row_count)
    main, examples, point_of, starts = _distinct_points(places, size)
    points = {axis: on_axis[examples] for axis, on_axis in places.items()}
    count = len(examples)
    if count <= _TRIALS_FOR_PIECES * len(starts):
        return _total(formula, points, count, rows)[point_of] / row_count
    _check_trials(_TRIALS_FOR_PIECES * len(starts), row_count)
    totals, trials = np.empty(count), 0
    for start, stop in zip(starts, [*starts[1:], count], strict=True):
        group = {axis: on_axis[start:stop] for axis, on_axis in points.items()}
        fixed = {axis: float(on_axis[0]) for axis, on_axis in group.items()}
        straight, curved = straight_rows_total(formula, main, group[main], fixed, row_count)
        trials = max(trials, len(curved))
        _check_trials(count, trials)
        totals[start:stop] = straight + _total(formula, group, stop - start, curved)
    return totals[point_of] / row_count


def _distinct_points(places: Mapping[Axis, Array], size: int) -> tuple[Axis, Indices, Indices, list[int]]:
    """The axis with most levels; a point of each kind; each point's kind; and where each group starts.

    Within a group only that axis changes, and it rises.
    """
    if len(places) == 1 and (np.diff(next(iter(places.values()))) > 0).all():
        return next(iter(places)), np.arange(size), np.arange(size), [0]
    distinct = {axis: np.unique(on_axis, return_inverse=True) for axis, on_axis in places.items()}
    main = max(distinct, key=lambda axis: len(distinct[axis][0]))
    levels, level_of = distinct.pop(main)
    group_of = np.zeros(size, np.intp)
    for other_levels, other_level_of in distinct.values():
        _, group_of = np.unique(group_of * len(other_levels) + other_level_of, return_inverse=True)
    keys = group_of * len(levels) + level_of
    kinds, examples, kind_of = np.unique(keys, return_index=True, return_inverse=True)
    group_starts = np.flatnonzero(np.diff(kinds // len(levels), prepend=-1))
    return main, examples, kind_of, group_starts.tolist()


def _total(formula: Formula, places: Mapping[Axis, Array], size: int, rows: Indices) -> Array:
    """By trying each row at each point."""
    _check_trials(size, len(rows))
    totals = np.zeros(size)
    step = max(1, _NUMBERS_AT_ONCE // (len(formula.steps) * max(len(rows), 1)))
    for start in range(0, size if len(rows) else 0, step):
        some = totals[start : start + step]
        values = formula.at(
            {axis: on_axis[start : start + step, None] for axis, on_axis in places.items()}, rows
        )
        with np.errstate(invalid="ignore"):
            some[:] = np.broadcast_to(values, (len(some), len(rows))).sum(axis=1)
    return totals


def _check_trials(points: int, rows: int) -> None:
    if points * rows > MOST_TRIALS:
        raise InputError(
            f"it must be tried in {rows:,} rows of the profile at {points:,} values of its sums; the limit "
            f"is {MOST_TRIALS:,} trials. Use fewer rows or rounder capacities, or no curved terms."
        )
