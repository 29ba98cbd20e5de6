"""From the jobs of one group to its stops, windows and repair times."""

import itertools
import math
from collections.abc import Sequence

import attrs

from ramopt_plugins.lives.logs.records import Job, Record
from ramopt_plugins.lives.logs.windows import Window

Share = tuple[Record, Sequence[tuple[float, Job]]]  # a unit, with its failures and renewals in a group


@attrs.define
class History:
    """`repeats` are failure orders beyond a stop's first, and `openers` the stops at a record's start."""

    windows: list[Window] = attrs.Factory(list)
    repairs: list[float] = attrs.Factory(list)
    units: int = 0
    repeats: int = 0
    openers: int = 0
    untimed: int = 0

    @property
    def failures(self) -> int:
        return sum(len(window.failures) for window in self.windows)

    @property
    def running_time(self) -> float:
        return math.fsum(window.end - window.start for window in self.windows)


def history_of(shares: Sequence[Share], *, new: bool, each_order: bool) -> History:
    history = History(units=len(shares))
    for unit, (record, jobs) in enumerate(shares):
        # The open window began at the running time `since`, at the age `first_age`.
        since, first_age, is_fresh = 0.0, record.first_age, new
        failures: list[float] = []
        # Jobs with no running time between them are one stop.
        for running_time, timed in itertools.groupby(jobs, key=lambda each: each[0]):
            stop = [job for _, job in timed]
            orders = [job for job in stop if job.role == "failure"]
            age = first_age + (running_time - since)
            if orders:
                _add_repairs(history, [[order] for order in orders] if each_order else [orders])
            if orders and age > first_age:
                failures += [age] * (len(orders) if each_order else 1)
                history.repeats += len(orders) - 1
            elif orders:
                history.openers += 1
                is_fresh = True
            if len(orders) < len(stop):
                _add_window(history, unit, first_age, age, failures, is_fresh)
                since, first_age, is_fresh, failures = running_time, 0.0, True, []
        _add_window(history, unit, first_age, first_age + (record.running_time - since), failures, is_fresh)
    return history


def _add_window(
    history: History, unit: int, start: float, end: float, failures: Sequence[float], is_fresh: bool
) -> None:
    if end > start:
        window = Window(unit=unit, start=start, end=end, failures=tuple(failures), starts_fresh=is_fresh)
        history.windows.append(window)


def _add_repairs(history: History, repairs: Sequence[Sequence[Job]]) -> None:
    """A repair lasts as long as any of its orders is open."""
    for orders in repairs:
        if all(order.duration is None for order in orders):
            history.untimed += 1
            continue
        length, open_until = 0.0, 0.0
        for order in orders:
            begins = order.time - orders[0].time
            ends = begins + (order.duration or 0.0)
            length += max(0.0, ends - max(begins, open_until))
            open_until = max(open_until, ends)
        history.repairs.append(length)
