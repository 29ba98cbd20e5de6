"""Sharing a time limit. With time to spare, nothing here changes a schedule."""

import math
import time
from collections.abc import Iterator

import ramopt

_GRACE = 0.05  # of the time, so that a slow start does not count as being late


class Pace:
    """A share of the time that the run has left when the rounds begin."""

    def __init__(self, solver: ramopt.RepeatableStepSolver, share: float) -> None:
        self._solver, self._share = solver, share
        self.has_cut_in = False

    def rounds(self, count: int, moves: int) -> Iterator[int]:
        """The moves of each round: as asked, or as many as fit."""
        started, allowed, made = time.monotonic(), self._share * self._solver.seconds_left, 0
        for left in range(count, 0, -1):
            spent, fitting = time.monotonic() - started, math.inf
            if spent >= allowed:
                self.has_cut_in = True
                return
            if spent > _GRACE * allowed and made:
                fitting = made / spent * (allowed - spent) / left
            self.has_cut_in |= fitting < moves
            made += (granted := math.ceil(min(moves, fitting)))
            yield granted
