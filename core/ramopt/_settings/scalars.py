"""Shapes of single values. A shape is what core knows of a type annotation."""

import abc
import contextlib
import math
import numbers
import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import attrs

from ramopt import _units
from ramopt._errors import Finding, InputError, suggest
from ramopt._settings.expressions import Expression
from ramopt._settings.fields import Bounds
from ramopt._settings.reading import Reading
from ramopt._tables.cells import Cell
from ramopt._text import quote

_NUMBERS = (float, int, numbers.Real)
_YES, _NO = ("true", "yes", "y", "x", "1"), ("false", "no", "n", "0")
_OF_ANY_PATH = "uncertainty."  # its units and labels are checked later, against the paths that it names
_PLAIN_NUMBER = re.compile(_units.NUMBER)
_OF_A_SCENARIO = re.compile(r"uncertainty\.\w+\.\d+\.probability")
_SHARE = re.compile(rf"({_units.NUMBER})\s*(?:%|/\s*([1-9]\d*))")
_HOW_TO_WRITE = {
    None: "Write the bare number, as in 1200.",
    _units.Dimension.DURATION: 'Write it as in "8 h" or "10 y".',
    _units.Dimension.RATE: 'Write it as in "50 /d", with no unit but that of time.',
    _units.Dimension.EITHER: 'Write it as in 0.5, "8 h" or "50 /d".',
}


class Shape(abc.ABC):
    @abc.abstractmethod
    def describe(self) -> str:
        """What belongs here, as in "a positive duration"."""

    @abc.abstractmethod
    def accepts(self, value: Any) -> bool:
        """Whether the value is of this sort, valid or not."""

    def read(self, value: Any, at: str, reading: Reading) -> Any:
        """The value checked and converted. Raises InputError with all that is wrong in it."""
        if not self.accepts(value):
            raise self.mismatch(value, at)
        return self.convert(value, at, reading)

    def convert(self, value: Any, at: str, reading: Reading) -> Any:
        return value

    def is_meant_by(self, value: Any) -> bool:
        """Among several shapes that accept the value, False lets another go first."""
        return True

    def is_settled(self, value: Any) -> bool:
        """True only if reading would give the value back as it is. A short cut for long tables."""
        return False

    def narrow(self, value: Any) -> "Shape":
        """The shape of this very value, where the annotation allows several."""
        return self

    def hint_for(self, value: Any) -> str:
        """How to mend a value that is not accepted, where its meaning is plain."""
        return ""

    def mismatch(self, value: Any, at: str, hint: str = "") -> InputError:
        hint = hint or self.hint_for(value)
        return InputError(Finding(at, f"{quote(value)} is not {self.describe()}. {hint}".rstrip()))


@attrs.frozen
class Number(Shape):
    whole: bool = False
    dimension: _units.Dimension | None = None
    bounds: Bounds = attrs.Factory(Bounds)

    def describe(self) -> str:
        plain = "whole number" if self.whole else "number"
        return self.bounds.describe(self.dimension.value if self.dimension else plain)

    def accepts(self, value: Any) -> bool:
        if not isinstance(value, str):
            return isinstance(value, _NUMBERS) and not isinstance(value, bool)
        if _is_spelt_number(value) or (self._is_share and _spelt_share(value) is not None):
            return True
        quantity = _units.split_quantity(value)
        return quantity is not None and _units.is_unit(quantity[1])

    def is_settled(self, value: Any) -> bool:
        if type(value) is int:
            return self.whole and abs(value) < 2**53 and value in self.bounds
        return type(value) is float and not self.whole and value in self.bounds

    def read(self, value: Any, at: str, reading: Reading) -> float:
        may_be_share = isinstance(value, str) and (self._is_share or _OF_A_SCENARIO.fullmatch(at))
        share = _spelt_share(value) if may_be_share else None
        try:
            number = self._number(value, at, reading) if share is None else share
        except InputError as error:
            raise error.under(at) from None
        if number not in self.bounds or (self.whole and not number.is_integer()):
            is_percentage = self._is_share and share is None and 1 < number <= 100
            hint = f'For per cent, write {number / 100:g} or "{number:g} %".' if is_percentage else ""
            raise self.mismatch(float(value) if _is_spelt_number(value) else value, at, hint)
        if self.whole:
            return value if isinstance(value, int) else int(number)
        return number

    @property
    def _is_share(self) -> bool:
        return 0.25 in self.bounds and 1.5 not in self.bounds and not (self.whole or self.dimension)

    def _number(self, value: Any, at: str, reading: Reading) -> float:
        if _is_spelt_number(value):
            number, unit = float(value), getattr(value, "unit", "")
            # A header such as "cost (k$)" is a label, with nothing to convert.
            if self.dimension is None and not _units.is_unit(unit):
                unit = ""
            elif unit and at.startswith(_OF_ANY_PATH) and not _units.is_unit(unit):
                reading.units_given[at], unit = _units.Dimension.EITHER, ""
        elif isinstance(value, str) and (quantity := _units.split_quantity(value)):
            number, unit = quantity
        elif self.accepts(value) and not (isinstance(value, int) and value.bit_length() > 1000):
            number, unit = float(value), ""
        else:
            raise self.mismatch(
                value,
                "",
                _HOW_TO_WRITE[self.dimension] if isinstance(value, str) and re.search(r"\d", value) else "",
            )
        if not unit:
            self._check_same_time_unit(number, at, reading)
            return number
        if self.dimension is None:
            raise InputError(f'a plain number belongs here. Leave out the unit "{unit}".')
        if reading.time_unit is None:
            raise InputError(f"{quote(value)} has a unit. In Python, give a number in the study's time unit.")
        if self.dimension is _units.Dimension.EITHER or at.startswith(_OF_ANY_PATH):
            reading.units_given[at] = _units.dimension_of(unit)
        return _units.convert(number, unit, self.dimension, reading.time_unit)

    def _check_same_time_unit(self, number: float, at: str, reading: Reading) -> None:
        written_in = reading.origin(at).time_unit if self.dimension and reading.origins else None
        if number and written_in not in (None, reading.time_unit):
            raise InputError(
                f'{quote(number)} was written for time_unit "{written_in}", but the study changes that to '
                f'"{reading.time_unit}". Write the number with its unit, or keep one time_unit.'
            )


