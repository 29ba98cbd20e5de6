"""The chances that one component is down and that it is up, over time. Each keeps its own digits."""

from collections.abc import Callable, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from ramopt import InputError, Law

Array = NDArray[np.float64]
Pair = tuple[Any, Any]

_RESOLUTION = 1e-14  # as a share of the time
_CUMULATIVE_HAZARDS = np.array([1e-12, 1e-8, 1e-4, 1e-2, 0.2, 1, 3, 10, 40])


@attrs.frozen
class Curve:
    """`series` has the first time and the period of each row of jumps. Nothing decays faster than `rate`."""

    at: Callable[[Any], Pair]
    rate: float = 0.0
    series: Sequence[tuple[float, float]] = ()
    jumps: Sequence[float] = ()
    knots: Sequence[float] = ()


def of_law(law: Law) -> Curve:
    def at(times: Any) -> Pair:
        return law.probability(times), law.survival(times)

    if (certain := law.certain_value()) is not None:
        return Curve(at, jumps=[certain])
    with np.errstate(all="ignore"):
        return Curve(at, knots=[*law.edges(), *np.ravel(law.value_at_hazard(_CUMULATIVE_HAZARDS))])


def weibull(scale: float, shape: float, delay: float) -> Curve:
    def at(times: Any) -> Pair:
        return _failed((np.maximum(times - delay, 0) / scale) ** shape)

    return Curve(at, knots=[delay, *(delay + scale * _CUMULATIVE_HAZARDS ** (1 / shape))])


def exponential(rate: float) -> Curve:
    return Curve(lambda times: _failed(rate * times), rate)


def repaired(down_at_start: float, rate: float, repair_rate: float) -> Curve:
    total = rate + repair_rate
    down, up = (rate / total, repair_rate / total) if total else (0.0, 1.0)

    def at(times: Any) -> Pair:
        settled, fresh = _failed(total * times)
        return down_at_start * fresh + down * settled, (1 - down_at_start) * fresh + up * settled

    return Curve(at, total)


def tested(rate: float, interval: float, first: float) -> Curve:
    """A test renews it at once. At the very time of a test, it is as just before."""

    def at(times: Any) -> Pair:
        return _failed(rate * _since_test(times, interval, first)[1])

    return Curve(at, rate, [(first, interval)])


def tested_and_repaired(rate: float, repair_rate: float, interval: float, first: float) -> Curve:
    """All that is down at a test is then under repair, so one number carries over from test to test."""
    fails, _ = _failed(rate * interval)
    _, mended, failed_again = _after_repair(rate, repair_rate, interval)
    change = fails + mended
    down_at_last, up_at_last = (fails / change, mended / change) if change else (0.0, 1.0)
    down_at_first, up_at_first = _failed(rate * first)

    def at(times: Any) -> Pair:
        tests, since = _since_test(times, interval, first)
        cycles = np.maximum(tests - 1, 0)
        if change < 0.5:
            settled, fresh = _failed(-cycles * np.log1p(-change))
        else:
            fresh = (np.exp(-repair_rate * interval) + failed_again - fails) ** cycles
            settled = 1 - fresh
        was_down = np.where(tests > 0, down_at_last * settled + down_at_first * fresh, 0)
        was_up = np.where(tests > 0, up_at_last * settled + up_at_first * fresh, 1)
        down, up = _failed(rate * since)
        waiting, back, lost = _after_repair(rate, repair_rate, since)
        return was_up * down + was_down * (waiting + lost), was_up * up + was_down * back

    return Curve(at, rate + repair_rate, [(first, interval)])


def tested_in_full(
    rate: float,
    rate_in_test: float,
    repair_rate: float,
    interval: float,
    first: float,
    broken_by_test: float,
    duration: float,
    is_up_in_test: float,
    coverage: float,
    bad_restart: float,
) -> Curve:
    """Open-PSA's longest form. The states are up, failed unseen and under repair."""
    if duration > interval:
        raise InputError("a test lasts longer than the time between tests. Shorten it.")

    def outside_test(state: Sequence[Any], time: Any) -> list[Any]:
        up, unseen, in_repair = state
        fails, lasts = _failed(rate * time)
        waiting, back, lost = _after_repair(rate, repair_rate, time)
        relapse = bad_restart * -np.expm1(-repair_rate * time) + (1 - bad_restart) * lost
        return [
            up * lasts + in_repair * (1 - bad_restart) * back,
            unseen + up * fails + in_repair * relapse,
            in_repair * waiting,
        ]

    def in_test(state: Sequence[Any], time: Any) -> tuple[list[Any], Any]:
        """The states of all but what is up and being tested, and the chance of that."""
        up, unseen, in_repair = state
        fails, lasts = _failed(rate_in_test * time)
        failed = unseen + up * (broken_by_test + (1 - broken_by_test) * fails)
        back, lost, waiting = outside_test([0, 0, in_repair], time)
        passing = up * (1 - broken_by_test) * lasts
        return [back, lost + (1 - coverage) * failed, waiting + coverage * failed], passing

    def after_test(state: Sequence[Any], time: Any) -> list[Any]:
        (back, unseen, in_repair), passed = in_test(state, duration)
        return outside_test([back + passed, unseen, in_repair], time)

    cycle = np.array(after_test(list(np.eye(3)), interval - duration))

    def at(times: Any) -> Pair:
        tests, since = _since_test(times, interval, first)
        start = np.array(outside_test([1, 0, 0], first))
        state = _after_cycles(cycle, start, np.maximum(tests - 1, 0))
        up, unseen, in_repair = after_test(state, np.maximum(since - duration, 0))
        (back, *down), passing = in_test(state, since)
        in_testing = sum(down) + passing * (not is_up_in_test), back + passing * bool(is_up_in_test)
        later = np.where(since <= duration + _RESOLUTION * times, in_testing, (unseen + in_repair, up))
        both = np.where(tests > 0, later, _failed(rate * since))
        return both[0], both[1]

    return Curve(at, max(rate + repair_rate, rate_in_test), [(first, interval), (first + duration, interval)])


def _failed(cumulative_hazard: Any) -> Pair:
    return -np.expm1(-cumulative_hazard), np.exp(-cumulative_hazard)


def _since_test(times: Any, interval: float, first: float) -> Pair:
    """How many tests are over, and the time since the last or since the start."""
    tests = np.maximum(np.ceil((times * (1 - _RESOLUTION) - first) / interval), 0)
    return tests, np.where(tests > 0, times - first - (tests - 1) * interval, times)


def _after_repair(rate: float, repair_rate: float, time: Any) -> tuple[Any, Any, Any]:
    """From under repair: the chances of still being so, of being up, and of having failed again."""
    slower, gap = min(rate, repair_rate), abs(repair_rate - rate)
    between = np.exp(-slower * time) * (-np.expm1(-gap * time) / gap if gap else time)
    lost = np.maximum(-np.expm1(-slower * time) - slower * between, 0)
    return np.exp(-repair_rate * time), repair_rate * between, lost


def _after_cycles(cycle: Array, start: Array, counts: Any) -> list[Any]:
    left, where = np.unique(np.ravel(counts), return_inverse=True)
    states = np.repeat(start[:, None], len(left), axis=1)
    while left.any():
        states = np.where(left % 2 == 1, cycle @ states, states)
        cycle, left = cycle @ cycle, left // 2
        cycle = cycle / cycle.sum(axis=0)
    return [row[where].reshape(np.shape(counts)) for row in states]
