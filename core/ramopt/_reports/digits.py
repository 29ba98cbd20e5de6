"""Numbers with no more digits than can be trusted."""

import math
from collections.abc import Callable, Iterable
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Decimal
from typing import Any

from ramopt._interfaces.goal import as_float
from ramopt._text import format_number

_DIGITS = 6
_LEAST_DIGITS = 3
_MOST_DIGITS = 10  # two numbers that agree in these differ only by the rounding of floats
_DIGITS_BELOW_ONE = 4  # of how far a probability lies below 1
_PLAIN = (Decimal("1e-4"), Decimal("1e15"))  # beyond, a power of ten is written
_GROUPED = 10_000


class Rounded(str):
    """A number as text, which a table still aligns as a number."""


def rounded(value: float, error: float = 0.0, digits: int = _DIGITS, how: str = ROUND_HALF_EVEN) -> Rounded:
    """At most `digits` significant digits, and none after the first of `error`."""
    if isinstance(value, int) or not math.isfinite(value) or value == 0:
        return Rounded(format_number(value))
    place = _magnitude(value) + 1 - digits
    coarsest = _magnitude(value)
    if 0.9 < value < 1 and 1 - value > 1e-15:
        coarsest = _magnitude(1 - value)  # so that what is not certain never reads as 1
        place = min(place, coarsest + 1 - min(digits, _DIGITS_BELOW_ONE))
    is_cut = 0 < error < math.inf and _magnitude(error) >= place
    if is_cut:
        place = min(_magnitude(error), coarsest)
    number = Decimal(repr(float(value))).quantize(Decimal(1).scaleb(place), how)
    return Rounded(_written(number if is_cut else number.normalize()))


def told_apart(value: float, rivals: Iterable[Any], error: float = 0.0) -> Rounded:
    """With more digits if it would otherwise read the same as a rival from which it truly differs."""
    return rounded(value, error, _digits_apart(value, rivals, error))


def differ(value: float, other: float, error: float = 0.0) -> bool:
    return not math.isclose(
        as_float(value), as_float(other), rel_tol=10.0 ** (1 - _MOST_DIGITS), abs_tol=error
    )


def as_given(value: float) -> Rounded:
    """An input or a decision. One that could have been typed keeps all its digits."""
    is_short = math.isclose(float(f"{value:.{_MOST_DIGITS}g}"), value, rel_tol=1e-15)
    return rounded(value, digits=_MOST_DIGITS if is_short else _DIGITS)


def down_to(value: float, error: float) -> Rounded:
    """Every digit down to the first of `error`, even beyond the usual number."""
    return rounded(value, error, _MOST_DIGITS + 2 if error else _DIGITS)


def rounded_difference(value: float, other: float, error: float) -> Rounded:
    """Without the digits that the two do not show themselves, but with at least three."""
    difference = abs(value - other)
    cancelled = _magnitude(max(abs(value), abs(other))) - _magnitude(difference)
    return rounded(difference, error, max(_DIGITS - max(cancelled, 0), _LEAST_DIGITS))


def rounded_interval(low: float, high: float) -> tuple[Rounded, Rounded]:
    """Outwards, so that it is never narrower than it is."""
    error = (high - low) / 2 / 3  # a digit more where the width starts with a 1 or a 2
    return rounded(low, error, how=ROUND_FLOOR), rounded(high, error, how=ROUND_CEILING)


def last_digit(value: float, rivals: Iterable[Any] = (), error: float = 0.0) -> float:
    """The size of the last digit that a number can show, when it is told apart from its rivals."""
    if not value or not math.isfinite(value):
        return 0.0
    digits = _digits_apart(value, rivals, error)
    return float(Decimal(1).scaleb(_magnitude(value) + 1 - digits))


def where_number(value: Any, write: Callable[[float], Rounded]) -> Any:
    return write(value) if isinstance(value, float) else value


def _digits_apart(value: float, rivals: Iterable[Any], error: float) -> int:
    """Enough that the last is smaller than the distance to the nearest rival."""
    numbers = [as_float(rival) for rival in rivals if isinstance(rival, int | float)]
    distances = [abs(value - rival) for rival in numbers if differ(value, rival, error)]
    if not math.isfinite(nearest := min(distances, default=math.inf)):
        return _DIGITS
    digits = _magnitude(value) + 1 - _magnitude(nearest / 2)
    return min(max(digits, _DIGITS), _MOST_DIGITS + 1)


def _magnitude(value: float) -> int:
    return Decimal(f"{value:.12e}").adjusted()


def _written(number: Decimal) -> str:
    if not _PLAIN[0] <= abs(number) < _PLAIN[1]:
        mantissa, _, exponent = f"{number:e}".partition("e")
        return f"{mantissa}e{int(exponent):+03d}"
    return f"{number:,f}" if abs(number) >= _GROUPED else f"{number:f}"
