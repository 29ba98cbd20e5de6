"""A shape as JSON Schema, and as rows of a reference table."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import attrs

from ramopt._settings.containers import FieldSpec, ListOf, MapOf
from ramopt._settings.scalars import Either, FileName, Flag, Formula, Number, Shape, Text
from ramopt._settings.shapes import Plugged, Record
from ramopt._settings.writing import to_plain
from ramopt._tables.filters import COMPARISONS
from ramopt._tables.request import ORDERS
from ramopt._text import quote
from ramopt._units import NUMBER, Dimension

_UNITS = {Dimension.DURATION: "time", Dimension.RATE: "1 / time", Dimension.EITHER: "any"}
_DEEPEST = 8

Schema = dict[str, Any]

_CELL = {"type": ["string", "number", "boolean"]}
_CELLS = {"anyOf": [_CELL, {"type": "array", "items": _CELL}]}
_TESTS = {"is": _CELLS, "not": _CELLS} | {word: {"type": "number"} for word in COMPARISONS}
_CONDITION = {"anyOf": [_CELLS, {"type": "object", "properties": _TESTS, "additionalProperties": False}]}
_TABLE_FILE = {
    "type": "object",
    "properties": {
        "file": {"type": "string"},
        "columns": {"type": "object", "additionalProperties": {"type": "string"}},
        "where": {"type": "object", "additionalProperties": _CONDITION},
        "encoding": {"type": ["string", "integer"]},
        "dates": {"enum": list(ORDERS)},
        "skip_damaged": {"type": "boolean"},
    },
    "additionalProperties": False,
}


def schema_of(shape: Shape, depth: int = 0) -> Schema:
    """Components are references to `#/$defs/<role>`. Nothing is required, since `extends` may supply it."""
    match shape:
        case Number():
            return _number(shape)
        case Either():
            return {"anyOf": [schema_of(option, depth) for option in shape.written_options()]}
        case ListOf():
            listed = {"type": "array", "items": schema_of(shape.item, depth)}
            return (
                {"anyOf": [listed, {"type": "string"}, _TABLE_FILE]}
                if shape.accepts("a file name")
                else listed
            )
        case MapOf():
            return {"type": "object", "additionalProperties": schema_of(shape.item, depth)}
        case Record() if depth < _DEEPEST:
            properties = {key: _field(spec, depth + 1) for key, spec in shape.fields.items()}
            for key, spec in shape.fields.items():
                properties |= dict.fromkeys(spec.column.spellings, properties[key])
                properties |= dict.fromkeys(
                    spec.column.reciprocals, _number(Number(dimension=Dimension.RATE))
                )
            for mark in filter(None, (spec.further_columns for spec in shape.fields.values())):
                inline_rows = properties[mark.of]["anyOf"][0]["items"]
                inline_rows["additionalProperties"] = {"type": "number"}
            return {"type": "object", "properties": properties, "additionalProperties": False}
        case Plugged():
            return {"$ref": f"#/$defs/{shape.role}"}
        case Text(options) if options:
            return {"enum": list(options)}
    types = {Flag: "boolean", Text: "string", FileName: "string", Formula: ["string", "number", "boolean"]}
    return {"type": types[type(shape)]} if type(shape) in types else {}


def field_rows(fields: Mapping[str, FieldSpec], prefix: str = "") -> Iterator[dict[str, str]]:
    """Each field, followed by the fields inside it."""
    for key, spec in fields.items():
        options = spec.shape.written_options() if isinstance(spec.shape, Either) else [spec.shape]
        units = [_UNITS[each.dimension] for each in options if isinstance(each, Number) and each.dimension]
        default = _default(spec)
        yield {
            "key": prefix + key,
            "type": " or ".join(map(_type_name, options)),
            "unit": units[0] if units else _own_unit(spec),
            "default": "required"
            if spec.required
            else ""
            if default in (None, [], {}, "")
            else quote(default),
            "meaning": spec.description + _other_names(spec),
        }
        inner, path = options[0], f"{prefix}{key}."
        if isinstance(inner, ListOf | MapOf):
            inner, path = inner.item, f"{path}{'<row>' if isinstance(inner, ListOf) else '<name>'}."
        if isinstance(inner, Record) and path.count(".") < _DEEPEST:
            yield from field_rows(inner.fields, path)


def _own_unit(spec: FieldSpec) -> str:
    """With no study to fill them in, {time} and {currency} stand as words."""
    return str(spec.attribute.metadata.get("unit", "")).replace("{", "").replace("}", "")


def _other_names(spec: FieldSpec) -> str:
    names = [*spec.column.spellings, *(f"its reciprocal {name}" for name in spec.column.reciprocals)]
    return f" Or give {' or '.join(names)}." if names else ""


def _type_name(shape: Shape) -> str:
    match shape:
        case ListOf():
            return "rows, or a file" if shape.accepts("a file name") else f"list of {_type_name(shape.item)}"
        case MapOf():
            return f"{_type_name(shape.item)} by name"
        case Record():
            return "table"
        case Plugged():
            return shape.role
    return shape.describe().removeprefix("a ").removeprefix("an ").removesuffix(" in quotes")


def _default(spec: FieldSpec) -> Any:
    default: Any = spec.attribute.default
    if default is attrs.NOTHING or getattr(default, "takes_self", False):
        return None
    plain = to_plain(default.factory() if hasattr(default, "factory") else default)
    return math.inf if plain == "inf" else plain


def _field(spec: FieldSpec, depth: int) -> Schema:
    default = _default(spec)
    shown = {} if default in (None, math.inf) else {"default": default}
    return schema_of(spec.shape, depth) | {"description": spec.description} | shown


def _number(shape: Number) -> Schema:
    bounds = shape.bounds
    limits = {
        "exclusiveMinimum": bounds.above,
        "minimum": bounds.at_least,
        "exclusiveMaximum": bounds.below,
        "maximum": bounds.at_most,
    }
    plain = {"type": "integer" if shape.whole else "number"} | {
        k: v for k, v in limits.items() if v not in (None, math.inf)
    }
    unit = (
        r"/?\s*[A-Za-z ]+"
        if shape.dimension is Dimension.DURATION
        else r"(/?\s*[A-Za-z ]+|.*(/|per).*[A-Za-z])"
    )
    others = [{"type": "string", "pattern": rf"^\s*{NUMBER}\s*{unit}$"}] if shape.dimension else []
    others += [{"const": "inf"}] if bounds.at_most == math.inf else []
    return {"anyOf": [plain, *others]} if others else plain
