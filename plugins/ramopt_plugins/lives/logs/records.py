"""Each unit's record: where it starts and ends, and the running time at each of its jobs."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

import attrs

from ramopt import Finding
from ramopt.numerics import SAME_TIME


@attrs.frozen(kw_only=True)
class Job:
    """A row of the log. `role` is failure, renewal, start, end or other; `at` is its time's path."""

    at: str
    unit: str
    role: str
    group: str
    time: float
    duration: float | None


@attrs.frozen(kw_only=True)
class Log:
    """The jobs, with the record's limits on their axis. With `has_ages`, a time is also an age."""

    jobs: Sequence[Job]
    start: float | None
    end: float | None
    new: bool
    has_ages: bool
    counts_downtime: bool


@attrs.frozen(kw_only=True)
class Record:
    """`jobs` are those from `start` on, in order, each with the running time since `start`."""

    unit: str
    start: float
    end: float
    is_start_known: bool
    is_end_known: bool
    first_age: float
    running_time: float
    jobs: Sequence[tuple[float, Job]]


def contradictions(log: Log) -> Iterator[Finding]:
    """The rows that do not fit into their unit's record."""
    for unit, jobs in _by_unit(log.jobs).items():
        start_row, end_row = _mark(jobs, "start"), _mark(jobs, "end")
        end = end_row.time if end_row else log.end
        start = start_row.time if start_row else log.start
        whose = f'the record of "{unit}"' if unit else "the record"
        for job in jobs:
            mark = {"start": start_row, "end": end_row}.get(job.role)
            if mark and job.time != mark.time:
                yield Finding(
                    job.at,
                    f"{whose} has another {job.role}. Keep one, or give each stretch its own unit's name.",
                )
            elif end_row and job.time > end_row.time:
                yield Finding(job.at, f"this is after the row that ends {whose}. Mend one of the two.")
            elif log.end is not None and job.time > log.end:
                yield Finding(job.at, f"this is after the end of {whose}. Mend it, or give a later --end.")
            elif start is not None and job.time < start and (start_row or log.new):
                yield Finding(job.at, f"this is before the start of {whose}. Mend one of the two.")
        if start is None and log.new:
            yield Finding("", "--new needs the time when the units were new. Give --start or --start-kind.")
        elif start is None and all(job.role == "end" for job in jobs):
            yield Finding(jobs[0].at, f"{whose} has an end but no start. Give --start, such as 0 or a date.")
        elif end is None and all(job.role == "start" for job in jobs):
            yield Finding(jobs[0].at, f"{whose} has a start but no end. Give --end, or add a row for it.")


def records_of(log: Log, unnamed_units: int = 0) -> list[Record]:
    records = [_record(unit, jobs, log) for unit, jobs in _by_unit(log.jobs).items()]
    return records + [_record("", [], log) for _ in range(unnamed_units)]


def _by_unit(jobs: Sequence[Job]) -> dict[str, list[Job]]:
    units = defaultdict(list)
    for job in jobs:
        units[job.unit].append(job)
    return {unit: sorted(units[unit], key=lambda job: job.time) for unit in sorted(units)}


def _mark(jobs: Sequence[Job], role: str) -> Job | None:
    return next((job for job in jobs if job.role == role), None)


def _record(unit: str, jobs: Sequence[Job], log: Log) -> Record:
    start_row, end_row = _mark(jobs, "start"), _mark(jobs, "end")
    known_start = start_row.time if start_row else log.start
    known_end = end_row.time if end_row else log.end
    start = jobs[0].time if known_start is None else known_start
    if log.start is not None:
        start = max(start, log.start)
    end = max(start, jobs[-1].time if known_end is None else known_end)
    running_time, up_since, timed = 0.0, start, []
    for job in jobs:
        running_time += _time_up(up_since, job.time)
        downtime = (job.duration or 0.0) if log.counts_downtime else 0.0
        up_since = max(up_since, job.time + downtime)
        if job.time >= start:
            timed.append((running_time, job))
    return Record(
        unit=unit,
        start=start,
        end=end,
        is_start_known=known_start is not None,
        is_end_known=known_end is not None,
        first_age=max(start, 0.0) if log.has_ages and not log.new else 0.0,
        running_time=running_time + _time_up(up_since, end),
        jobs=timed,
    )


def _time_up(since: float, until: float) -> float:
    return until - since if until - since > SAME_TIME * abs(until) else 0.0
