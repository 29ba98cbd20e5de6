"""Which units and which jobs belong to each group."""

import heapq
from collections import defaultdict
from collections.abc import Sequence

from ramopt import Finding, InputError
from ramopt_plugins.lives.logs.history import Share
from ramopt_plugins.lives.logs.records import Job, Record

_COUNTED = ("failure", "renewal")


def split(
    records: Sequence[Record], jobs: Sequence[Job], meaning: str | None
) -> tuple[dict[str, list[Share]], list[str]]:
    """Each group's units with their failures and renewals, and a note if the meaning was inferred."""
    names = _groups_by_unit(jobs)
    mixed = next((unit for unit in names if len(names[unit]) > 1), None)
    if meaning == "units" and mixed is not None:
        first, second = sorted(names[mixed])[:2]
        raise InputError(
            f'the unit "{mixed}" is in the groups "{first}" and "{second}". Keep one, or give --groups parts.'
        )
    if names and (meaning == "parts" or mixed is not None):
        note = (
            "Some units have rows in several groups, so each group is taken as a part that every unit has, "
            "also a unit with no row in it. Confirm with --groups parts, or filter out the units without it."
        )
        return _as_parts(records, jobs), [] if meaning else [note]
    if names and any(not record.jobs and not record.unit for record in records):
        message = "it does not say which group the other units are in. Give each unit a row that ends it."
        raise InputError(Finding("--units", message))
    groups: defaultdict[str, list[Share]] = defaultdict(list)
    for record in records:
        counted = [(time, job) for time, job in record.jobs if job.role in _COUNTED]
        groups[min(names.get(record.unit, {""}))].append((record, counted))
    note = (
        "Each group is taken as a set of units, with only their running time. Confirm with --groups units, "
        "or give --groups parts if the groups are parts that every unit has."
    )
    return dict(sorted(groups.items())), [note] if len(groups) > 1 and not meaning else []


def _groups_by_unit(jobs: Sequence[Job]) -> dict[str, set[str]]:
    """A start or an end tells a unit's group only where no job does."""
    of_jobs: defaultdict[str, set[str]] = defaultdict(set)
    of_marks: defaultdict[str, set[str]] = defaultdict(set)
    for job in jobs:
        if job.group:
            (of_marks if job.role in ("start", "end") else of_jobs)[job.unit].add(job.group)
    return {**of_marks, **of_jobs}


def _as_parts(records: Sequence[Record], jobs: Sequence[Job]) -> dict[str, list[Share]]:
    """A renewal with no group renews every part. Failures with none are a group of their own."""
    work = [job for job in jobs if job.role not in ("start", "end")]
    names = {job.group for job in work if job.group or job.role == "failure"}
    groups: dict[str, list[Share]] = {name: [] for name in sorted(names)}
    for record in records:
        own, overhauls = defaultdict(list), []
        for time, job in record.jobs:
            if job.role == "renewal" and not job.group:
                overhauls.append((time, job))
            elif job.role in _COUNTED:
                own[job.group].append((time, job))
        for name, shares in groups.items():
            shares.append((record, list(heapq.merge(own[name], overhauls, key=lambda each: each[0]))))
    return groups
