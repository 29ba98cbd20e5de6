"""Durations and rates written with a unit."""

import enum
import re

from ramopt._errors import InputError

_HOURS = {"min": 1 / 60, "h": 1.0, "d": 24.0, "week": 168.0, "month": 730.0, "y": 8760.0}
_LONG_NAMES = {"minute": "min", "hr": "h", "hour": "h", "day": "d", "wk": "week", "yr": "y", "year": "y"}

NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_QUANTITY = re.compile(rf"({NUMBER})\s*((?:/|per\s)?\s*[^\W\d]+)")
_PER = re.compile(r"^(?:1?\s*/|per\s)\s*|(?:\^-1|⁻¹)$", re.IGNORECASE)


class Dimension(enum.Enum):
    DURATION = "duration"
    RATE = "rate"
    EITHER = "number, duration or rate"


def find_time_unit(name: str) -> str | None:
    """The short name of a time unit, or None if `name` is not one."""
    word = name.strip().casefold()
    for spelling in (word, word.removesuffix("s") if len(word) > 2 else word):
        if (short := _LONG_NAMES.get(spelling, spelling)) in _HOURS:
            return short
    return None


def read_time_unit(name: str) -> str:
    if unit := find_time_unit(name):
        return unit
    raise InputError(f'"{name}" is not a time unit. Choose from: {", ".join(_HOURS)}.')


def split_quantity(text: str) -> tuple[float, str] | None:
    """The number and the unit of a text like "48 /d"."""
    match = _QUANTITY.fullmatch(text.strip())
    return (float(match[1]), match[2]) if match else None


def is_unit(unit: str) -> bool:
    return find_time_unit(_PER.sub("", unit.strip(), count=1)) is not None


def dimension_of(unit: str) -> Dimension:
    return Dimension.RATE if _PER.search(unit.strip()) else Dimension.DURATION


def convert(number: float, unit: str, wanted: Dimension, time_unit: str) -> float:
    """`number` of `unit`, such as "d" or "/d", in the study's time unit."""
    name, slashes = _PER.subn("", unit.strip(), count=1)
    given = dimension_of(unit)
    hours, study_hours = _HOURS[read_time_unit(name)], _HOURS[time_unit]
    if wanted not in (given, Dimension.EITHER):
        mended = name if slashes else f"/{name}"
        raise InputError(
            f'"{unit}" is the unit of a {given.value}, but a {wanted.value} belongs here, as in "{mended}".'
        )
    return number * study_hours / hours if slashes else number * hours / study_hours
