"""Each channel's failures, tests and repairs as they happen, for many histories at once. No chain is used."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ramopt import InputError
from ramopt.numerics import DownSpells
from ramopt_plugins.switching.safety.group import IN_REPAIR, WORKING, VotingGroup, failures_of, when_found
from ramopt_plugins.switching.safety.schedule import Schedule, count_tests, period_of

_MOST_EVENTS = 200_000
_REPAIRS_TO_SETTLE = 25  # mean repair times
_PERIODS_TO_SETTLE = 2
_LONG_RUN = 1e6  # in windows


def from_new(group: VotingGroup, horizon: float, runs: int, rng: np.random.Generator) -> DownSpells:
    rate = group.channels * sum(failure.alone + failure.common for failure in failures_of(group))
    if count_tests(group, horizon) + rate * horizon > _MOST_EVENTS:
        raise InputError(
            f"one simulated run takes more than {_MOST_EVENTS:,} tests and failures. Give a shorter horizon."
        )
    schedule = Schedule.of(group, horizon)
    edges = np.append(schedule.starts(horizon), horizon).tolist()
    conditions = np.full((runs, group.channels), WORKING)
    pieces: list[tuple[Any, Any, Any]] = []
    for stretch in range(len(edges) - 1):
        if within_period := stretch % len(schedule.calendar.starts):
            for number in schedule.calendar.due[within_period - 1]:
                check = schedule.checks[number]
                tested = conditions[:, check.channels]
                is_found = (tested > IN_REPAIR) & (tested <= check.finds)
                conditions[:, check.channels] = np.where(is_found, when_found(group), tested)
        else:
            conditions[:] = WORKING
        pieces += _between_tests(group, conditions, edges[stretch], edges[stretch + 1], rng)
    return DownSpells.from_pieces(runs, pieces)


def in_the_long_run(
    groups: Sequence[VotingGroup], window: float, runs: int, rng: np.random.Generator
) -> list[DownSpells]:
    """Each run looks through a window that opens at a random time, long after the start."""
    opening = rng.uniform(0, _LONG_RUN * window, runs)
    seen = []
    for group in groups:
        period = period_of(group, None)
        settling = _PERIODS_TO_SETTLE + math.ceil(_REPAIRS_TO_SETTLE * (group.mttr or 0) / period)
        lead_in = 0 if group.overhaul_interval else settling * period
        spells = from_new(group, lead_in + period + window, runs, rng)
        shift = lead_in + opening[spells.run] % period
        began, ended = np.clip([spells.began - shift, spells.ended - shift], 0, window)
        seen.append(DownSpells.from_pieces(runs, [(spells.run, began, ended)]))
    return seen


def _between_tests(
    group: VotingGroup, conditions: Any, start: float, end: float, rng: np.random.Generator
) -> list[tuple[Any, Any, Any]]:
    """Move the conditions on to the end, and give the pieces of time for which the group is failed."""
    each_alone = np.eye(group.channels, dtype=bool)
    # An event is its rate, the channels that it strikes, and their new condition. Repairs come last.
    events = [(kind.alone, one, kind.condition) for kind in failures_of(group) for one in each_alone]
    events += [(kind.common, np.ones(group.channels, bool), kind.condition) for kind in failures_of(group)]
    events += [(1 / group.mttr if group.mttr else 0.0, one, WORKING) for one in each_alone]
    rates, struck, outcomes = (np.array(column) for column in zip(*events, strict=True))
    run, now, pieces = np.arange(len(conditions)), np.full(len(conditions), start), []
    while len(run):
        before = conditions[run]
        possible = np.tile(rates, (len(run), 1))
        possible[:, -group.channels :] *= before == IN_REPAIR
        summed = possible.cumsum(axis=1)
        with np.errstate(divide="ignore"):
            until = np.minimum(now + rng.exponential(size=len(run)) / summed[:, -1], end)
        is_down = (before == WORKING).sum(axis=1) < group.need
        pieces.append((run[is_down], now[is_down], until[is_down]))
        goes_on = until < end
        run, now, before, summed = run[goes_on], until[goes_on], before[goes_on], summed[goes_on]
        event = (summed <= rng.random((len(run), 1)) * summed[:, -1:]).sum(axis=1)
        outcome = outcomes[event, None]
        failed = np.where(before == IN_REPAIR, before, np.maximum(before, outcome))
        conditions[run] = np.where(struck[event], np.where(outcome == WORKING, WORKING, failed), before)
    return pieces
