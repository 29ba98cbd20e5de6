"""What a study says of one voting group."""

import math
from collections.abc import Iterator
from typing import Annotated

import attrs

from ramopt import Bounds, Count, Duration, Finding, Probability, Rate, Settings, field
from ramopt.numerics import SAME_TIME

# A channel's conditions. The last three are hidden failures, named by the least that finds them.
WORKING, IN_REPAIR, UNTIL_PARTIAL_TEST, UNTIL_PROOF_TEST, UNTIL_OVERHAUL = range(5)

MOST_STATES = 600
_MOST_CHANNELS = 32
_WIDEST_RATIO = 1e30  # of two times
_MANY_FAILURES = 10  # of one channel, between two proof tests


@attrs.frozen
class Failure:
    """One kind of dangerous failure: the condition that it leads to, and its rates."""

    condition: int
    alone: float  # of each channel
    common: float  # of all at once


@attrs.frozen(kw_only=True)
class VotingGroup(Settings):
    """Identical channels, of which some must work."""

    name: str | None = field("The group's name, where the groups are rows.", default=None)
    need: Count = field("How many channels must work: the 2 of 2oo3.")
    channels: Count = field("How many there are: the 3 of 2oo3.")
    dangerous_rate: Rate = field("One channel's rate of dangerous failures, detected or not (λD).")
    coverage: Probability = field("The share of them that diagnostics detect at once (DC).", default=0.0)
    beta: Probability | None = field(
        "The share of undetected failures that strike all channels (β). Default: 0.", default=None
    )
    beta_detected: Probability | None = field(
        "The same share of detected failures (βD). Default: 0.", default=None
    )
    mttr: Annotated[Duration, Bounds(at_least=0)] | None = field(
        "The mean time to restore a channel once its failure is known. Default: 0.", default=None
    )
    test_interval: Duration = field("The time between a channel's proof tests (T1).")
    staggered: bool = field("Whether the channels are tested in turn, at even gaps.", default=False)
    test_coverage: Probability = field(
        "The share of undetected failures that a proof test finds (PTC).", default=1.0
    )
    overhaul_interval: Duration | None = field("The time between renewals of the group (T2).", default=None)
    partial_interval: Duration | None = field(
        "The time between partial tests, such as partial strokes.", default=None
    )
    partial_coverage: Probability | None = field(
        "The share of undetected failures that a partial test finds.", default=None
    )

    def validate(self) -> Iterator[Finding]:
        if self.need > self.channels:
            message = f"{self.need} is more than channels, {self.channels}, so the group could never work."
            yield Finding("need", f"{message} For 2oo3, write need = 2 and channels = 3.")
        if self.channels > _MOST_CHANNELS:
            yield Finding(
                "channels", f"the limit is {_MOST_CHANNELS}. Count only those that vote on one demand."
            )
        elif (states := count_states(self)) > MOST_STATES:
            mend = "Use fewer, or test them together." if self.staggered else "Use fewer."
            message = f"with these tests, {self.channels} make {states:,} states; the limit is {MOST_STATES}."
            yield Finding("channels", f"{message} {mend}")
        if self.overhaul_interval and _is_longer(self.test_interval, self.overhaul_interval):
            message = f"{self.overhaul_interval:g} is shorter than test_interval, {self.test_interval:g},"
            yield Finding("overhaul_interval", f"{message} so no proof test would happen. Check their units.")
        if self.dangerous_rate * self.test_interval > _WIDEST_RATIO:
            yield Finding("dangerous_rate", "it is too high to compute with. Check its exponent.")
        if self.mttr and self.test_interval > _WIDEST_RATIO * self.mttr:
            yield Finding("mttr", "it is too short to compute with. Write 0 for an instant repair.")
        yield from self._partial_test_errors()

    def _partial_test_errors(self) -> Iterator[Finding]:
        interval, coverage = self.partial_interval, self.partial_coverage
        if interval is None and coverage:
            yield Finding("partial_interval", "it is missing, though partial_coverage is given. Give both.")
        if interval is not None and coverage is None:
            yield Finding("partial_coverage", "it is missing, though partial_interval is given. Give both.")
        if interval and _is_longer(interval, self.test_interval):
            message = f"{interval:g} is longer than test_interval, {self.test_interval:g}."
            yield Finding(
                "partial_interval", f"{message} Partial tests come between proof tests; shorten it."
            )
        if coverage and coverage > self.test_coverage:
            message = f"{coverage:g} is more than test_coverage, {self.test_coverage:g}."
            yield Finding(
                "partial_coverage", f"{message} A proof test finds all that a partial test does; lower it."
            )


def doubts_about(group: VotingGroup) -> Iterator[Finding]:
    """What is left out or looks wrong, though it can be computed."""
    is_redundant = group.channels > group.need
    assumed = {
        "beta": is_redundant and group.coverage < 1,
        "beta_detected": is_redundant and group.coverage > 0,
        "mttr": group.coverage > 0,
    }
    for key, matters in assumed.items():
        if matters and getattr(group, key) is None:
            yield Finding(key, "it is not given, and 0 flatters the group. Give it, even if it is 0.")
    if (group.mttr or 0) > group.test_interval:
        yield Finding("mttr", "it is longer than test_interval. Check their units.")
    if (failures := group.dangerous_rate * (1 - group.coverage) * group.test_interval) > _MANY_FAILURES:
        message = f"a channel would fail unseen {failures:.3g} times over between two proof tests."
        yield Finding("dangerous_rate", f'{message} Check its unit, as in "2e-6 /h" or "2000 FIT".')


def failures_of(group: VotingGroup) -> list[Failure]:
    """The kinds that can happen. A detected failure that is mended at once changes nothing."""
    undetected, beta = group.dangerous_rate * (1 - group.coverage), group.beta or 0.0
    partial = group.partial_coverage or 0.0
    kinds = [
        (IN_REPAIR, group.dangerous_rate * group.coverage if group.mttr else 0.0, group.beta_detected or 0.0),
        (UNTIL_PARTIAL_TEST, undetected * partial, beta),
        (UNTIL_PROOF_TEST, undetected * (group.test_coverage - partial), beta),
        (UNTIL_OVERHAUL, undetected * (1 - group.test_coverage), beta),
    ]
    return [Failure(kind, rate * (1 - share), rate * share) for kind, rate, share in kinds if rate > 0]


def when_found(group: VotingGroup) -> int:
    """The condition of a channel whose failure a test has just found."""
    return IN_REPAIR if group.mttr else WORKING


def conditions_of(group: VotingGroup) -> list[int]:
    return sorted({WORKING, when_found(group), *(failure.condition for failure in failures_of(group))})


def count_states(group: VotingGroup) -> int:
    conditions = len(conditions_of(group))
    if group.staggered:
        return int(conditions**group.channels)
    return math.comb(group.channels + conditions - 1, group.channels)


def _is_longer(one: float, other: float) -> bool:
    return one > other and not math.isclose(one, other, rel_tol=SAME_TIME)
