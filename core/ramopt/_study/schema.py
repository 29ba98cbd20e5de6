"""The JSON Schema of a study file."""

from typing import Any

from ramopt._plugins.loading import INTERFACES
from ramopt._plugins.registry import installed
from ramopt._settings.schema import Schema, schema_of
from ramopt._settings.shapes import Record, naming_key
from ramopt._study.documents import FORMAT
from ramopt._study.sections import Sections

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
    schema["properties"]["labels"]["additionalProperties"] = {"$ref": "#/$defs/label"}
    label = {"type": ["string", "object"], "additionalProperties": {"$ref": "#/$defs/label"}}
    definitions = {role: _role_schema(role) for role in INTERFACES} | {"variable": variable, "label": label}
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
