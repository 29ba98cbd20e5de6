"""What the records of a log leave open, and how it would move the MTBF."""

import itertools
import math
from collections.abc import Iterator, Sequence

from ramopt import format_names, format_number
from ramopt_plugins.lives.logs.records import Log, Record
from ramopt_plugins.lives.spellings import spelt_alike

_FEW_FAILURES = 4  # a unit; at more, hardly any unit goes without one
_UNLIKELY = 1e-4
_LONG_SILENCE = 3  # times the longest between two rows


def record_doubts(log: Log, records: Sequence[Record], *, is_fleet_known: bool, unit: str) -> Iterator[str]:
    if early := len(log.jobs) - sum(len(record.jobs) for record in records):
        yield f"Rows before --start are left out: {early}."
    yield from _names(records)
    yield from _open_limits(records)
    yield from _silences(records, unit)
    if not is_fleet_known:
        yield from _missing_units(records)
    if not log.has_ages and all(job.duration is None for job in log.jobs):
        yield (
            "The log has dates but no downtimes, so repairs and idle time count as running time. "
            "To take repairs out and get an MTTR, give a column back or duration."
        )
    elif log.counts_downtime and (
        others := sum(job.role == "other" and bool(job.duration) for job in log.jobs)
    ):
        yield (
            f"Jobs of other kinds count as downtime: {others}. "
            "If the units ran meanwhile, filter these rows out."
        )


def _names(records: Sequence[Record]) -> Iterator[str]:
    if len(records) == 1 and not records[0].unit:
        yield "The log names no units, so it counts as that of one. If it has several, give --column unit=..."
    if alike := spelt_alike(record.unit for record in records if record.unit):
        yield f"These count as different units: {format_names(alike)}. If they are one, spell them alike."


def _open_limits(records: Sequence[Record]) -> Iterator[str]:
    first, last = min(record.start for record in records), max(record.end for record in records)
    seen = sum(record.running_time for record in records)
    heads = [record.start - first for record in records if not record.is_start_known]
    tails = [last - record.end for record in records if not record.is_end_known]
    for unseen, limit, row, reach in ((heads, "start", "first", "from"), (tails, "end", "last", "until")):
        if not unseen:
            continue
        whose = "the record" if len(records) == 1 else f"{len(unseen)} of {len(records)} records"
        note = f"The {limit} of {whose} is not given, so a unit's {row} row stands for it, "
        note += "which tends to make the MTBF too short."
        if sum(unseen) > 0.01 * seen:
            more = 100 * sum(unseen) / seen
            note += (
                f" Had all units run {reach} the log's {row} row, they would have run {more:.0f} % longer."
            )
        yield f"{note} Give --{limit} or --{limit}-kind."


def _silences(records: Sequence[Record], unit: str) -> Iterator[str]:
    """A unit that came late or left early, while one start and end were given for all."""
    silent = []
    for record in records:
        times = sorted({time for time, job in record.jobs if job.role not in ("start", "end")})
        if len(times) < 3:
            continue
        longest = max(later - earlier for earlier, later in itertools.pairwise(times))
        ends = (("before its first", times[0]), ("after its last", record.running_time - times[-1]))
        for where, silence in ends:
            # The chance that jobs at a constant rate all miss the silence.
            log_chance = -(len(times) - 1) * math.log1p(silence / (times[-1] - times[0]))
            if silence > _LONG_SILENCE * longest and log_chance < math.log(_UNLIKELY / len(records)):
                name = f'"{record.unit}" ' if record.unit else ""
                silent.append(f"{name}{format_number(silence)} {unit} {where} job")
    if silent:
        yield (
            f"Long silences count as running time: {format_names(silent)}. If a unit was not in "
            "service then, the MTBF is too long; give it its own row for the start or the end."
        )


def _missing_units(records: Sequence[Record]) -> Iterator[str]:
    counts = [sum(job.role == "failure" for _, job in record.jobs) for record in records]
    has_marks = any(job.role in ("start", "end") for record in records for _, job in record.jobs)
    if len(counts) > 1 and sum(counts) < _FEW_FAILURES * len(counts) and not has_marks:
        yield (
            f"The log names {len(counts)} units, with few failures each. If others ran without any job, "
            "the MTBF is too short. Give the number of all with --units."
        )
