"""From a table's columns to the range in which each life ended."""

from collections.abc import Iterator
from typing import Any

import attrs
import numpy as np

from ramopt import Finding
from ramopt_plugins.lives.events import Event, event_of, names_no_mode
from ramopt_plugins.lives.rows import Columns
from ramopt_plugins.lives.sample import Sample

_SPELLINGS = "Write failed or censored, 1 or 0, F or S; or left, for a failure at some age before this."


@attrs.frozen(eq=False)
class Ranges:
    """`faults` are the rows that make no sense, by position. `sample` still has them."""

    sample: Sample
    faults: dict[int, Finding]


def ranges_of(columns: Columns) -> Ranges:
    time, lower, upper = columns["time"], columns["lower"], columns["upper"]
    entry, events = np.nan_to_num(columns["entry"]), _events(columns)
    has_time, has_lower, has_upper = ~np.isnan(time), ~np.isnan(lower), np.isfinite(upper)
    is_open = np.where(has_time, np.isinf(upper), ~has_upper)
    is_censored = (events == Event.CENSORED) | ((events == Event.EMPTY) & is_open)
    is_left = (events == Event.FAILED_BEFORE) | ~has_time
    low = np.where(has_lower, lower, np.where(is_left, entry, time))
    low = np.where(is_censored, np.where(has_time, time, lower), np.where(low == 0, entry, low))
    high = np.where(is_censored, np.inf, np.where(has_upper, upper, time))
    sample = Sample(low=low, high=high, entry=entry, count=np.nan_to_num(columns["count"], nan=1.0))
    faults: dict[int, Finding] = {}
    for is_wrong, key, message in _checks(columns, events, sample):
        for index in np.flatnonzero(is_wrong).tolist():
            text = columns[key].texts[columns[key].codes[index]] if "{}" in message else ""
            faults.setdefault(index, Finding(f"{index}.{key}", message.format(text)))
    return Ranges(sample, dict(sorted(faults.items())))


def _events(columns: Columns) -> Any:
    """Where no column says how the lives ended, a life with no mode did not end by a failure."""
    key = _event_key(columns)
    yes = Event.FAILED if key == "event" else Event.CENSORED
    if any(columns[key].texts) or not any(columns["mode"].texts):
        return columns[key].each([event_of(text, yes=yes) for text in columns[key].texts])
    modes = columns["mode"]
    return modes.each([Event.CENSORED if names_no_mode(text) else Event.FAILED for text in modes.texts])


def _event_key(columns: Columns) -> str:
    return "censored" if any(columns["censored"].texts) else "event"


def _checks(columns: Columns, events: Any, sample: Sample) -> Iterator[tuple[Any, str, str]]:
    """The rows with each fault, its column, and what to say."""
    time, lower, upper, key = columns["time"], columns["lower"], columns["upper"], _event_key(columns)
    has_range = ~np.isnan(lower) | ~np.isnan(upper)
    yield events == Event.UNKNOWN, key, f'"{{}}" does not say whether the unit failed. {_SPELLINGS}'
    if any(columns[key].texts):
        yield (events == Event.EMPTY) & ~has_range, key, f"the cell is empty. {_SPELLINGS}"
    elif np.isnan(lower).all() and has_range.any():
        message = "the cell is empty. Write inf for a censored life, or the same age for a failure."
        yield (events == Event.EMPTY) & ~has_range, "upper", message
    yield np.isnan(sample.low) | np.isnan(sample.high), "time", "the age is missing. Fill it in."
    if not np.isnan(columns["count"]).all():
        yield np.isnan(columns["count"]), "count", "the cell is empty. Write how many units the row is for."
    yield (events == Event.FAILED_BETWEEN) & ~has_range, key, "give the range too, as lower and upper."
    yield (
        (events == Event.CENSORED) & (upper > sample.low) & np.isfinite(upper),
        "upper",
        "a censored life has no upper end. Empty the cell, or mark the life as failed.",
    )
    yield np.isinf(upper) & sample.failed, "upper", "a failure needs an upper end. Or mark it as censored."
    yield (lower > upper) | (lower > time), "lower", "the range ends before it starts. Mend one of its ends."
    yield time > upper, "upper", "the range ends before it starts. Mend one of its ends."
    yield sample.entry > sample.high, "entry", "the entry is after the end of the life. Mend one of them."
    yield sample.entry > sample.low, "entry", "the entry is after the unit was last seen working. Mend it."
    yield (
        sample.high == 0,
        "time",
        "no law has failures at the age 0. Give an age by which it had failed and the event left, "
        "or leave out units that never ran.",
    )
    if any(columns["group"].texts):
        is_empty = columns["group"].each([not text for text in columns["group"].texts])
        yield is_empty, "group", "the cell is empty, but other rows have a group. Fill it in."
