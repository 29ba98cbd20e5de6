"""The minimal cut sets of a diagram, as a zero-suppressed diagram (Rauzy 1993).

OxiDD lacks the one operation that this needs, `_without`. A family is a row (level, with, without): the sets
that hold the level's variable, less that variable, and the sets that do not hold it.
"""

from typing import Any

import numpy as np

from ramopt.numerics._compiled import compiled

NO_SET, EMPTY_SET, FULL = 0, 1, -1
_STEPS_PER_ROW = 40
_START, _SHARED_DONE, _WITH_DONE, _BOTH_DONE = range(4)


@compiled
def _slot(first: int, second: int, size: int) -> int:
    mixed = (first * 0x9E3779B1 + second * 0x85EBCA77) * 0x2545F4914F6CDD1D
    return (mixed >> 32) & (size - 1)


@compiled
def _family(rows: Any, slots: Any, used: Any, level: Any, holding: int, lacking: int) -> Any:
    if holding == NO_SET:
        return lacking
    slot = _slot(holding + (level << 26), lacking, len(slots))
    while slots[slot]:
        row: int = slots[slot]
        if rows[row, 0] == level and rows[row, 1] == holding and rows[row, 2] == lacking:
            return row
        slot = (slot + 1) & (len(slots) - 1)
    row = used[0]
    if row == len(rows):
        return FULL
    rows[row, 0], rows[row, 1], rows[row, 2] = level, holding, lacking
    slots[slot] = row
    used[0] += 1
    return row


@compiled
def _known(rows: Any, cache: Any, sets: int, smaller: int) -> tuple[int, int]:
    """The outcome or FULL, and `smaller` less the sets that hold a variable above all of `sets`."""
    if sets == NO_SET or smaller == EMPTY_SET:
        return NO_SET, smaller
    if sets == EMPTY_SET:
        return sets, smaller  # a minimal family that has other sets lacks the empty one
    while smaller > EMPTY_SET and rows[smaller, 0] < rows[sets, 0]:
        smaller = rows[smaller, 2]
    if smaller == NO_SET:
        return sets, smaller
    if smaller == sets:
        return NO_SET, smaller
    slot = _slot(sets, smaller, len(cache))
    return cache[slot, 2] if cache[slot, 0] == sets and cache[slot, 1] == smaller else FULL, smaller


@compiled
def _without(rows: Any, slots: Any, used: Any, cache: Any, stack: Any, sets: int, smaller: int) -> int:
    """Those of `sets` that hold no set of `smaller`. A stack stands in for recursion."""
    depth, result = 0, sets
    stack[0, 0], stack[0, 1], stack[0, 2] = sets, smaller, _START
    while depth >= 0:
        sets, smaller, stage = stack[depth, 0], stack[depth, 1], stack[depth, 2]
        if stage == _START:
            result, smaller = _known(rows, cache, sets, smaller)
            if result != FULL:
                depth -= 1
                continue
            used[1] += 1
            stack[depth, 1] = smaller
        is_shared = rows[smaller, 0] == rows[sets, 0]
        rest = rows[smaller, 2] if is_shared else smaller
        if stage == _START and is_shared:
            stage, sets, smaller = _SHARED_DONE, rows[sets, 1], rows[smaller, 1]
        elif stage <= _SHARED_DONE:
            stage, sets, smaller = _WITH_DONE, result if is_shared else rows[sets, 1], rest
        elif stage == _WITH_DONE:
            stack[depth, 3] = result
            stage, sets, smaller = _BOTH_DONE, rows[sets, 2], rest
        else:
            result = _family(rows, slots, used, np.int64(rows[sets, 0]), stack[depth, 3], result)
            if result == FULL or used[1] > _STEPS_PER_ROW * len(rows):
                return FULL
            slot = _slot(sets, smaller, len(cache))
            cache[slot, 0], cache[slot, 1], cache[slot, 2] = sets, smaller, result
            depth -= 1
            continue
        stack[depth, 2] = stage
        depth += 1
        stack[depth, 0], stack[depth, 1], stack[depth, 2] = sets, smaller, _START
    return result


def minimal_families(nodes: Any, levels: Any, first: int, top: int, rows: Any, families: Any) -> int:
    """Fills `rows`, and the family of each literal that the top needs. Gives the rows used, or FULL.

    No two modules share a level, and every condition is false while no event has happened.
    """
    # The arrays are made here, since Numba takes seconds to compile NumPy's functions.
    is_needed = np.zeros(2 * len(nodes), np.bool_)
    is_needed[top] = True
    slots, cache = np.zeros(2 * len(rows), np.int32), np.zeros((len(rows), 3), np.int32)
    stack, used = np.zeros((levels.max() + 3, 4), np.int64), np.array([2, 0])
    rows[:2, 0] = levels.max() + 1
    families[0] = EMPTY_SET
    return _fill_families(nodes, levels, first, is_needed, families, rows, slots, used, cache, stack)


@compiled
def _fill_families(
    nodes: Any,
    levels: Any,
    first: int,
    is_needed: Any,
    families: Any,
    rows: Any,
    slots: Any,
    used: Any,
    cache: Any,
    stack: Any,
) -> int:
    for literal in range(2 * len(nodes) - 1, 2 * first - 1, -1):
        if is_needed[literal]:
            node, negated = literal >> 1, literal & 1
            is_needed[nodes[node, 0]] = True
            is_needed[nodes[node, 1] ^ negated] = is_needed[nodes[node, 2] ^ negated] = True
    for literal in range(2 * first, 2 * len(nodes)):
        if not is_needed[literal]:
            continue
        node, negated = literal >> 1, literal & 1
        holding, lacking = families[nodes[node, 1] ^ negated], families[nodes[node, 2] ^ negated]
        if nodes[node, 0] >= 2 * first or nodes[node, 0] < 2:
            holding *= families[nodes[node, 0]] != NO_SET  # a module that is never true
        holding = _without(rows, slots, used, cache, stack, holding, lacking)
        if holding != FULL:
            families[literal] = _family(rows, slots, used, np.int64(levels[node]), holding, lacking)
        if holding == FULL or families[literal] == FULL:
            return FULL
    return int(used[0])


@compiled
def fill_totals(rows: Any, inner: Any, of_levels: Any, take_largest: bool, totals: Any) -> None:
    """Each family's sum, or largest, of its sets' products. `inner` has the family of a module's level."""
    totals[NO_SET], totals[EMPTY_SET] = 0.0, 1.0
    for row in range(2, len(rows)):
        level, holding, lacking = rows[row, 0], rows[row, 1], rows[row, 2]
        of_variable = totals[inner[level]] if inner[level] >= 0 else of_levels[level]
        of_holding = of_variable * totals[holding]
        larger = of_holding if of_holding > totals[lacking] else totals[lacking]
        totals[row] = larger if take_largest else of_holding + totals[lacking]
