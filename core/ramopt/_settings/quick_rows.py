"""A long table's rows as objects. The usual cell takes a short cut, and any other the way of all values."""

import functools
import re
from collections.abc import Callable, Sequence
from typing import Any

from ramopt import _units
from ramopt._errors import Finding, InputError
from ramopt._settings.reading import Reading
from ramopt._settings.scalars import Either, Number, Shape
from ramopt._settings.shapes import Record
from ramopt._tables.cells import Cell, Row

_PLAIN_NUMBER = re.compile(_units.NUMBER)


def read_rows(
    record: Record, rows: Sequence[Row], reading: Reading
) -> tuple[list[Any], dict[int, tuple[Finding, ...]]]:
    """The sound rows, and what is wrong in each of the others, by its position."""
    names = {key: str(spec.attribute.alias) for key, spec in record.fields.items()}
    required = {key for key, spec in record.fields.items() if spec.required}
    readers = {key: _reader(spec.shape, reading) for key, spec in record.fields.items()}
    sound, faults = [], {}
    for index, (_, row) in enumerate(rows):
        if required <= row.keys() <= names.keys():
            try:
                sound.append(record.kind(**{names[key]: readers[key](cell) for key, cell in row.items()}))
                continue
            except ValueError:
                pass  # the long way finds all that is wrong, and where
        try:
            sound.append(record.read(row, "", reading))
        except InputError as error:
            faults[index] = error.findings
    return sound, faults


def _reader(shape: Shape, reading: Reading) -> Callable[[Cell], Any]:
    @functools.cache
    def read_once(cell: Cell, unit: str) -> Any:
        return shape.read(cell, "", reading)

    number = shape.written_options()[0] if isinstance(shape, Either) else shape
    if type(number) is not Number or number.whole:
        return lambda cell: read_once(cell, cell.unit)
    bounds, dimension = number.bounds, number.dimension

    @functools.cache
    def factors(unit: str) -> tuple[float, float] | None:
        if not unit:
            return 1.0, 1.0
        return _units.factors(unit, dimension, reading.time_unit or "h") if dimension else None

    def read_number(cell: Cell) -> Any:
        if _PLAIN_NUMBER.fullmatch(cell) and (scale := factors(cell.unit)):
            value = float(cell) * scale[0] / scale[1]
            if value in bounds:
                return value
        return read_once(cell, cell.unit)

    return read_number
