"""Shapes of lists and of tables of names, and what a field of a class is."""

import abc
import functools
import itertools
import math
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from ramopt._errors import join_path
from ramopt._settings.further_columns import FurtherColumns
from ramopt._settings.quick_rows import sound_rows
from ramopt._settings.reading import Collector, Reading
from ramopt._settings.scalars import Either, Formula, Number, Shape, Text
from ramopt._settings.table_sources import is_table_source, rows_from, sheet_from
from ramopt._tables.cells import Column
from ramopt._tables.headers import with_units_on_values
from ramopt._tables.reader import Sheet
from ramopt._tables.request import is_plainly_a_request
from ramopt._units import Dimension


class Container(Shape):
    """A shape with members that paths can reach."""

    @abc.abstractmethod
    def members(self, value: Any) -> Mapping[str, Any]:
        """The members by their keys in a path."""

    @abc.abstractmethod
    def member_shape(self, key: str) -> Shape: ...

    @abc.abstractmethod
    def rebuild(self, value: Any, changes: Mapping[str, Any], at: str) -> Any:
        """A copy with some members replaced by values that are already read."""


@attrs.frozen
class ListOf(Container):
    item: Shape

    def describe(self) -> str:
        return "a list of rows or the name of a CSV or xlsx file" if self._holds_rows() else "a list"

    def accepts(self, value: Any) -> bool:
        if is_table_source(value):
            return self._holds_rows()
        return isinstance(value, list | tuple | range | np.ndarray)

    def is_meant_by(self, value: Any) -> bool:
        return not isinstance(value, Mapping) or is_plainly_a_request(value)

    def is_settled(self, value: Any) -> bool:
        return type(value) is tuple and all(map(self.item.is_settled, value))

    def _is_plain_numbers(self, value: Any) -> bool:
        """Rows of plain numbers, such as a year of hourly loads, are checked all at once."""
        if not isinstance(self.item, MapOf):
            return False
        number = self.item.item
        if type(value) is not tuple or type(number) is not Number or set(map(type, value)) != {dict}:
            return False
        if number.whole or number.dimension or set(map(type, itertools.chain.from_iterable(value))) != {str}:
            return False
        cells = list(itertools.chain.from_iterable(map(dict.values, value)))
        if set(map(type, cells)) != {float} or not math.isfinite(sum(cells)):
            return False
        return min(cells) in number.bounds and max(cells) in number.bounds

    def convert(self, value: Any, at: str, reading: Reading) -> tuple[Any, ...]:
        if is_table_source(value):
            sheet = self.sheet_of(value, at, reading)
            value = rows_from(sheet, self.item, at, reading)
            if isinstance(self.item, Fielded) and (rows := sound_rows(self.item, sheet.rows, at, reading)):
                return tuple(rows)
        elif isinstance(self.item, Fielded) and all(type(item) is self.item.kind for item in value):
            return tuple(value)
        elif self._is_plain_numbers(value):
            return tuple(map(dict.copy, value))
        items, errors = [], Collector()
        for index, item in enumerate(value):
            if isinstance(item, dict) and isinstance(item.get("name"), str):
                reading.named_items[f"{at}.{index}"] = f"{at}.{item['name']}"
            with errors:
                items.append(self.item.read(item, join_path(at, index), reading))
        errors.raise_any()
        return tuple(items)

    def members(self, value: Any) -> Mapping[str, Any]:
        return {key: value[index] for key, index in self._indices(value).items()}

    def member_shape(self, key: str) -> Shape:
        return self.item

    def rebuild(self, value: Any, changes: Mapping[str, Any], at: str) -> tuple[Any, ...]:
        items, indices = list(value), self._indices(value)
        for key, item in changes.items():
            items[indices[key]] = item
        return tuple(items)

    @staticmethod
    def _indices(value: Sequence[Any]) -> dict[str, int]:
        return {str(getattr(item, "name", None) or index): index for index, item in enumerate(value)}

    def _holds_rows(self) -> bool:
        return isinstance(self.item, Fielded | MapOf)

    def rows_of(self, source: Any, at: str, reading: Reading) -> list[Any]:
        return rows_from(self.sheet_of(source, at, reading), self.item, at, reading)

    def sheet_of(self, source: Any, at: str, reading: Reading) -> Sheet:
        if not isinstance(self.item, Fielded):
            return sheet_from(source, None, at, reading)
        columns = {key: spec.column for key, spec in self.item.fields.items()}
        is_a_record = getattr(self.item.kind, "rows_may_repeat", False) is True
        return sheet_from(source, columns, at, reading, is_a_record=is_a_record)


@attrs.frozen
class MapOf(Container):
    item: Shape

    def describe(self) -> str:
        return "a table of names and values"

    def accepts(self, value: Any) -> bool:
        return isinstance(value, Mapping) and all(isinstance(key, str) for key in value)

    def convert(self, value: Any, at: str, reading: Reading) -> dict[str, Any]:
        items, errors = {}, Collector()
        if isinstance(self.item, Number) and self.item.dimension is Dimension.EITHER:
            value = with_units_on_values(value)
        for key, item in value.items():
            with errors:
                items[key] = self.item.read(item, join_path(at, key), reading)
        errors.raise_any()
        return items

    def members(self, value: Any) -> Mapping[str, Any]:
        return value or {}

    def member_shape(self, key: str) -> Shape:
        return self.item

    def rebuild(self, value: Any, changes: Mapping[str, Any], at: str) -> dict[str, Any]:
        return {**(value or {}), **changes}


@attrs.frozen
class FieldSpec:
    attribute: "attrs.Attribute[Any]"
    shape: Shape
    further_columns: FurtherColumns | None = None

    @property
    def required(self) -> bool:
        return self.attribute.default is attrs.NOTHING

    @functools.cached_property
    def column(self) -> Column:
        options = self.shape.options if isinstance(self.shape, Either) else [self.shape]
        numbers = [option for option in options if isinstance(option, Number)]
        declared: Column = self.attribute.metadata.get("column", Column())
        return attrs.evolve(
            declared,
            required=self.required,
            is_number=bool(numbers),
            is_timed=any(number.dimension for number in numbers),
            may_be_text=any(isinstance(option, Text | Formula) for option in options),
        )

    @property
    def description(self) -> str:
        return str(self.attribute.metadata.get("description", ""))


class Fielded(Container):
    """What a list needs to know of its rows' class."""

    kind: type

    @property
    @abc.abstractmethod
    def fields(self) -> Mapping[str, FieldSpec]: ...
