"""A study once it is read and checked: the record that every later step starts from."""

import functools
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from ramopt._errors import Finding, InputError
from ramopt._functions.stored_data import storable
from ramopt._interfaces.variables import Decision, Variable
from ramopt._plugins.registry import installed
from ramopt._settings.reading import Origin, Reading
from ramopt._settings.shapes import fields_of
from ramopt._settings.writing import to_plain
from ramopt._study.configuration import DECISION, Configuration
from ramopt._study.decision_ranges import Offers, offers_of
from ramopt._study.decisions import admit_decision, as_written
from ramopt._study.documents import FORMAT, Document, check_format, flatten_paths, read_document, study_file
from ramopt._study.labels import as_written_label
from ramopt._study.missing_optimizer import MissingOptimizer
from ramopt._study.sections import Sections, read_sections


@attrs.frozen
class Source:
    """The file that a study came from, and the warnings about its text and about its values."""

    name: str = ""
    of_the_text: tuple[str, ...] = ()
    of_the_values: tuple[str, ...] = ()

    @property
    def warnings(self) -> list[str]:
        return [*self.of_the_text, *self.of_the_values]

    def locate(self, error: InputError) -> InputError:
        if not self.name:
            return error
        places = [", ".join(filter(None, (self.name, finding.at))) for finding in error.findings]
        return InputError(*map(Finding, places, (finding.message for finding in error.findings)))

    def after_reading(self, of_the_text: list[str], of_the_values: list[str]) -> "Source":
        """A warning that still holds keeps its first wording, which names the file and the row."""
        earlier = list(self.of_the_values)

        def worded(new: str) -> str:
            same = (index for index, old in enumerate(earlier) if old.endswith(new.partition(": ")[2]))
            return new if (index := next(same, None)) is None else earlier.pop(index)

        texts = dict.fromkeys([*self.of_the_text, *of_the_text])
        return Source(self.name, tuple(texts), tuple(map(worded, of_the_values)))


@attrs.frozen(eq=False)
class Definition:
    sections: Sections
    source: Source

    @classmethod
    def read(cls, document: Document, source: Source) -> "Definition":
        sections, *warnings = read_sections(document)
        return cls(Sections(**sections), source.after_reading(*warnings))

    @classmethod
    def of(cls, unchecked: Sections, source: Source) -> "Definition":
        """From objects, or the tables that a file would hold."""
        return cls.read(Document(flatten_paths(_members(unchecked))), source)

    @classmethod
    def load(
        cls, given: str | os.PathLike[str] | Mapping[str, Any], values: Mapping[str, Any]
    ) -> "Definition":
        name = ""
        if isinstance(given, Mapping):
            check_format(given.get("format", FORMAT), "format")
            document = Document()
            document.merge({key: item for key, item in given.items() if key != "format"}, Origin())
        else:
            path = study_file(Path(given))
            document, name = read_document(path), path.name
            document.data.setdefault("title", path.stem)
        document.override(values, Origin("--set" if name else ""))
        return cls.read(document, Source(name))

    @functools.cached_property
    def configuration(self) -> Configuration:
        return Configuration.of(_members(self.sections)).settled()

    @functools.cached_property
    def today(self) -> Decision:
        return admit_decision(self.configuration.planning_model.variables(), self.sections.decision)

    @functools.cached_property
    def variables(self) -> dict[str, Variable]:
        """All that a run searches, by path."""
        listed, decided = self.sections.variables, self.sections.decision
        own = {
            DECISION + name: variable
            for name, variable in self.configuration.planning_model.variables().items()
            if not (variable.is_held and listed) or name in decided or DECISION + name in listed
        }
        return own | dict(listed)

    @functools.cached_property
    def offers(self) -> Offers:
        """The decisions as one search of all the variables must take them."""
        listed = self.sections.variables
        own = {
            path.removeprefix(DECISION): each for path, each in self.variables.items() if path not in listed
        }
        return offers_of(self.configuration, listed, own)

    def with_values(self, values: Mapping[str, Any]) -> "Definition":
        if values.get("time_unit", self.sections.time_unit) != self.sections.time_unit:
            raise InputError(Finding("time_unit", "the times are already converted. Load the study again."))
        document = Document(self.as_written())
        for path in values:
            if path.count(".") == 1 and path.endswith(".use"):
                document.data[path.removesuffix(".use")] = None
        document.override(values, Origin())
        return Definition.read(document, self.source)

    def as_written(self) -> dict[str, Any]:
        """The sections in tables of their own, with each variable as a file spells it."""
        variables = {path: as_written(variable) for path, variable in self.sections.variables.items()}
        return _members(self.sections) | {
            "decision": dict(self.sections.decision),
            "variables": variables,
            "links": dict(self.sections.links),
            "labels": {name: as_written_label(each) for name, each in self.sections.labels.items()},
        }

    def to_dict(self) -> dict[str, Any]:
        registry = installed()
        reading = Reading(time_unit=self.sections.time_unit, find_component=registry.find)
        keep = functools.partial(storable, name_of=registry.name_of, reading=reading)
        plain = to_plain(self.as_written(), registry.name_of, keep)
        plain |= {key: plain[key] or None for key in ("links", "currency", "labels")}
        return {"format": FORMAT} | {key: section for key, section in plain.items() if section is not None}


def _members(sections: Sections) -> dict[str, Any]:
    members = {key: getattr(sections, key) for key in fields_of(Sections)}
    if isinstance(sections.optimizer, MissingOptimizer):
        members["optimizer"] = dict(sections.optimizer.table)
    return members
