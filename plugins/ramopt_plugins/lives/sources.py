"""What a table's header says before it is read: whether it is a log, and its unit of time."""

from collections.abc import Mapping
from typing import Any

import attrs

import ramopt
from ramopt import InputError
from ramopt_plugins.lives.logs.rows import LogRow
from ramopt_plugins.lives.rows import AGES, LifeRow

_ONLY_OF_A_LOG = {"date", "kind", "back", "duration", "downtime"}
_ENDS = ("time", "upper", "lower")
_UNITS = ("h", "d", "y", "min", "week", "month")


@attrs.frozen(kw_only=True)
class Outline:
    """With `is_unit_assumed`, nothing but the default speaks for `time_unit`.

    `usage` is the ages' unit where that is none of time, such as miles.
    """

    is_log: bool
    time_unit: str
    is_unit_assumed: bool
    usage: str = ""


@attrs.frozen(kw_only=True)
class _Timed(LifeRow):
    time: ramopt.Duration = ramopt.field("The age at the failure, or when last seen.")


def outline_of(source: Any, time_unit: str | None, *, is_log: bool) -> Outline:
    """A table is a log too if the user names a column that only logs have, or if it has dates and no ages."""
    named = source.get("columns") if isinstance(source, Mapping) else None
    if isinstance(named, Mapping):
        is_log = is_log or any(str(key).split(" ")[0] in _ONLY_OF_A_LOG for key in named)
    units: Mapping[str, str] = {}
    if not isinstance(source, list | tuple):
        units = ramopt.read_header(source, LogRow if is_log else LifeRow)
        if not is_log and units.keys().isdisjoint(_ENDS) and not (is_log := _has_dates(source)):
            ramopt.read_header(source, _Timed)  # for core's refusal, which offers the likeliest column
    stated = next((units[key] for key in _ENDS if units.get(key) in _UNITS), None)
    if time_unit is not None:
        time_unit = _short_name(time_unit)
        bare = [key for key in AGES if units.get(key) == ""]
        if bare and stated not in (None, time_unit):
            raise InputError(
                f'the ages are in "{stated}", but the column of "{bare[0]}" states no unit and would be read '
                f'in "{time_unit}". Give its unit, as in the header "{bare[0]} ({stated})".'
            )
        return Outline(is_log=is_log, time_unit=time_unit, is_unit_assumed=False)
    labels = {units[key] for key in AGES if units.get(key)}
    if not is_log and len(labels) == 1 and labels.isdisjoint(_UNITS):
        return Outline(is_log=False, time_unit="h", is_unit_assumed=False, usage=labels.pop())
    return Outline(is_log=is_log, time_unit=stated or "h", is_unit_assumed=not stated and not is_log)


def _has_dates(source: Any) -> bool:
    try:
        return "date" in ramopt.read_header(source, LogRow)
    except InputError:
        return False


def _short_name(time_unit: str) -> str:
    ramopt.read_duration(1, time_unit=time_unit)  # refuses an unknown one
    return next(unit for unit in _UNITS if ramopt.read_duration(f"1 {time_unit}", time_unit=unit) == 1)
