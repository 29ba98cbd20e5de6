"""The times at which a flow may step or bend, because fixed times and laws' edges carry a start forward."""

import heapq
import math

from ramopt_plugins.semi_markov.process import Process

_SMOOTHEST = 5  # how many integrations may lie between an entry at one moment and a break that matters
_MOST_BREAKS = 30_000
_SAME_BREAK = 1e-10


class Breaks:
    """They only save a search for the place at which a cell must end; the error is judged without them."""

    def __init__(self, process: Process) -> None:
        self._process = process
        self._waiting: list[tuple[float, int, int]] = []  # time, smoothness and the state that is entered
        self._known: list[tuple[float, int, int]] = []
        self._left = _MOST_BREAKS

    def start(self) -> None:
        if len(self._process.edges):
            heapq.heappush(self._waiting, (0.0, 0, self._process.initial))

    def maintain(self, length: float) -> None:
        is_restored, self._left = self._process.is_restored.all(), _MOST_BREAKS
        later = [] if is_restored else [*self._known, *self._waiting]
        self._waiting = sorted(
            (time - length, smoothness, state) for time, smoothness, state in later if time >= length
        )
        self._known = []

    def sharpest(self, begin: float, end: float) -> float | None:
        """The first of the least smooth breaks inside a cell."""
        begin, end = begin * (1 + _SAME_BREAK), end * (1 - _SAME_BREAK)
        self._known = [(time, smoothness, state) for time, smoothness, state in self._known if time > begin]
        while self._left and self._waiting and self._waiting[0][0] < end:
            self._follow(*heapq.heappop(self._waiting))
        inside = [(smoothness, time) for time, smoothness, _ in self._known if begin < time < end]
        return min(inside)[1] if inside else None

    def _follow(self, time: float, smoothness: int, state: int) -> None:
        for known_time, known_smoothness, known_state in reversed(self._known):
            if known_time < time * (1 - _SAME_BREAK):
                break
            if known_state == state and known_smoothness <= smoothness:
                return
        self._known.append((time, smoothness, state))
        self._left -= 1
        stay = self._process.stay_of[state]
        for number, (target, _) in enumerate(self._process.exits[state]):
            if number == stay.on_time and stay.deadline < math.inf:
                heapq.heappush(self._waiting, (time + stay.deadline, smoothness, target))
            elif smoothness < _SMOOTHEST:
                for lag in {0.0, *stay.edges, stay.deadline} - {math.inf}:
                    heapq.heappush(self._waiting, (time + lag, smoothness + 1, target))
