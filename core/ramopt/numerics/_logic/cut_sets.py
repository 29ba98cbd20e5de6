"""Minimal cut sets: counted without listing them, and listed from the likeliest down."""

import heapq
import itertools
from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from ramopt._errors import InputError
from ramopt.numerics._logic.building import Diagram
from ramopt.numerics._logic.zero_suppressed import EMPTY_SET, FULL, NO_SET, fill_totals, minimal_families

MOST_ROWS = 2**25

Array = NDArray[np.float64]


class CutSets:
    """`holds_at_rest` tells for each literal whether it is true while no event has happened."""

    def __init__(self, diagram: Diagram, holds_at_rest: NDArray[np.bool_]) -> None:
        first, nodes = 1 + diagram.event_count, diagram.nodes.copy()
        turned = holds_at_rest[nodes[:, 0]]
        nodes[turned] = nodes[turned][:, [0, 2, 1]] ^ np.array([1, 0, 0], np.int32)
        conditions = np.zeros(diagram.levels.max() + 1, np.int32)
        conditions[diagram.levels[first:]] = nodes[first:, 0]
        size = min(1 << (4 * len(nodes)).bit_length(), MOST_ROWS)
        while True:
            rows, families = np.zeros((size, 3), np.int32), np.zeros(2 * len(nodes), np.int64)
            if (used := minimal_families(nodes, diagram.levels, first, diagram.top, rows, families)) != FULL:
                break
            if size == MOST_ROWS:
                raise InputError(f"the minimal cut sets need a diagram of more than {MOST_ROWS:,} nodes.")
            size = min(8 * size, MOST_ROWS)
        self._rows, self._top = rows[:used].copy(), int(families[diagram.top])
        is_event = (conditions > 1) & (conditions < 2 * first)
        self._events = np.where(is_event, (conditions >> 1) - 1, 0)
        self._inner = np.where(is_event, -1, families[conditions])

    def count(self) -> float:
        return float(self._totals(np.ones(len(self._events)), take_largest=False)[self._top])

    def likeliest(self, chances: Array) -> Iterator[tuple[float, list[int]]]:
        """Each set's chance and events. Sets that cannot happen come last."""
        best = self._totals(np.append(chances, 0)[self._events], take_largest=True)
        arrival = itertools.count()
        # An entry has the events chosen so far, and the families from each of which a set is still to come.
        heap: list[tuple[float, int, list[int], list[int]]] = []

        def offer(events: list[int], families: list[int]) -> None:
            if NO_SET not in families:
                chance = float(chances[events].prod() * best[families].prod())
                heapq.heappush(heap, (-chance, -next(arrival), events, families))

        offer([], [self._top])
        while heap:
            _, _, events, families = heapq.heappop(heap)
            while families:
                if (family := families.pop()) == EMPTY_SET:
                    continue
                level, holding, lacking = self._rows[family].tolist()
                inner, event = int(self._inner[level]), int(self._events[level])
                chosen = ([*events, event], [*families, holding])
                if inner >= 0:
                    chosen = (events, [*families, holding, inner])
                other = (list(events), [*families, lacking])
                if lacking != NO_SET and best[lacking] == best[family]:
                    chosen, other = other, chosen
                offer(*other)
                events, families = chosen
            yield float(chances[events].prod()), events

    def _totals(self, of_levels: Array, *, take_largest: bool) -> Array:
        totals = np.zeros(len(self._rows))
        fill_totals(self._rows, self._inner, of_levels, take_largest, totals)
        return totals
