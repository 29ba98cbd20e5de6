"""Shapes for a function's parameters that have only a default to go by."""

import math
import numbers
from collections.abc import Iterable, Mapping
from typing import Any

import attrs

from ramopt._errors import InputError
from ramopt._settings.containers import Container, ListOf, MapOf
from ramopt._settings.reading import Reading
from ramopt._settings.scalars import Either, Flag, Instance, Number, Shape, Text
from ramopt._tables.frames import frame_of_rows, is_frame


@attrs.frozen
class AnyNumber(Number):
    """`price=100` may become 99.5, yet `range(stages)` needs `stages=3` to stay whole."""

    def read(self, value: Any, at: str, reading: Reading) -> float:
        if isinstance(value, float | str) and value in (math.inf, -math.inf, "inf", "-inf"):
            return float(value)
        number = super().read(value, at, reading)
        return int(value) if isinstance(value, numbers.Integral) else number


@attrs.frozen
class _FrameRow(MapOf):
    def rebuild(self, value: Any, changes: Mapping[str, Any], at: str) -> dict[str, Any]:
        return dict(changes)  # so the frame's other columns keep their types


@attrs.frozen
class Frame(Container):
    """A DataFrame that a function takes as it is. A path reaches its numbers as `<row>.<column>`."""

    def describe(self) -> str:
        return "a DataFrame or a list of rows"

    def accepts(self, value: Any) -> bool:
        is_rows = isinstance(value, list | tuple) and all(isinstance(row, Mapping) for row in value)
        return is_rows or is_frame(value)

    def convert(self, value: Any, at: str, reading: Reading) -> Any:
        return value if is_frame(value) else frame_of_rows(value)

    def members(self, value: Any) -> Mapping[str, Any]:
        columns = {str(key): each.tolist() for key, each in value.items() if each.dtype.kind in "iuf"}
        return {
            name: {key: cells[row] for key, cells in columns.items() if _is_filled(cells[row])}
            for row, name in enumerate(_row_names(value))
        }

    def member_shape(self, key: str) -> Shape:
        return _FrameRow(AnyNumber())

    def rebuild(self, value: Any, changes: Mapping[str, Any], at: str) -> Any:
        frame, names = value.copy(), _row_names(value)
        headers = {str(header): header for header in value.columns}
        for key in dict.fromkeys(key for row in changes.values() for key in row):
            if key not in headers:
                raise InputError(f'the DataFrame has no column "{key}".').under(at)
            cells = zip(names, value[headers[key]].tolist(), strict=True)
            frame[headers[key]] = [changes.get(name, {}).get(key, old) for name, old in cells]
        return frame


def _is_filled(cell: Any) -> bool:
    return isinstance(cell, int) or (isinstance(cell, float) and not math.isnan(cell))


def _row_names(frame: Any) -> list[str]:
    """Its column `name`, or else its index, or else its positions: the first that tells all rows apart."""
    for labels in (frame.get("name", ()), frame.index):
        if len(set(names := [str(label) for label in labels])) == len(frame):
            return names
    return [str(position) for position in range(len(frame))]


def shape_like(default: Any) -> Shape:
    if isinstance(default, bool):
        return Flag()
    if isinstance(default, numbers.Real):
        return Instance() if isinstance(default, float) and math.isnan(default) else AnyNumber()
    if isinstance(default, str):
        return Text()
    if is_frame(default):
        return Frame()
    if type(default) is dict and all(isinstance(key, str) for key in default):
        return MapOf(_shape_of_all(default.values()))
    if type(default) in (list, tuple):
        return ListOf(_shape_of_all(default))
    return Instance()


def _shape_of_all(members: Iterable[Any]) -> Shape:
    by_sort: dict[type, list[Any]] = {}
    for member in members:
        by_sort.setdefault(type(shape_like(member)), []).append(member)
    shapes: list[Shape] = []
    # Text first, or "8 h" would be taken for a number. Anything else last.
    for sort in (Text, Flag, AnyNumber, Frame, MapOf, ListOf, Instance):
        alike = by_sort.get(sort, [])
        if alike and sort is MapOf:
            shapes.append(MapOf(_shape_of_all(item for each in alike for item in each.values())))
        elif alike and sort is ListOf:
            shapes.append(ListOf(_shape_of_all(item for each in alike for item in each)))
        elif alike:
            shapes.append(shape_like(alike[0]))
    if Instance in by_sort or not shapes:
        return Instance()
    return shapes[0] if len(shapes) == 1 else Either(tuple(shapes))


def handed_over(value: Any, default: Any) -> Any:
    """The function's own copy of a value, with lists where its default has lists."""
    if isinstance(value, float | int | str):
        return value
    if type(value) is dict:
        defaults = default if isinstance(default, dict) else {}
        return {key: handed_over(item, defaults.get(key)) for key, item in value.items()}
    if type(value) in (list, tuple):
        first = default[0] if type(default) in (list, tuple) and default else None
        items = [handed_over(item, first) for item in value]
        return items if list in (type(default), type(value)) else tuple(items)
    return value.copy() if is_frame(value) else value
