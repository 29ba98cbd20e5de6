"""Entries that are due at one very moment: a start, and what fixed times make of it."""

import heapq
import itertools

import attrs

from ramopt import InputError
from ramopt.numerics import SAME_TIME
from ramopt_plugins.semi_markov.polynomials import Array
from ramopt_plugins.semi_markov.process import Process

MOST_MOMENTS = 5000


@attrs.frozen(eq=False)
class Due:
    """The `chance` is by order and problem. With no `source`, the system is put there from outside."""

    source: int | None
    target: int
    chance: Array


class Agenda:
    def __init__(self, process: Process) -> None:
        self._process, self._numbers = process, itertools.count()
        self._due: list[tuple[float, int, Due]] = []
        self._taken = 0

    @property
    def next_time(self) -> float:
        return self._due[0][0] if self._due else float("inf")

    def add(self, time: float, due: Due) -> None:
        heapq.heappush(self._due, (time, next(self._numbers), due))

    def take(self, now: float) -> Due | None:
        if self.next_time > now * (1 + SAME_TIME):
            return None
        self._taken += 1
        if self._taken > MOST_MOMENTS:
            raise InputError(
                f"constant times follow each other more than {MOST_MOMENTS:,} times in a row. "
                "Give one of them a spread, or shorten the horizon."
            )
        return heapq.heappop(self._due)[2]

    def maintain(self, length: float) -> None:
        """Count from the end of a stretch, and forget what a restored state had coming."""
        restored, self._taken = self._process.is_restored, 0
        self._due = sorted(
            (time - length if time > length * (1 + SAME_TIME) else 0.0, number, due)
            for time, number, due in self._due
            if due.source is not None and not restored[due.source]
        )
