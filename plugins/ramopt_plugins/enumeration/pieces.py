"""A formula's total over the profile at every level of one sum, without trying each row at each level.

In one row, `max(load - capacity, 0)` is two straight pieces. So each row's levels are split where the formula
bends or jumps, and the pieces of all rows are then added up.
"""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ramopt_plugins.enumeration.modes import Array
from ramopt_plugins.enumeration.terms import Axis, Formula

Indices = NDArray[np.intp]

_STRAIGHT = {np.add, np.subtract, np.negative, np.positive}
_BENDS = {np.absolute, np.minimum, np.maximum}
_JUMPS = {np.less, np.less_equal, np.greater, np.greater_equal, np.equal, np.not_equal}
_MOST_ROUNDS = 64


class _Inspection:
    """The first operation on each piece that is not straight there. Operands come as their two ends."""

    def __init__(self, size: int) -> None:
        self.is_straight, self.is_curved = np.ones(size, bool), np.zeros(size, bool)
        self.split_at = np.full(size, np.nan)  # as a share of the piece's length

    def __call__(self, ufunc: np.ufunc, operands: list[Any]) -> None:
        varying = [operand for operand in operands if np.ndim(operand) == 2]
        if ufunc in _STRAIGHT or not varying:
            return
        if ufunc in _BENDS or ufunc in _JUMPS:
            gap = operands[0] if ufunc is np.absolute else np.subtract(*operands, dtype=float)
            self._curve(~np.isfinite(gap).all(axis=0))
            start, end = np.sign(gap)
            changes_side = start != end if ufunc in _JUMPS else start * end < 0
            crossing = np.flatnonzero(self.is_straight & changes_side)
            self.split_at[crossing] = gap[0, crossing] / (gap[0, crossing] - gap[1, crossing])
            self.is_straight[crossing] = False
        elif ufunc is np.multiply:
            if len(varying) == 2:
                self._curve(_changes(varying[0]) & _changes(varying[1]))
        else:
            for operand in operands[1:] if ufunc is np.divide else operands:
                if np.ndim(operand) == 2:
                    self._curve(_changes(operand))

    def _curve(self, where: NDArray[np.bool_]) -> None:
        self.is_curved |= where & self.is_straight
        self.is_straight &= ~where


def _changes(ends: Array) -> Any:
    return ends[0] != ends[1]


def straight_rows_total(
    formula: Formula, axis: Axis, levels: Array, fixed: Mapping[Axis, float], row_count: int
) -> tuple[Array, Indices]:
    """The total at each of the rising levels, and the rows that are not in it because they are curved."""
    rows, is_curved = np.arange(row_count), np.zeros(row_count, bool)
    ends = np.repeat([[0], [len(levels) - 1]], row_count, axis=1)
    straight_pieces = []
    for _ in range(_MOST_ROUNDS):
        inspection = _Inspection(len(rows))
        values = np.broadcast_to(formula.at({**fixed, axis: levels[ends]}, rows, inspection), ends.shape)
        is_straight = inspection.is_straight
        is_undefined = is_straight & ~np.isfinite(values).all(axis=0)
        is_curved[rows[inspection.is_curved | is_undefined]] = True
        kept = np.flatnonzero(is_straight & values.any(axis=0))
        straight_pieces.append((rows[kept], ends.take(kept, axis=1), values.take(kept, axis=1)))
        split = np.flatnonzero(~is_straight & ~is_curved[rows])
        rows, ends = _split(levels, rows[split], ends.take(split, axis=1), inspection.split_at[split])
        if not len(rows):
            break
    is_curved[rows] = True
    rows, ends, values = (
        np.concatenate(by_round, axis=-1) for by_round in zip(*straight_pieces, strict=True)
    )
    kept = np.flatnonzero(~is_curved[rows])
    totals = _add_up(levels, ends.take(kept, axis=1), values.take(kept, axis=1))
    return totals, np.flatnonzero(is_curved)


def _split(levels: Array, rows: Indices, ends: Indices, shares: Array) -> tuple[Indices, Indices]:
    """The level nearest to the crossing may be a tie, so it becomes a piece of its own."""
    first, last = ends
    crossing = levels[first] + shares * (levels[last] - levels[first])
    above = np.searchsorted(levels, crossing).clip(first + 1, last)
    nearest = above - (crossing - levels[above - 1] < levels[above] - crossing)
    pieces = np.hstack([[first, nearest - 1], [nearest, nearest], [nearest + 1, last]])
    kept = np.flatnonzero(pieces[0] <= pieces[1])
    return np.tile(rows, 3)[kept], pieces.take(kept, axis=1)


def _add_up(levels: Array, ends: Indices, values: Array) -> Array:
    """Each piece goes to a few blocks of 1, 2, 4 ... levels, so none has to be taken off where it ends."""
    size = len(levels)
    by_width = _into_blocks(levels, ends, values)
    totals = np.zeros((2, 0))  # at the first and the last level of each block
    for power, (blocks, lines) in reversed(list(enumerate(by_width))):
        width, count = 1 << power, size >> power
        first_levels = levels[: count * width : width]
        last_levels = levels[width - 1 :: width]
        totals = _halved(totals, first_levels, last_levels)
        totals[0] += np.bincount(blocks, _on_line(first_levels[blocks], *lines), count)
        totals[1] += np.bincount(blocks, _on_line(last_levels[blocks], *lines), count)
    return totals[0] if by_width else np.zeros(size)


def _into_blocks(levels: Array, ends: Indices, values: Array) -> list[tuple[Indices, Array]]:
    """For each width, the blocks that pieces fill, and those pieces' lines as `_on_line` takes them."""
    size = len(levels)
    spans, span_of_piece = np.unique(ends[0] * size + ends[1], return_inverse=True)
    first, last = np.divmod(spans, size)
    at_first = np.bincount(span_of_piece, values[0], len(spans))
    at_last = np.bincount(span_of_piece, values[1], len(spans))
    lines = np.array([levels[first], levels[last], at_first, at_last])
    start, stop = first, last + 1
    by_width = []
    while len(start):
        is_first_odd, is_last_odd = start % 2 == 1, stop % 2 == 1
        blocks = np.concatenate([start[is_first_odd], stop[is_last_odd] - 1])
        by_width.append((blocks, np.hstack([lines[:, is_first_odd], lines[:, is_last_odd]])))
        start, stop = (start + 1) // 2, stop // 2
        is_open = start < stop
        start, stop, lines = start[is_open], stop[is_open], lines[:, is_open]
    return by_width


def _halved(totals: Array, first_levels: Array, last_levels: Array) -> Array:
    """From the totals at the ends of blocks to those at the ends of their halves, which have these levels."""
    at_start, at_end = totals
    left, right = slice(0, 2 * len(at_start), 2), slice(1, 2 * len(at_start), 2)
    line = first_levels[left], last_levels[right], at_start, at_end
    halves = np.zeros((2, len(first_levels)))
    halves[0, left] = at_start
    halves[1, left] = _on_line(last_levels[left], *line)
    halves[0, right] = _on_line(first_levels[right], *line)
    halves[1, right] = at_end
    return halves


def _on_line(place: Array, start: Array, end: Array, at_start: Array, at_end: Array) -> Array:
    """From the nearer end, so that a value near 0 keeps its digits and a constant stays one."""
    slope = (at_end - at_start) / np.where(end > start, end - start, 1.0)
    after, before = place - start, end - place
    return np.where(after <= before, at_start + slope * after, at_end - slope * before)
