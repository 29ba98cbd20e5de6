"""The balance of a large chain with rates of many orders, on which plain sweeps stall.

After Horton and Leutenegger (1994): states that are tied closely merge, again and again, and each smaller
chain corrects the shares of its groups in the larger one. Nothing is subtracted.
"""

import itertools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ramopt.numerics._compiled import compiled
from ramopt.numerics._elimination import eliminate
from ramopt.numerics._sweeps import FLOORS, Jumps, converge, sweep

Array = NDArray[np.float64]

_SMALLEST = 100
_STRONG = 0.5  # as a share of the largest inflow
_EARLY_CYCLES = (1, 2, 3, 5, 8, 12, 20, 40, 80)  # before these, the groups are chosen again
_PATIENCE = 60


def aggregate(moves: Any) -> Array | None:
    """None if it stalls."""
    if not np.diff(moves.indptr).all():
        return None
    jumps, cycles = Jumps.of(moves), itertools.count()
    levels: list[_Merger] = []

    def step(flows: Array) -> None:
        if next(cycles) in _EARLY_CYCLES:
            levels.clear()
        for copy, floor in enumerate(FLOORS):
            flows[:, copy] = _cycle(jumps, flows[:, copy], floor, levels, 0)
        _smooth(jumps, flows)

    return converge(moves, jumps, step, _PATIENCE)


class _Merger:
    """Which group each state joins, and which move between groups each move becomes."""

    def __init__(self, jumps: Jumps, flows: Array) -> None:
        self.groups = _pair_up(jumps.ends, jumps.sources, jumps.chances, flows)
        self._size = size = int(self.groups.max()) + 1
        left, entered = self.groups[jumps.sources], np.repeat(self.groups, np.diff(jumps.ends))
        self._crossing = np.flatnonzero(left != entered).astype(np.int32)
        pairs, merged = np.unique((entered * size + left)[self._crossing], return_inverse=True)
        self._merged = merged.astype(np.int32)
        self._sources = (pairs % size).astype(np.uint32)
        self._ends = np.searchsorted(pairs, np.arange(size + 1) * size).astype(np.uint32)

    def merge(self, jumps: Jumps, flows: Array, floor: float) -> tuple[Jumps, Array]:
        """The chain of the groups, and the flow out of each."""
        crossing = flows[jumps.sources[self._crossing]] * jumps.chances[self._crossing]
        between = np.maximum(np.bincount(self._merged, crossing), floor * 1e-20)
        outflows = np.bincount(self._sources, between, self._size).astype(float)
        return Jumps(self._ends, self._sources, between / outflows[self._sources]), outflows


def _cycle(jumps: Jumps, flows: Array, floor: float, levels: list[_Merger], depth: int) -> Array:
    flows = _scaled(flows, floor)
    if len(flows) <= _SMALLEST and (exact := _solve(jumps)) is not None:
        return exact
    flows = _smoothed(jumps, flows, floor)
    if depth == len(levels):
        levels.append(_Merger(jumps, flows))
    merged, outflows = levels[depth].merge(jumps, flows, floor)
    if len(outflows) == 1 or not outflows.all():
        return flows
    corrected = _cycle(merged, outflows, floor, levels, depth + 1)
    if depth % 2:  # twice at every other level, or long paths would converge slowly
        corrected = _cycle(merged, corrected, floor, levels, depth + 1)
    flows = _scaled(flows * (corrected / outflows)[levels[depth].groups], floor)
    return _scaled(_smoothed(jumps, flows, floor), floor)


def _scaled(flows: Array, floor: float) -> Array:
    return np.maximum(flows / float(flows.sum()), floor)


def _smoothed(jumps: Jumps, flows: Array, floor: float) -> Array:
    both = np.column_stack([flows, flows])
    _smooth(jumps, both)
    # Half a step, since whole ones can go round in a circle.
    return (flows + both[:, FLOORS.index(floor)]) / 2


def _smooth(jumps: Jumps, flows: Array) -> None:
    for is_backward in (False, True, False, True):
        sweep(jumps.ends, jumps.sources, jumps.chances, flows, is_backward)


def _solve(jumps: Jumps) -> Array | None:
    size = len(jumps.ends) - 1
    chances = np.zeros((size, size))
    chances[jumps.sources, np.repeat(np.arange(size), np.diff(jumps.ends))] = jumps.chances
    return eliminate(chances)


@compiled
def _pair_up(ends: Any, sources: Any, chances: Array, flows: Array) -> NDArray[np.int64]:
    """Each state pairs with a free one that feeds it strongly, or else joins the one that feeds it most."""
    groups, count = np.full(len(flows), -1), 0
    for state in range(len(flows)):
        if groups[state] >= 0:
            continue
        strongest, strongest_free, most, most_free = state, state, -1.0, -1.0
        for place in range(ends[state], ends[state + 1]):
            source = np.int64(sources[place])
            inflow = flows[source] * chances[place]
            if inflow > most:
                strongest, most = int(source), inflow
            if inflow > most_free and groups[source] < 0:
                strongest_free, most_free = int(source), inflow
        if most < 0:  # nothing leads here
            groups[state], count = 0, max(count, 1)
        elif most_free >= _STRONG * most:
            groups[state] = groups[strongest_free] = count
            count += 1
        else:
            groups[state] = groups[strongest]
    return groups
