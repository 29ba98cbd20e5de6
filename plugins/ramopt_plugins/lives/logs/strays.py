"""Rows that can be read, but whose time looks mistyped. One wrong year can outweigh all other rows."""

import heapq
import statistics
from collections import defaultdict
from collections.abc import Iterator, Sequence

from ramopt import Finding
from ramopt_plugins.lives.logs.records import Job

_FEWEST_JOBS = 12
_MOST_STRAYS = 3
_FAR = 2  # times the span of all other rows
_LONG = 20  # times the median job


def strays(jobs: Sequence[Job]) -> Iterator[Finding]:
    work = sorted((job for job in jobs if job.role not in ("start", "end")), key=lambda job: job.time)
    if len(work) >= _FEWEST_JOBS:
        yield from _far_off(work, "before")
        yield from _far_off(work[::-1], "after")
        yield from _overlong(work)


def _far_off(jobs: Sequence[Job], side: str) -> Iterator[Finding]:
    """Among the first few of these."""
    for count in range(_MOST_STRAYS, 0, -1):
        gap = abs(jobs[count].time - jobs[count - 1].time)
        span = abs(jobs[-1].time - jobs[count].time)
        if gap > _FAR * span > 0:
            message = f"this is long {side} the rest of the log. If it is mistyped, the MTBF is far too long."
            yield from (Finding(job.at, message) for job in jobs[:count])
            return


def _overlong(jobs: Sequence[Job]) -> Iterator[Finding]:
    """A job that outlasts all the others together, or a long one during which its unit went on failing."""
    timed = [job for job in jobs if job.duration]
    durations = [job.duration or 0.0 for job in timed]
    if len(timed) < _FEWEST_JOBS:
        return
    usual, total = statistics.median(durations), sum(durations)
    failures = defaultdict(list)
    for job in jobs:
        if job.role == "failure":
            failures[job.unit].append(job.time)
    for duration, job in heapq.nlargest(
        _MOST_STRAYS, zip(durations, timed, strict=True), key=lambda each: each[0]
    ):
        during = sum(job.time < time < job.time + duration for time in failures[job.unit])
        if duration > _LONG * usual and (during > 1 or 2 * duration > total):
            note = f", and its unit fails {during} times meanwhile" if during > 1 else ""
            yield Finding(
                job.at,
                f"this job lasts {duration / usual:.0f} times as long as the median one{note}. "
                "If its end is mistyped, the downtime is far too long.",
            )
