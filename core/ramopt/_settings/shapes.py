"""Shapes of attrs classes, and the shape of any annotation."""

import functools
import inspect
import math
import re
import types
import typing
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Annotated, Any, Literal

import attrs

from ramopt._errors import Finding, InputError, join_path, suggest
from ramopt._settings import adapters
from ramopt._settings.containers import Fielded, FieldSpec, ListOf, MapOf
from ramopt._settings.expressions import Expression
from ramopt._settings.fields import Bounds
from ramopt._settings.further_columns import FurtherColumns, new_names, widened
from ramopt._settings.reading import Collector, Reading
from ramopt._settings.scalars import Either, FileName, Flag, Formula, Instance, Number, Shape, Text
from ramopt._tables.headers import keys_by_name
from ramopt._tables.request import is_plainly_a_request
from ramopt._units import Dimension

_POSITIVE_RATE = Number(dimension=Dimension.RATE, bounds=Bounds(above=0))
_ANY_RATE = Number(dimension=Dimension.RATE, bounds=Bounds(at_least=0))


@attrs.frozen
class Record(Fielded):
    """An attrs class, written as a table of its fields."""

    kind: type
    further: tuple[str, ...] = ()  # the further columns that this value names for its rows

    @property
    def fields(self) -> Mapping[str, FieldSpec]:
        return _widened_fields(self.kind, self.further) if self.further else fields_of(self.kind)

    @classmethod
    def of(cls, value: Any) -> "Record":
        return cls(type(value))._naming(lambda key: getattr(value, key))

    def describe(self) -> str:
        return f"a table with the keys {', '.join(self.fields)}"

    def accepts(self, value: Any) -> bool:
        return isinstance(value, (self.kind, Mapping))

    def is_meant_by(self, value: Any) -> bool:
        return not is_plainly_a_request(value) or "file" in self.fields

    def convert(self, value: Any, at: str, reading: Reading) -> Any:
        if isinstance(value, self.kind):
            return value
        if (named := self._naming(value.get)).further != self.further:
            return named.convert(value, at, reading)
        if inspect.ismethod(expand := getattr(self.kind, "expand_shorthand", None)):
            value = expand(value)
        arguments, errors, fields = {}, Collector(), self.fields
        if not value.keys() <= fields.keys():
            value = self._in_own_words(value, at, reading, errors)
        for key, item in value.items():
            if (spec := fields.get(key)) is None:
                errors.add(join_path(at, key), f"unknown key. {suggest(key, fields)}")
            elif isinstance(item, str) and item.startswith(adapters.NOT_STORED):
                errors.add(join_path(at, key), adapters.why_not_stored(item))
            else:
                try:
                    arguments[spec.attribute.alias] = spec.shape.read(item, join_path(at, key), reading)
                except InputError as error:
                    errors.findings.extend(error.findings)
        errors.findings.extend(self._missing(value, at))
        errors.raise_any()
        return self._build(arguments, at)

    def members(self, value: Any) -> Mapping[str, Any]:
        return {key: getattr(value, spec.attribute.name) for key, spec in self.fields.items()}

    def member_shape(self, key: str) -> Shape:
        return self.fields[key].shape

    def rebuild(self, value: Any, changes: Mapping[str, Any], at: str) -> Any:
        members = {**self.members(value), **changes}
        return self._build({self.fields[key].attribute.alias: item for key, item in members.items()}, at)

    def narrow(self, value: Any) -> Shape:
        return Record.of(value) if isinstance(value, self.kind) else self

    def _missing(self, value: Mapping[str, Any], at: str) -> Iterable[Finding]:
        for key, spec in self.fields.items():
            if key not in value and spec.required:
                hint = f"Give {spec.shape.describe().removesuffix(' in quotes')}. {spec.description}".rstrip()
                yield Finding(join_path(at, key), f"missing. {hint}")

    def _naming(self, given: Callable[[str], Any]) -> "Record":
        if (naming := naming_field(self.kind)) is None:
            return self
        key, _, row = naming
        if (names := given(key)) is None or (isinstance(names, Sequence) and not names):
            return Record(self.kind)
        taken = keys_by_name({name: spec.column for name, spec in row.fields.items()})
        return Record(self.kind, new_names(names, frozenset(taken)))

    def _in_own_words(
        self, value: Mapping[str, Any], at: str, reading: Reading, errors: Collector
    ) -> dict[str, Any]:
        """With each alias replaced by its key, and each reciprocal by the duration."""
        given = dict(value)
        for key, spec in self.fields.items():
            for other in [
                name for name in (*spec.column.spellings, *spec.column.reciprocals) if name in given
            ]:
                if key in given:
                    errors.add(join_path(at, other), f'"{key}" says the same. Keep one.')
                given[key] = given.pop(other)
                if other in spec.column.reciprocals:
                    rate, given[key] = given[key], 1.0
                    with errors:
                        given[key] = _mean_time(rate, spec.shape, join_path(at, other), reading)
        return given

    def _build(self, arguments: dict[Any, Any], at: str) -> Any:
        try:
            return self.kind(**arguments)
        except InputError as error:
            raise error.under(at) from None
        except ValueError as error:  # from attrs' own validators
            raise InputError(Finding(at, str(error.args[0] if error.args else error))) from None


