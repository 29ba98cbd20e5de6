"""What a table's header says before it is read: whether it is a log, and its unit of time."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

import ramopt
from ramopt import InputError
from ramopt_plugins.lives.logs import LogOptions
from ramopt_plugins.lives.logs.rows import LogRow
from ramopt_plugins.lives.overlooked import Outlook, check_log, doubts_about_lives, usage_in
from ramopt_plugins.lives.rows import AGES, LifeRow

_ONLY_OF_A_LOG = {"date", "kind", "back", "duration", "downtime"}
_DATE_HEADERS = ("date", "timestamp")
_ENDS = ("time", "upper", "lower")
_UNITS = ("h", "d", "y", "min", "week", "month")


@attrs.frozen(kw_only=True)
class Outline:
    """With `is_unit_assumed`, nothing but the default speaks for `time_unit`.

    `usage` is the ages' unit where that is none of time, such as miles.
    """

    is_log: bool
    time_unit: str
    is_unit_assumed: bool = False
    usage: str = ""
    doubts: Sequence[str] = ()


@attrs.frozen(kw_only=True)
class _Timed(LifeRow):
    time: ramopt.Duration = ramopt.field("The age at the failure, or when last seen.")


def outline_of(source: Any, time_unit: str | None, log: LogOptions | None) -> Outline:
    is_log, table = _look_at(source, log)
    doubts = [] if is_log else list(doubts_about_lives(table))
    stated = next((table.units[key] for key in _ENDS if table.units.get(key) in _UNITS), None)
    ages = [key for key in _ENDS if key in table.headers]
    are_bare = not stated and (all(_is_bare(table, key) for key in ages) if ages else not is_log)
    usage = next(filter(None, (usage_in(table.headers[key]) for key in ages)), "") if are_bare else ""
    if time_unit is not None:
        time_unit = _short_name(time_unit)
        _refuse_mixed_units(table, stated, time_unit)
        if usage:
            doubts.append(f"The header speaks of {usage}, but --time-unit makes each of them 1 {time_unit}.")
        return Outline(is_log=is_log, time_unit=time_unit, doubts=doubts)
    labels = {table.units[key] for key in AGES if key in table.units}
    if not is_log and len(labels) == 1 and labels.isdisjoint(_UNITS):
        usage = labels.pop()
    if usage:
        if has_downtimes := not table.headers.keys().isdisjoint(("back", "duration")):
            doubts.append(f"The ages are in {usage}, but downtimes that have a unit or dates are given in h.")
        return Outline(
            is_log=is_log, time_unit="h", is_unit_assumed=has_downtimes, usage=usage, doubts=doubts
        )
    if not are_bare and table.states_no_unit("duration") and _is_bare(table, "duration"):
        doubts.append(
            f'"{table.headers["duration"]}" states no unit, so it is read in {stated or "h"}. '
            f'Give its unit, as in --column "duration (min)={table.headers["duration"]}".'
        )
    return Outline(is_log=is_log, time_unit=stated or "h", is_unit_assumed=are_bare, doubts=doubts)


def _look_at(source: Any, log: LogOptions | None) -> tuple[bool, Outlook]:
    """A table is a log too if the user names a column that only logs have, or if it has dates and no ages."""
    is_log = log is not None or not _ONLY_OF_A_LOG.isdisjoint(_named_keys(source))
    if isinstance(source, list | tuple):
        return is_log, Outlook({}, {}, {}, set())
    table = _outlook(source, LogRow if is_log else LifeRow)
    if not is_log and _seems_a_log(table):
        is_log, table = True, _outlook(source, LogRow)
    if is_log:
        check_log(table, log or LogOptions())
    elif table.headers.keys().isdisjoint(_ENDS):
        ramopt.read_header(source, _Timed)  # for core's refusal, which offers the likeliest column
    return is_log, table


def _outlook(source: Any, row: type) -> Outlook:
    header = ramopt.read_header(source, row)
    return Outlook(header.cells, header.headers, header.units, _named_keys(source))


def _named_keys(source: Any) -> set[str]:
    named = source.get("columns") if isinstance(source, Mapping) else None
    return {str(key).split(" ")[0] for key in named} if isinstance(named, Mapping) else set()


def _refuse_mixed_units(table: Outlook, stated: str | None, time_unit: str) -> None:
    bare = [key for key in AGES if table.states_no_unit(key)]
    if bare and stated not in (None, time_unit):
        raise InputError(
            f'the ages are in "{stated}", but the column of "{bare[0]}" states no unit and would be read '
            f'in "{time_unit}". Give its unit, as in the header "{bare[0]} ({stated})".'
        )


def _seems_a_log(table: Outlook) -> bool:
    dated = [key for key in AGES if table.holds_dates(table.headers.get(key))]
    if dated not in ([], ["time"]):
        raise InputError(
            f'the column "{table.headers[dated[-1]]}" holds dates, but lives need ages. Subtract the date '
            "when each unit was new. For a log of jobs, name its dates with --column date=..."
        )
    if table.lacks(*_ENDS):
        return table.has_only_dates or any(text.casefold() in _DATE_HEADERS for text in table.unused)
    return bool(dated)


def _is_bare(table: Outlook, key: str) -> bool:
    """Whether no cell is a date or has a unit of its own."""
    header = table.headers[key]
    has_units = any(cell[0].isdigit() and cell[-1].isalpha() for cell in table.cells[header])
    return not has_units and not table.holds_dates(header)


def _short_name(time_unit: str) -> str:
    ramopt.read_duration(1, time_unit=time_unit)  # refuses an unknown one
    return next(unit for unit in _UNITS if ramopt.read_duration(f"1 {time_unit}", time_unit=unit) == 1)
