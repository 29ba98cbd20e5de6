"""What a journal must know of a study to tell whether its work still holds."""

import functools
import hashlib
import json
import os
from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs

from ramopt._functions.component import FunctionComponent
from ramopt._functions.digest import digest
from ramopt._functions.stored_data import told_apart
from ramopt._interfaces.formulations import SolvesInSteps
from ramopt._plugins.registry import installed
from ramopt._search.journal import Journal, Subject
from ramopt._settings.containers import FieldSpec
from ramopt._settings.shapes import fields_of
from ramopt._settings.writing import to_plain
from ramopt._study.definition import Definition
from ramopt._study.documents import FORMAT
from ramopt._study.sections import Sections

_ONLY_SHOWN = ("currency", "labels")


def open_journal(
    study: Definition, action: str, path: str | os.PathLike[str] | None, resume: bool
) -> Journal:
    def subject() -> Subject:
        sections = {key: each for key, each in study.as_written().items() if key not in _ONLY_SHOWN}
        return _subject(action, sections)

    return Journal.open(path, subject, resume)


def _subject(action: str, sections: Mapping[str, Any]) -> Subject:
    def fingerprint(keep: Callable[[type, Mapping[str, Any]], Mapping[str, Any]]) -> str:
        plain = to_plain(keep(Sections, sections), installed().name_of, keep)
        study = {"format": FORMAT} | {key: each for key, each in plain.items() if each is not None}
        return hashlib.sha256(json.dumps([action, study]).encode()).hexdigest()

    return Subject(
        fingerprint=fingerprint(_as_today),
        earlier_fingerprint=lambda: fingerprint(_as_in_first_release),
        revisions=dict(_revisions(sections)),
        remembers_steps=isinstance(sections["model"], SolvesInSteps),
    )


def _as_today(kind: type, members: Mapping[str, Any]) -> dict[str, Any]:
    return _without_defaults(kind, members if issubclass(kind, FunctionComponent) else told_apart(members))


def _without_defaults(kind: type, members: Mapping[str, Any]) -> dict[str, Any]:
    """So a field that a later release adds changes no fingerprint."""
    fields = fields_of(kind)
    if issubclass(kind, FunctionComponent):
        return {"digest": digest(kind.binding.signature.function, members)}
    return {key: value for key, value in members.items() if not _is_default(fields[key], value)}


def _as_in_first_release(kind: type, members: Mapping[str, Any]) -> Mapping[str, Any]:
    """Release 0.1.0 hashed all the fields that it had, defaults and all."""
    if issubclass(kind, FunctionComponent):
        return _without_defaults(kind, members)
    package = kind.__module__.split(".")
    home = package[:1] if package[0] == "ramopt" else package[:2]
    if (keys := _first_release_fields().get(".".join([*home, kind.__name__]))) is None:
        return members
    return {key: members[key] for key in keys.split()} | _without_defaults(kind, members)


@functools.cache
def _first_release_fields() -> dict[str, str]:
    fields: dict[str, str] = json.loads(Path(__file__).with_name("first_release_fields.json").read_bytes())
    return fields


def _is_default(spec: FieldSpec, value: Any) -> bool:
    default: Any = spec.attribute.default
    if spec.required or getattr(default, "takes_self", False):
        return False
    if hasattr(default, "factory"):
        default = default.factory()
    return bool(to_plain(value, installed().name_of) == to_plain(default, installed().name_of))


def revision_of(component: object) -> int:
    """How often its class's results have been corrected. A field of that name is the component's own."""
    revision = getattr(type(component), "results_revision", 0)
    return revision if isinstance(revision, int) else 0


def _revisions(value: Any) -> Iterator[tuple[str, int]]:
    """Each component, at any depth, whose results have been corrected."""
    if attrs.has(kind := type(value)) and hasattr(value, "_role"):
        if revision := revision_of(value):
            yield installed().name_of(kind), revision
        value = [getattr(value, spec.attribute.name) for spec in fields_of(kind).values()]
    if isinstance(value, Mapping | list | tuple):
        for member in value.values() if isinstance(value, Mapping) else value:
            yield from _revisions(member)
