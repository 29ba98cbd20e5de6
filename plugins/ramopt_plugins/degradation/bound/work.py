"""The jobs of a schedule, counted by the periods in which they start and end."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import attrs

from ramopt_plugins.degradation.bound.program import Program
from ramopt_plugins.degradation.network import Network
from ramopt_plugins.degradation.recipe import Operation


@attrs.frozen
class Jobs:
    """Those of one kind that start in period `first` and end in `last`, which may be past the horizon.

    `operation` is None for maintenance. `count` is a column.
    """

    unit: str
    operation: Operation | None
    first: int
    last: int
    count: int


@attrs.frozen
class Batches:
    """The batches of a task on a unit, in whatever mode. `amount` is the column of their total size."""

    unit: str
    task: str
    first: int
    last: int
    count: int
    amount: int


class _Busy(NamedTuple):
    """So many steps of a period for each one of a column, and none before the step `ready`."""

    ready: float
    column: int
    steps: float


def largest_batch(network: Network, unit: str) -> float:
    return network.units[unit].batch_max + network.crumb


def add_jobs(program: Program, network: Network, periods: int) -> list[Jobs]:
    """A unit's work fits into each period, and at most one job runs across each period's end."""
    earliest = _earliest_starts(network)
    return [jobs for unit in network.units for jobs in _add_unit(program, network, unit, periods, earliest)]


def _add_unit(
    program: Program, network: Network, unit: str, periods: int, earliest: Mapping[str, float]
) -> list[Jobs]:
    steps, jobs = network.steps_per_period, []
    busy: list[list[_Busy]] = [[] for _ in range(periods)]
    across: list[list[tuple[int, float]]] = [[] for _ in range(periods)]
    for operation in (*network.on_unit[unit], None):
        ready = earliest[operation.task] if operation else 0
        length = network.length(unit, operation)
        for first, last, least, most in _spans(steps, periods, length, ready):
            count = program.count(most // length if first == last else 1)
            jobs.append(Jobs(unit, operation, first, last, count))
            if first == last:
                busy[first].append(_Busy(ready, count, length))
                continue
            head = program.amount(100)  # the steps in its first period
            program.require([(head, 1), (count, -least)], least=0)
            program.require([(head, 1), (count, -most)], most=0)
            busy[first].append(_Busy(ready, head, 1))
            for period in range(first, min(last, periods)):
                across[period].append((count, 1))
            for period in range(first + 1, min(last, periods)):
                busy[period].append(_Busy(ready, count, steps))
            if last < periods:
                head_and_tail = length - (last - first - 1) * steps
                busy[last] += [_Busy(ready, count, head_and_tail), _Busy(ready, head, -1)]
    for period in range(periods):
        program.require(across[period], most=1)
        _fit_into(program, busy[period], period * steps, (period + 1) * steps)
    return jobs


def _fit_into(program: Program, busy: Sequence[_Busy], start: int, end: int) -> None:
    """The work that cannot start before some step must fit between that and the period's end."""
    for since in sorted({max(work.ready, start) for work in busy}):
        later = [(work.column, work.steps) for work in busy if max(work.ready, start) >= since]
        program.require(later, most=end - since)


def add_batches(program: Program, network: Network, jobs: list[Jobs]) -> list[Batches]:
    modes: dict[tuple[str, str, int, int], list[int]] = {}
    for kind in jobs:
        if kind.operation:
            modes.setdefault((kind.unit, kind.operation.task, kind.first, kind.last), []).append(kind.count)
    batches = []
    for (unit, task, first, last), counts in modes.items():
        count = counts[0] if len(counts) == 1 else add_total(program, counts)
        amount = program.amount(largest := largest_batch(network, unit))
        program.require([(amount, 1), (count, -largest)], most=0)
        if (smallest := network.units[unit].batch_min - network.crumb) > 0:
            program.require([(amount, 1), (count, -smallest)], least=0)
        batches.append(Batches(unit, task, first, last, count, amount))
    return batches


def add_total(program: Program, counts: list[int]) -> int:
    """Branching on a total decides more than branching on any of its parts."""
    total = program.count(math.inf)
    program.require([(total, -1), *((count, 1) for count in counts)], least=0, most=0)
    return total


def _spans(steps: int, periods: int, length: int, ready: float) -> Iterator[tuple[int, int, int, int]]:
    """A job's first and last period, and the least and most steps from its start to the first one's end."""
    for first in range(periods):
        room = int(min(max((first + 1) * steps - ready, 0), steps))
        if room >= length:
            yield first, first, length, room
        for later in range(max(math.ceil(length / steps) - 1, 1), math.ceil(length / steps) + 1):
            least, most = max(length - later * steps, 1), min(length - (later - 1) * steps - 1, room)
            if least <= most:
                yield first, first + later, least, most


def _earliest_starts(network: Network) -> dict[str, float]:
    """The first step at which each task can have all of its inputs. An empty batch earlier only wears."""
    arrival = {name: 0 if each.initial else math.inf for name, each in network.materials.items()}
    starts: dict[str, float] = {}
    for _ in range(len(network.tasks) + 1):
        starts = {name: max(arrival[each] for each in task.inputs) for name, task in network.tasks.items()}
        for operation in network.operations:
            end = starts[operation.task] + network.length(operation.unit, operation)
            for name in network.tasks[operation.task].outputs:
                arrival[name] = min(arrival[name], end)
    return starts
