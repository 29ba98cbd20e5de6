"""From a table and the user's options to jobs on one axis of time."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import ramopt
from ramopt import Finding, InputError
from ramopt_plugins.lives.logs.kinds import roles_of
from ramopt_plugins.lives.logs.options import LogOptions
from ramopt_plugins.lives.logs.records import Job, Log, contradictions
from ramopt_plugins.lives.logs.rows import LogRow
from ramopt_plugins.lives.logs.strays import strays

Table = Any  # what read_table returns: rows that know their file and their calendar


def read_log(source: Any, options: LogOptions, time_unit: str) -> tuple[Log, list[str]]:
    table = ramopt.read_table(source, LogRow, time_unit=time_unit)
    key, is_dated = _axis(table, options)
    may_skip = isinstance(source, Mapping) and bool(source.get("skip_damaged"))
    rows, warnings = _filled_rows(table, key, may_skip)
    roles, notes = roles_of([row.kind for row in rows.values()], options)
    jobs = [
        Job(
            at=f"{index}.{key}",
            unit=row.unit,
            role=roles[row.kind],
            group=row.group,
            time=getattr(row, key),
            duration=row.downtime,
        )
        for index, row in rows.items()
    ]
    start = _limit("--start", options.start, table, is_dated, time_unit)
    end = _limit("--end", options.end, table, is_dated, time_unit)
    if start is not None and end is not None and end <= start:
        raise InputError(Finding("--end", "it must come after --start."))
    goes_on = is_dated or _clock_goes_on(table, options)
    log = Log(
        jobs=jobs, start=start, end=end, new=options.new, has_ages=not is_dated, counts_downtime=goes_on
    )
    if found := [*contradictions(log), *(() if is_dated else _counters_going_back(rows))]:
        raise InputError(*map(table.locate, found))
    if not is_dated and table.start is None and (fall := _first_fall(jobs)):
        notes.append(str(table.locate(fall)))
    notes += [str(table.locate(stray)) for stray in strays(jobs)]
    return log, warnings + notes


def _axis(table: Table, options: LogOptions) -> tuple[str, bool]:
    """The column that times the jobs, and whether it holds dates."""
    has_times = any(row.time is not None for row in table)
    has_dates = any(row.date is not None for row in table)
    if not has_times and not has_dates:
        raise InputError(
            "the log has no dates or running hours. Name their column, as in --column time=Start."
        )
    if has_dates and table.start is None:
        header = table.headers.get("date", "date")
        raise InputError(
            f'the column "{header}" holds numbers and not dates. Write 2024-01-31, or give their unit, '
            f'as in --column "time (d)={header}".'
        )
    if has_times and has_dates:
        return ("date", True) if options.clock == "calendar" else ("time", False)
    if table.start is not None and options.clock == "running":
        raise InputError(Finding("--clock", "the log has only dates, which go on. Leave this out."))
    return "time" if has_times else "date", table.start is not None


def _filled_rows(table: Table, key: str, may_skip: bool) -> tuple[dict[int, LogRow], list[str]]:
    """By their position: the rows that have a time, and a unit where others have one."""
    needed = [key, "unit"] if any(row.unit for row in table) else [key]
    empty = {
        index: table.locate(Finding(f"{index}.{name}", "the cell is empty. Fill it in."))
        for index, row in enumerate(table)
        for name in needed
        if getattr(row, name) in (None, "")
    }
    if empty and (not may_skip or len(empty) == len(table)):
        raise InputError(
            *empty.values(), *([] if may_skip else ["To leave such rows out, add --skip-damaged."])
        )
    rows = {index: row for index, row in enumerate(table) if index not in empty}
    return rows, [f"{finding} The row is skipped." for finding in empty.values()]


def _limit(
    flag: str, given: float | str | None, table: Table, is_dated: bool, time_unit: str
) -> float | None:
    if given is None:
        return None
    try:
        if is_dated or table.start is None:
            return float(table.time_of(given))
        # The table's own axis is that of its dates, but the jobs go by their running hours.
        return 0.0 if given in (0, "0") else ramopt.read_duration(given, time_unit=time_unit)
    except InputError as error:
        mend = "" if is_dated or table.start is None else " The log goes by its running hours, so give those."
        raise InputError(*(Finding(flag, each.message + mend) for each in error.findings)) from None


def _clock_goes_on(table: Table, options: LogOptions) -> bool:
    """Whether times that are not dates pass while the unit is down."""
    if options.clock or table.start is not None:
        return options.clock == "calendar"
    if any(row.back is not None for row in table):
        return True
    if any(row.duration for row in table):
        raise InputError(
            "the log's times may or may not hold its downtimes. Give --clock running if they stand still "
            "while a unit is down, as an hour meter does, or else --clock calendar."
        )
    return False


def _counters_going_back(rows: Mapping[int, LogRow]) -> Iterator[Finding]:
    dated = [(row.date, row.time or 0.0, index) for index, row in rows.items() if row.date is not None]
    latest: dict[str, float] = {}
    for _, reading, index in sorted(dated):
        if reading < latest.get(rows[index].unit, reading):
            yield Finding(
                f"{index}.time",
                "the counter is lower than at an earlier date. Mend it, add the old reading from here on "
                "if the counter was replaced, or go by the dates with --clock calendar.",
            )
        latest[rows[index].unit] = reading


def _first_fall(jobs: Sequence[Job]) -> Finding | None:
    """Without dates, a counter that was reset looks like rows out of order."""
    latest: dict[tuple[str, str, str], float] = {}
    for job in jobs:
        if job.time < latest.get(series := (job.unit, job.group, job.role), job.time):
            return Finding(
                job.at,
                "this time is lower than the unit's one before it, so the rows were sorted. If the counter "
                "was reset, or these are times between failures, the figures are wrong: give running totals.",
            )
        latest[series] = job.time
    return None
