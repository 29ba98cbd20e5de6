"""Durations and rates written with a unit."""

import enum
import functools
import re

from ramopt._errors import InputError

_HOURS = {"min": 1 / 60, "h": 1.0, "d": 24.0, "week": 168.0, "month": 730.0, "y": 8760.0}
_LONG_NAMES = {"minute": "min", "hr": "h", "hour": "h", "day": "d", "wk": "week", "yr": "y", "year": "y"}

NUMBER = r"[-+]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+]?\d+)?"
_QUANTITY = re.compile(rf"({NUMBER})\s*((?:/|per\s)?\s*[^\W\d]+)")
_PER = re.compile(r"^(?:1?\s*/|per\s)\s*|(?:\^-1|⁻¹)$", re.IGNORECASE)
_ANY_QUANTITY = re.compile(rf"({NUMBER})(?:\s+|(?=[/x×*·]))(\S.*)")

_HOURS_OF_A_RATE = {"fpmh": 1e6, "fit": 1e9, "fits": 1e9}
_MULTIPLES = {"thousand": 1e3, "million": 1e6, "mio": 1e6, "billion": 1e9}
_RAISED = str.maketrans("⁰¹²³⁴⁵⁶⁷⁸⁹⁻−", "0123456789--")
_SCALED_RATE = re.compile(
    r"(?:[x×*·]?\s*(?:10\^|10\*\*|1?e)-0?(?P<down>\d\d?)|(?:failures?|fails?|f|1)?)\s*(?:/|per\b)\s*"
    r"(?:(?:10\^|10\*\*|1?e\+?)0?(?P<up>\d\d?)|1(?P<zeros>(?:[ ,.']?000){1,4}|00?)"
    rf"|(?P<word>{'|'.join(_MULTIPLES)})\.?)?\s*(?P<time>[a-z]+)"
)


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
    """The number and the unit of a text like "48 /d" or "5 per 10^6 h"."""
    if match := _QUANTITY.fullmatch(text.strip()):
        return float(match[1]), match[2]
    match = _ANY_QUANTITY.fullmatch(text.strip())
    is_rate = match and _scaled_rate(match[2]) and not match[2].startswith("1/")  # "5 1/h" may be 51
    return (float(match[1]), match[2]) if match and is_rate else None


def is_unit(unit: str) -> bool:
    return size_of(unit) is not None


def dimension_of(unit: str) -> Dimension:
    return Dimension.RATE if _PER.search(unit.strip()) or _scaled_rate(unit) else Dimension.DURATION


@functools.lru_cache(maxsize=1024)
def size_of(unit: str) -> tuple[Dimension, float] | None:
    """Its dimension, and the hours that it lasts or counts events in. None if it is no unit of time."""
    name = find_time_unit(_PER.sub("", unit.strip(), count=1))
    hours = _HOURS[name] if name else _scaled_rate(unit)
    return (dimension_of(unit), hours) if hours else None


def _scaled_rate(unit: str) -> float | None:
    """The hours in which a unit such as "FIT", "per 10^6 h" or "1e-6/h" counts failures."""
    spelt = re.sub(r"(?<=10)(?=[⁻⁰¹²³⁴-⁹])", "^", unit.strip()).translate(_RAISED)
    spelt = re.sub(r"\bM ?(?=h)", "million ", spelt).casefold()
    spelt = re.sub(r"(?<=\d) ([a-z]+)\^-1$", r"/\1", spelt.replace("h-1", "h^-1"))
    if spelt in _HOURS_OF_A_RATE:
        return _HOURS_OF_A_RATE[spelt]
    match = _SCALED_RATE.fullmatch(spelt)
    if not match or not (name := find_time_unit(match["time"])):
        return None
    power = int(match["down"] or 0) + int(match["up"] or 0) + (match["zeros"] or "").count("0")
    return _HOURS[name] * 10.0**power * _MULTIPLES.get(match["word"], 1)


def convert(number: float, unit: str, wanted: Dimension, time_unit: str) -> float:
    """`number` of `unit`, such as "d" or "/d", in the study's time unit."""
    times, over = factors(unit, wanted, time_unit)
    return number * times / over


def factors(unit: str, wanted: Dimension, time_unit: str) -> tuple[float, float]:
    """What a number of `unit` is multiplied by, and then divided by."""
    name = _PER.sub("", unit.strip(), count=1)
    given, hours = size_of(unit) or (dimension_of(unit), _HOURS[read_time_unit(name)])
    if wanted not in (given, Dimension.EITHER):
        mended = f"/{name}" if given is Dimension.DURATION else name if find_time_unit(name) else "h"
        raise InputError(
            f'"{unit}" is the unit of a {given.value}, but a {wanted.value} belongs here, as in "{mended}".'
        )
    return (_HOURS[time_unit], hours) if given is Dimension.RATE else (hours, _HOURS[time_unit])
