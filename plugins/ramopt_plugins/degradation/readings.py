"""From the rows of a sensor log to the increments of wear between them."""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Annotated

import attrs

import ramopt
from ramopt import Bounds, Duration, field


@attrs.frozen(kw_only=True)
class Reading(ramopt.Settings):
    """A row of a sensor log. Its task, mode and mark tell what happened since the unit's last row."""

    unit: str = field("The unit.", fills_down_within=())
    time: Annotated[Duration, Bounds()] = field(
        "When the signal was read.", aliases=["date", "timestamp"], dates=True
    )
    signal: float | None = field("The measure of wear. Empty where the reading is missing.", default=None)
    task: str = field("The task that was run.", default="")
    mode: str = field("Its mode.", default="")
    maintenance: bool = field("Whether the unit was maintained, which resets the signal.", default=False)


@attrs.frozen
class Increment:
    """The wear from one reading to the next, in one task and mode, with no maintenance between."""

    before: Reading
    after: Reading
    span: float
    rise: float


def clashes(readings: Sequence[Reading]) -> Iterator[ramopt.Finding]:
    seen = set()
    for index, reading in enumerate(readings):
        if (key := (reading.unit, reading.time, reading.maintenance)) in seen:
            yield ramopt.Finding(
                f"{index}.time", f'"{reading.unit}" was already read at this time. Remove one row.'
            )
        seen.add(key)


def filter_warnings(filtered: Iterable[str], headers: Mapping[str, str]) -> Iterator[str]:
    """`filtered` has the headers that a filter tests, and `headers` each key's."""
    tested = {header.strip().casefold() for header in filtered}
    for key in ("task", "mode", "maintenance"):
        if key in headers and headers[key].strip().casefold() in tested:
            yield (
                f'The filter on "{headers[key]}" may drop rows between two readings of a unit. What happened '
                "in them then counts as wear of the next row. Leave it out: each mode is fitted apart."
            )


def increments_of(readings: Sequence[Reading]) -> tuple[list[Increment], list[str]]:
    """Each unit's increments in order, and what was done about missing readings."""
    rows = sorted(readings, key=lambda row: (row.unit, row.time, row.maintenance))
    present = [(at, row.signal) for at, row in enumerate(rows) if row.signal is not None]
    increments, bridged, dropped = [], 0, 0
    for (first, start), (last, end) in itertools.pairwise(present):
        before, after, since = rows[first], rows[last], rows[first + 1 : last + 1]
        if before.unit != after.unit:
            continue
        has_gap = len(since) > 1
        # A row with no signal still says what the unit did.
        if any(row.maintenance or (row.task, row.mode) != (after.task, after.mode) for row in since):
            dropped += has_gap
            continue
        bridged += has_gap
        increments.append(Increment(before, after, after.time - before.time, end - start))
    if len(present) == len(rows):
        return increments, []
    note = f"The signal is missing in {len(rows) - len(present)} of {len(rows)} rows, which give no reading."
    if bridged:
        note += f" Gaps that count as one longer increment: {bridged}."
    if dropped:
        note += f" Gaps left out, as they hold a maintenance or a change of task or mode: {dropped}."
    return increments, [note]


def follows(increments: Sequence[Increment]) -> list[bool]:
    """For each but the first, whether it starts at the reading where the one before it ends."""
    return [earlier.after is later.before for earlier, later in itertools.pairwise(increments)]
