"""When a group's channels are tested."""

import attrs
import numpy as np

from ramopt.numerics import SAME_TIME
from ramopt_plugins.switching.calendar import Array, Calendar, count_before
from ramopt_plugins.switching.safety.group import UNTIL_PARTIAL_TEST, UNTIL_PROOF_TEST, VotingGroup

MOST_TESTS = 50_000


@attrs.frozen
class Check:
    """A test that comes once in every proof-test interval."""

    first: float
    channels: tuple[int, ...]
    finds: int  # the deepest hidden condition


@attrs.frozen(eq=False)
class Schedule:
    """The tests within a `period`, which ends with an overhaul, the horizon, or else a proof test."""

    period: float
    checks: list[Check]
    calendar: Calendar

    @classmethod
    def of(cls, group: VotingGroup, horizon: float | None) -> "Schedule":
        period, checks = period_of(group, horizon), _checks(group)
        timings = [(check.first, group.test_interval) for check in checks]
        return cls(period, checks, Calendar.of(timings, period))

    @property
    def closing(self) -> tuple[int, ...]:
        """The checks that end a period of one proof-test interval."""
        return tuple(number for number, check in enumerate(self.checks) if check.first == self.period)

    def starts(self, until: float) -> Array:
        """Of the stretches between tests, as the period repeats."""
        periods = np.arange(count_before(until, 0, self.period)) * self.period
        starts: Array = (periods[:, None] + self.calendar.starts).ravel()
        return starts[starts < until * (1 - SAME_TIME)]


def period_of(group: VotingGroup, horizon: float | None) -> float:
    return min(filter(None, [group.overhaul_interval, horizon]), default=group.test_interval)


def count_tests(group: VotingGroup, until: float) -> float:
    """About how many there are, without listing them. One proof-test interval is always laid out."""
    turns = group.channels if group.staggered else 1
    return turns * (1 + _partial_tests(group)) * max(until / group.test_interval, 1)


def _partial_tests(group: VotingGroup) -> float:
    """Between two proof tests of a channel."""
    interval = group.partial_interval
    return count_before(group.test_interval, interval, interval) if interval else 0.0


def _checks(group: VotingGroup) -> list[Check]:
    everyone, interval = tuple(range(group.channels)), group.test_interval
    turns = [(channel,) for channel in everyone] if group.staggered else [everyone]
    checks = []
    for turn, channels in enumerate(turns, 1):
        proof_test = interval * (turn / len(turns))
        checks.append(Check(proof_test, channels, UNTIL_PROOF_TEST))
        for count in range(1, int(_partial_tests(group)) + 1):
            first = (proof_test % interval + count * (group.partial_interval or 0)) % interval
            is_at_the_end = min(first, interval - first) <= SAME_TIME * interval
            checks.append(Check(interval if is_at_the_end else first, channels, UNTIL_PARTIAL_TEST))
    return checks
