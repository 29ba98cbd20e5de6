"""Sharing a time limit. With time to spare, nothing here changes a schedule."""

import math
import time
from collections.abc import Iterator

import ramopt

_GRACE = 0.05  # of the time, so that a slow start does not count as being late
_SHARE_OF_A_PASS = 0.6  # of what is left, as later passes and the solver need some too


class Pace:
    """A share of the time that the run has left now."""

    def __init__(self, solver: ramopt.RepeatableStepSolver, share: float) -> None:
        self._solver, seconds = solver, solver.seconds_left
        self._for_others = (1 - share) * seconds if seconds < math.inf else 0.0
        self.has_cut_in = False

    def rounds(self, count: int, moves: int) -> Iterator[int]:
        """The moves of each round: as asked, or as many as fit."""
        started, made = time.monotonic(), 0
        allowed = _SHARE_OF_A_PASS * (self._solver.seconds_left - self._for_others)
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
