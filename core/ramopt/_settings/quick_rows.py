"""A long table's rows as objects. A usual column takes a short cut, and any other the way of all values."""

import contextlib
import re
from collections.abc import Mapping, Sequence
from typing import Any, Protocol

from ramopt import _units
from ramopt._errors import Finding, InputError
from ramopt._settings.reading import Reading
from ramopt._settings.scalars import Either, Number, Shape, Text
from ramopt._tables.cells import Cell, Row

_NOT_IN_A_NUMBER = re.compile(r"[^0-9.eE+-]")


class _Record(Protocol):
    """The shape of a row. Its own module calls this one."""

    @property
    def kind(self) -> type: ...

    @property
    def fields(self) -> Mapping[str, Any]: ...

    def read(self, value: Any, at: str, reading: Reading) -> Any: ...


def read_rows(
    record: _Record, rows: Sequence[Row], reading: Reading
) -> tuple[list[Any], dict[int, tuple[Finding, ...]]]:
    """The sound rows, and what is wrong in each of the others, by its position."""
    arguments: list[dict[str, Any]] = [{} for _ in rows]
    for key, spec in record.fields.items():
        filled = [index for index, (_, row) in enumerate(rows) if key in row]
        if not filled:
            continue
        cells, name = [rows[index][1][key] for index in filled], str(spec.attribute.alias)
        values = _bare_numbers(cells, spec.shape, reading) or _each_once(cells, spec.shape, reading)
        for index, value in zip(filled, values, strict=True):
            if value is not None:
                arguments[index][name] = value
    required = {key for key, spec in record.fields.items() if spec.required}
    sound, faults = [], {}
    for index, ((_, row), given) in enumerate(zip(rows, arguments, strict=True)):
        if len(given) == len(row) and required <= row.keys():
            try:
                sound.append(record.kind(**given))
                continue
            except ValueError:
                pass  # the long way finds all that is wrong, and where
        try:
            sound.append(record.read(row, "", reading))
        except InputError as error:
            faults[index] = error.findings
    return sound, faults


def sound_rows(record: _Record, rows: Sequence[Row], at: str, reading: Reading) -> list[Any] | None:
    """A study's rows, unless one is wrong or reading a cell has to note or check where it stands."""
    keys = {key for _, row in rows for key in row}
    is_in_own_unit = reading.time_unit is not None and reading.origin(at).time_unit in (
        None,
        reading.time_unit,
    )
    if not is_in_own_unit or at.startswith("uncertainty") or "name" in keys:
        return None
    if hasattr(record.kind, "expand_shorthand"):
        return None
    if not all(key in record.fields and _is_plain(record.fields[key].shape) for key in keys):
        return None
    sound, faults = read_rows(record, rows, reading)
    return None if faults else sound


def _is_plain(shape: Shape) -> bool:
    return all(
        type(each) is Text or (type(each) is Number and each.dimension is not _units.Dimension.EITHER)
        for each in (shape.written_options() if isinstance(shape, Either) else [shape])
    )


def _bare_numbers(cells: Sequence[Cell], shape: Shape, reading: Reading) -> list[float] | None:
    """The column's values, if it has nothing but numbers of one unit that are within their bounds."""
    number = shape.written_options()[0] if isinstance(shape, Either) else shape
    units = {cell.unit for cell in cells}
    if (
        type(number) is not Number
        or number.whole
        or len(units) != 1
        or _NOT_IN_A_NUMBER.search("".join(cells))
    ):
        return None
    try:
        values = list(map(float, cells))
        if unit := units.pop():
            if number.dimension is None:
                return None
            times, over = _units.factors(unit, number.dimension, reading.time_unit or "h")
            values = [value * times / over for value in values]
    except ValueError:
        return None
    return values if min(values) in number.bounds and max(values) in number.bounds else None


def _each_once(cells: Sequence[Cell], shape: Shape, reading: Reading) -> list[Any]:
    """The column's values, with None for a cell that cannot be read."""
    values = {}
    for written, cell in {(cell, cell.unit): cell for cell in cells}.items():
        with contextlib.suppress(InputError):
            values[written] = shape.read(cell, "", reading)
    return [values.get((cell, cell.unit)) for cell in cells]
