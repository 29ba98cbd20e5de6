"""What the installed components take and give: for `ramopt plugins`, `ramopt schema` and the docs."""

import contextlib
import inspect
import tomllib
from collections.abc import Iterator
from typing import Any

from ramopt._errors import InputError
from ramopt._plugins.loading import INTERFACES
from ramopt._plugins.registry import Offer, installed
from ramopt._settings.schema import Schema, field_rows, schema_of
from ramopt._settings.shapes import Record, fields_of, naming_key
from ramopt._study.documents import FORMAT
from ramopt._study.sections import Sections
from ramopt._study.study import load

_RANGE = {
    "low": {"type": ["number", "string"]},
    "high": {"type": ["number", "string"]},
    "log": {"type": "boolean"},
    "integer": {"type": "boolean"},
    "choices": {"type": "array"},
}


def study_schema() -> dict[str, Any]:
    """The JSON Schema of a study file, with every installed plugin."""
    schema = schema_of(Record(Sections))
    schema["properties"] |= {
        "format": {"type": "integer", "minimum": 1, "maximum": FORMAT},
        "extends": {"type": "string", "description": "Another study file to start from."},
    }
    schema["properties"]["variables"]["additionalProperties"] = {"$ref": "#/$defs/variable"}
    # An unquoted dotted path nests tables, whose innermost is the range.
    variable = {"type": "object", "properties": _RANGE, "additionalProperties": {"$ref": "#/$defs/variable"}}
    definitions = {role: _role_schema(role) for role in INTERFACES} | {"variable": variable}
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "ramopt study",
        **schema,
        "$defs": definitions,
    }


def _role_schema(role: str) -> Schema:
    """A table with no `use` extends another file's, and may be of any of the components."""
    components = {offer.name: schema_of(Record(offer.thing)) for offer in installed().offers(role)}
    key = naming_key(INTERFACES[role])
    for name, schema in components.items():
        schema["properties"][key] = {"const": name}
    by_name = [
        {"if": {"properties": {key: {"const": name}}, "required": [key]}, "then": schema}
        for name, schema in components.items()
    ]
    unnamed = {
        "if": {"required": [key]},
        "else": {"anyOf": [each["then"] for each in by_name] or [{"not": {}}]},
    }
    return {"type": "object", "properties": {key: {"enum": list(components)}}, "allOf": [*by_name, unnamed]}


def summary_of(offer: Offer) -> str:
    return " ".join((inspect.getdoc(offer.thing) or "").partition("\n\n")[0].split())


def describe(offer: Offer) -> dict[str, Any]:
    """Metrics depend on the fields, so they are those of the first example that uses the component."""
    description = {
        "kind": offer.role,
        "name": offer.name,
        "summary": summary_of(offer),
        "from": str(offer.plugin),
    }
    if offer.role not in INTERFACES:
        return description
    details: dict[str, Any] = {"fields": list(field_rows(fields_of(offer.thing)))}
    if offer.role in ("model", "cost") and (found := next(_instances(offer), None)):
        details["example"], component = found
        details["gives"] = [
            {"metric": name, "meaning": each.description} for name, each in component.metrics().items()
        ]
        details["needs"] = list(component.needs()) if offer.role == "cost" else []
        details["decisions"] = list(component.variables()) if offer.role == "model" else []
    return description | details


def _instances(offer: Offer) -> Iterator[tuple[str | None, Any]]:
    for example in sorted(installed().offers("example"), key=lambda each: each.plugin != offer.plugin):
        with contextlib.suppress(InputError, OSError, tomllib.TOMLDecodeError):
            if offer.name in example.thing.read_text(encoding="utf-8"):
                study = load(example.thing)
                used = (study.model, *study._configuration().costs.values())
                yield from ((example.name, each) for each in used if type(each) is offer.thing)
    with contextlib.suppress(TypeError, InputError):
        yield None, offer.thing()