def _spelt_share(value: str) -> float | None:
    """Of "90%", of "9/10", and of 90 under a header with the unit %."""
    is_in_per_cent = getattr(value, "unit", "") == "%" and _is_spelt_number(value)
    match = _SHARE.fullmatch(f"{value}%" if is_in_per_cent else value.strip())
    return float(match[1]) / float(match[2] or 100) if match else None


def _is_spelt_number(value: Any) -> bool:
    # JSON has no infinity, so a stored study spells it out.
    return isinstance(value, str) and (
        value == "inf" or (isinstance(value, Cell) and _PLAIN_NUMBER.fullmatch(value) is not None)
    )


class Flag(Shape):
    def describe(self) -> str:
        return "true or false"

    def accepts(self, value: Any) -> bool:
        return isinstance(value, bool) or (isinstance(value, Cell) and value.casefold() in (*_YES, *_NO))

    def is_settled(self, value: Any) -> bool:
        return type(value) is bool

    def convert(self, value: Any, at: str, reading: Reading) -> bool:
        return value if isinstance(value, bool) else value.casefold() in _YES


@attrs.frozen
class Text(Shape):
    options: tuple[str, ...] = ()

    def describe(self) -> str:
        return " or ".join(map(quote, self.options)) if self.options else "text in quotes"

    def accepts(self, value: Any) -> bool:
        return isinstance(value, str)

    def is_settled(self, value: Any) -> bool:
        return type(value) is str and (not self.options or value in self.options)

    def convert(self, value: Any, at: str, reading: Reading) -> str:
        if self.options and value not in self.options:
            raise InputError(Finding(at, f"unknown option {quote(value)}. {suggest(value, self.options)}"))
        return str(value)


class FileName(Shape):
    def describe(self) -> str:
        return "a file name"

    def accepts(self, value: Any) -> bool:
        return isinstance(value, str | Path)

    def convert(self, value: Any, at: str, reading: Reading) -> Path:
        return reading.origin(at).folder / Path(value)


class Formula(Shape):
    def describe(self) -> str:
        return "an expression in quotes"

    def accepts(self, value: Any) -> bool:
        return isinstance(value, str | Expression | int | float)

    def convert(self, value: Any, at: str, reading: Reading) -> Expression:
        if isinstance(value, float) and not math.isfinite(value):
            raise self.mismatch(value, at)
        try:
            return value if isinstance(value, Expression) else Expression(str(value))
        except InputError as error:
            raise error.under(at) from None


@attrs.frozen
class Instance(Shape):
    """Any other Python object. It is passed through as it is."""

    kind: type = object

    def describe(self) -> str:
        return "nothing" if self.kind is type(None) else f"a {self.kind.__name__}"

    def accepts(self, value: Any) -> bool:
        return isinstance(value, self.kind)

    def is_settled(self, value: Any) -> bool:
        return isinstance(value, self.kind)


@attrs.frozen
class Either(Shape):
    options: tuple[Shape, ...]

    def describe(self) -> str:
        return " or ".join(option.describe() for option in self.written_options())

    def accepts(self, value: Any) -> bool:
        return any(option.accepts(value) for option in self.options)

    def hint_for(self, value: Any) -> str:
        return next(filter(None, (option.hint_for(value) for option in self.options)), "")

    def is_settled(self, value: Any) -> bool:
        if value is None:
            return getattr(self.options[-1], "kind", None) is type(None)
        return self.options[0].is_settled(value)

    def read(self, value: Any, at: str, reading: Reading) -> Any:
        shape = _chosen(self.options, value)
        if shape is None and len(self.written_options()) > 1:
            raise self.mismatch(value, at)
        read = (shape or self.written_options()[0]).read(value, at, reading)
        for option in self.options if isinstance(read, Expression | str) else ():
            if isinstance(option, Number) and option.dimension:
                with contextlib.suppress(InputError):  # text may be a formula in its component's own terms
                    reading.formulas[at] = Expression(str(read)), option.dimension
        return read

    def narrow(self, value: Any) -> Shape:
        options = self.written_options()
        return (_chosen(options, value) or options[0]).narrow(value)

    def written_options(self) -> list[Shape]:
        return [option for option in self.options if option != Instance(type(None))]


def _chosen(options: Sequence[Shape], value: Any) -> Shape | None:
    first = None
    for option in options:
        if option.accepts(value):
            if option.is_meant_by(value):
                return option
            first = first or option
    return first
