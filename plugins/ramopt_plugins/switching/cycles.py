"""Maintenance that goes on for ever, as a lead-in and then a cycle that repeats."""

from collections.abc import Iterator, Sequence

import attrs
import numpy as np

from ramopt.numerics import SAME_TIME
from ramopt_plugins.switching.calendar import Array, Calendar

Timing = tuple[float, float]  # a kind's first time and interval

_FEWEST_ROUNDS = 256
_WIDEST_GAP = 1.5e-3


@attrs.frozen(eq=False)
class Cycle:
    """The stretches of the calendar from `first` on repeat. Its last, which no switch ends, is left out.

    Intervals with no common multiple never quite repeat, and then the cycle is not `is_exact`. It `is_mixed`
    if within it the kinds meet in about all the ways in which they ever will.
    """

    calendar: Calendar
    first: int
    is_exact: bool
    is_mixed: bool


def cycles(kinds: Sequence[Timing], most_maintenances: float) -> Iterator[Cycle]:
    """The exact cycle if it is short enough; or else ever longer ones that nearly repeat."""
    intervals = np.array([interval for _, interval in kinds])
    longest, begun = float(intervals.max()), max(first for first, _ in kinds)
    lead_in = sum((begun + longest - first) / interval for first, interval in kinds)
    if not (most_rounds := (most_maintenances - lead_in) / float((longest / intervals).sum())) >= 1:
        return
    # A round is one of the longest intervals. After each, the other kinds are out of step by some share.
    counts: Array = np.outer(np.arange(1.0, int(most_rounds) + 1), longest / intervals)
    slips = np.abs(counts - counts.round())
    is_in_step = slips <= SAME_TIME * counts
    for exact in np.flatnonzero(is_in_step.all(axis=1))[:1].tolist():
        yield Cycle(*_calendar(kinds, begun, longest, exact + 1), is_exact=True, is_mixed=True)
        return
    for rounds in _nearly_repeating(slips.max(axis=1)):
        is_mixed = (is_in_step[:rounds].any(axis=0) | (_widest_gaps(counts[:rounds]) < _WIDEST_GAP)).all()
        yield Cycle(*_calendar(kinds, begun, longest, rounds), is_exact=False, is_mixed=bool(is_mixed))


def _nearly_repeating(slips: Array) -> list[int]:
    """Ever larger numbers of rounds, after each of which the kinds are nearly in step."""
    limits = [len(slips), len(slips) // 4]
    while limits[-1] >= 4 * _FEWEST_ROUNDS:
        limits.append(limits[-1] // 4)
    chosen: list[int] = []
    for most in reversed(limits):
        ranked = most // 2 + slips[most // 2 : most].argsort()[:4] + 1
        # A multiple of the last cycle would have its error too, and so agree with it.
        chosen += [rounds for rounds in ranked.tolist() if not chosen or rounds % chosen[-1]][:1]
    # A long cycle that is better in step than any shorter one is checked by the next best.
    if len(slips) >= 4 * _FEWEST_ROUNDS:
        best, next_best = (slips.argsort()[:2] + 1).tolist()
        if best == chosen[-1] and next_best > len(slips) // 2:
            chosen.append(next_best)
    return chosen


def _widest_gaps(counts: Array) -> Array:
    phases = np.sort(counts % 1, axis=0)
    gaps: Array = np.diff(phases, axis=0, append=phases[:1] + 1).max(axis=0)
    return gaps


def _calendar(kinds: Sequence[Timing], begun: float, longest: float, rounds: int) -> tuple[Calendar, int]:
    """The cycle is cut in the middle of a long stretch, where no rounding can lose or double a switch."""
    one_round = Calendar.of(kinds, begun + longest)
    widest = int(np.where(one_round.starts >= begun * (1 - 2 * SAME_TIME), one_round.lengths, 0).argmax())
    middle = float(one_round.starts[widest] + one_round.lengths[widest] / 2)
    return Calendar.of(kinds, middle + rounds * longest), widest