@attrs.frozen
class Plugged(Shape):
    """An interface, written as a table whose `key` names the class."""

    interface: type
    role: str
    key: str

    def describe(self) -> str:
        return f'a table whose key "{self.key}" names the {self.role}'

    def accepts(self, value: Any) -> bool:
        return isinstance(value, (self.interface, Mapping)) or self.takes_as_function(value)

    def hint_for(self, value: Any) -> str:
        if isinstance(value, str) and re.fullmatch(r"[\w-]{1,40}", value):
            return f'Write {{ {self.key} = "{value}" }}, or in Python {{"{self.key}": "{value}"}}.'
        return ""

    def takes_as_function(self, value: Any) -> bool:
        return self.interface in adapters.ADAPTERS and adapters.is_function(value)

    def convert(self, value: Any, at: str, reading: Reading) -> Any:
        if isinstance(value, self.interface):
            return value
        table = value if isinstance(value, Mapping) else {self.key: value}
        given = {key: item for key, item in table.items() if key != self.key}
        if self.takes_as_function(name := table.get(self.key)):
            return adapters.ADAPTERS[self.interface](table[self.key], given, at, reading)
        if isinstance(name, str) and name.startswith(adapters.STORED_FUNCTION):
            raise InputError(Finding(join_path(at, self.key), adapters.why_not_restored(name)))
        if reading.find_component is None:
            raise InputError(Finding(at, f"in Python, give a {self.interface.__name__} object."))
        if not isinstance(name, str):
            message = f'give the name of the {self.role} in quotes; "ramopt plugins" lists them.'
            raise InputError(Finding(join_path(at, self.key), message))
        try:
            kind = reading.find_component(self.role, name)
        except InputError as error:
            raise error.under(join_path(at, self.key)) from None
        return Record(kind).read(given, at, reading)

    def narrow(self, value: Any) -> Shape:
        return Record.of(value) if isinstance(value, self.interface) else self


def _mean_time(rate: Any, shape: Shape, at: str, reading: Reading) -> float:
    """The reciprocal of a rate. That may be 0 where the duration may be infinite."""
    duration = shape.narrow(1.0)
    may_be_zero = isinstance(duration, Number) and math.inf in duration.bounds
    number = (_ANY_RATE if may_be_zero else _POSITIVE_RATE).read(rate, at, reading)
    return 1 / number if number else math.inf


@functools.cache
def fields_of(kind: type) -> Mapping[str, FieldSpec]:
    """The settings of an attrs class, by their keys in a study file."""
    hints = typing.get_type_hints(kind, include_extras=True)
    return {
        attribute.metadata.get("key") or attribute.name: FieldSpec(
            attribute, shape_of(hint := hints.get(attribute.name, Any)), _further_mark(hint)
        )
        for attribute in attrs.fields(kind)
        if attribute.init and not attribute.name.startswith("_")
    }


def _further_mark(hint: Any) -> FurtherColumns | None:
    return next(
        (mark for mark in getattr(hint, "__metadata__", ()) if isinstance(mark, FurtherColumns)), None
    )


@functools.cache
def naming_field(kind: type) -> tuple[str, FurtherColumns, Record] | None:
    """The key that names further columns, if the class has one, and the rows as they are without them."""
    fields = fields_of(kind)
    for key, spec in fields.items():
        if mark := spec.further_columns:
            rows = fields[mark.of].shape
            assert isinstance(rows, ListOf)
            assert isinstance(rows.item, Record)
            return key, mark, rows.item
    return None


@functools.cache
def _widened_fields(kind: type, names: tuple[str, ...]) -> Mapping[str, FieldSpec]:
    naming, fields = naming_field(kind), fields_of(kind)
    assert naming is not None
    _, mark, row = naming
    rows = ListOf(Record(widened(row.kind, names, mark.fills_down_within)))
    return {**fields, mark.of: attrs.evolve(fields[mark.of], shape=rows)}


def shape_of(annotation: Any) -> Shape:
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is Annotated:
        return _annotate(shape_of(arguments[0]), arguments[1:])
    if origin in (typing.Union, types.UnionType):
        return Either(tuple(shape_of(argument) for argument in arguments))
    if origin is Literal and all(isinstance(argument, str) for argument in arguments):
        return Text(arguments)
    if origin in (Sequence, list) or (origin is tuple and arguments[-1:] == (...,)):
        return ListOf(shape_of(arguments[0]))
    if origin in (Mapping, dict) and arguments[0] is str:
        return MapOf(shape_of(arguments[1]))
    if origin is None and annotation is not Any and isinstance(annotation, type):
        return _shape_of_class(annotation)
    return Instance()


def _shape_of_class(kind: type) -> Shape:
    simple = {
        float: Number(),
        int: Number(whole=True),
        bool: Flag(),
        str: Text(),
        Path: FileName(),
        Expression: Formula(),
    }
    if kind in simple:
        return simple[kind]
    if role := vars(kind).get("_role"):
        return Plugged(kind, role, naming_key(kind))
    return Record(kind) if attrs.has(kind) else Instance(kind)


def naming_key(kind: type) -> str:
    return str(getattr(kind, "_named_by", "use"))


def _annotate(shape: Shape, marks: Iterable[Any]) -> Shape:
    for mark in marks:
        if isinstance(mark, Shape):
            shape = mark
        elif isinstance(shape, Number) and isinstance(mark, Bounds):
            shape = attrs.evolve(shape, bounds=mark)
        elif isinstance(shape, Number) and isinstance(mark, Dimension):
            shape = attrs.evolve(shape, dimension=mark)
    return shape
