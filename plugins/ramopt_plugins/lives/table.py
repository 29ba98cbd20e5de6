"""Reading a table of lives into a sample for each group and mode."""

import numbers
import re
from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import numpy as np

import ramopt
from ramopt import InputError
from ramopt_plugins.lives.events import Event, event_of, is_yes_or_no, names_no_mode
from ramopt_plugins.lives.frames import columns_of_frame
from ramopt_plugins.lives.ranges import ranges_of
from ramopt_plugins.lives.rows import TEXTS, Coded, Columns, LifeRow, UsageRow, columns_of
from ramopt_plugins.lives.sample import Sample

_UNKNOWN_MODE = "unknown"
_MOST_KINDS = 12

Samples = dict[tuple[str, str], Sample]  # by group and mode; the mode "" is all of them together


def read_lives(source: Any, time_unit: str, *, is_usage: bool = False) -> tuple[Samples, list[str]]:
    """The samples, and what is doubtful about them."""
    doubts: list[str] = []
    if isinstance(source, list | tuple):
        source = [_with_texts(row) if isinstance(row, Mapping) else row for row in source]
    quick = columns_of_frame(source, time_unit)
    if quick is not None and not (ranges := ranges_of(quick[0])).faults:
        columns, headers = quick
    else:
        rows = ramopt.read_table(source, UsageRow if is_usage else LifeRow, time_unit=time_unit)
        if not rows:
            raise InputError("the table has no lives. Add a row for each.")
        columns, headers = columns_of(rows), rows.headers
        ranges = ranges_of(columns)
        faults = [rows.locate(fault) for fault in ranges.faults.values()]
        may_skip = isinstance(source, Mapping) and source.get("skip_damaged")
        if faults and (not may_skip or len(faults) == len(rows)):
            _refuse_a_log(columns, faults[0])
            offer = [] if len(faults) == len(rows) else ["To leave out damaged rows, add --skip-damaged."]
            raise InputError(*faults, *offer)
        doubts += [f"{fault} The row is skipped." for fault in faults]
    _check_columns(columns, headers)
    is_kept = ranges.sample.count > 0
    is_kept[list(ranges.faults)] = False
    if not is_kept.any():
        raise InputError("every count is 0, so the table has no lives.")
    samples: Samples = {}
    for code, name in enumerate(columns["group"].texts):
        if (is_own := is_kept & (columns["group"].codes == code)).any():
            sample = samples[name, ""] = ranges.sample.rows(is_own)
            modes = Coded(columns["mode"].texts, columns["mode"].codes[is_own])
            samples |= {(name, mode): own for mode, own in _by_mode(sample, modes)}
    return samples, [*doubts, *_doubts(columns, samples)]


def _with_texts(row: Mapping[str, Any]) -> dict[str, Any]:
    """As in a file, an event or a name may be a number, or true or false."""
    return {
        key: str(value) if key in TEXTS and isinstance(value, numbers.Real | np.bool_) else value
        for key, value in row.items()
    }


def _refuse_a_log(columns: Columns, first_fault: ramopt.Finding) -> None:
    """Where no event is known, the first row stands for all."""
    kinds = columns["event"].texts
    if all(event_of(text) is Event.UNKNOWN for text in kinds):
        listed = ", ".join(f'"{kind}"' for kind in kinds[:_MOST_KINDS])
        hint = f"If this is a log of jobs, say which kind is a failure, with --failure. It has {listed}."
        raise InputError(first_fault, hint)


def _check_columns(columns: Columns, headers: Mapping[str, str]) -> None:
    if any(columns["event"].texts) and any(columns["censored"].texts):
        both = " and ".join(f'"{headers.get(key, key)}"' for key in ("event", "censored"))
        raise InputError(f"the columns {both} say the same. Keep one.")
    header = headers.get("event", "")
    if re.search("cens|susp", header.casefold()) and any(map(is_yes_or_no, columns["event"].texts)):
        raise InputError(
            f'as the event, 1 in "{header}" would be a failure, but its name says the opposite. '
            f'If 1 is a censored life, give --column "censored={header}"; if not, rename the column.'
        )


def _by_mode(sample: Sample, modes: Coded) -> Iterator[tuple[str, Sample]]:
    """For each mode, a failure of another is a censored life. A single mode needs no fit of its own."""
    names = [_UNKNOWN_MODE if names_no_mode(text) else text for text in modes.texts]
    seen = sorted({names[code] for code in np.unique(modes.codes[sample.failed])})
    for mode in seen if len(seen) > 1 else ():
        is_other = sample.failed & modes.each([name != mode for name in names])
        low = np.where(is_other, (sample.low + sample.high) / 2, sample.low)
        yield mode, attrs.evolve(sample, low=low, high=np.where(is_other, np.inf, sample.high))


def _doubts(columns: Columns, samples: Samples) -> Iterator[str]:
    if any(mode == _UNKNOWN_MODE for _, mode in samples):
        yield f'Some failures have no mode. They are fitted as the mode "{_UNKNOWN_MODE}".'
    if any(mode and (own.low < own.high)[own.failed].any() for (_, mode), own in samples.items()):
        yield (
            "A failure found at an inspection censors the other modes in the middle of its range. "
            "With long ranges, the fits by mode are rough."
        )
    if not any(columns["event"].texts) and not any(columns["censored"].texts):
        for text in columns["mode"].texts:
            if event_of(text) is Event.CENSORED and not names_no_mode(text):
                yield f'The mode "{text}" counts as a failure. If it marks censored lives, empty its cells.'
    if any(columns["unit"].texts) and len(columns["unit"].texts) < len(columns["unit"].codes):
        yield (
            "Some units have several rows, and each row is taken as a life of its own. "
            "If the times are running totals, as in a log, add --log."
        )
