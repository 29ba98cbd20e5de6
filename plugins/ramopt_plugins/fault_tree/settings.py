"""The keys of a fault tree, and how a file's definitions become values of those keys."""

import collections
import functools
import math
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

import ramopt
from ramopt import Duration, Expression, Finding, InputError, Probability, Quantity, field
from ramopt_plugins.fault_tree import checks
from ramopt_plugins.fault_tree.chances import Chances
from ramopt_plugins.fault_tree.common_cause import group_warnings
from ramopt_plugins.fault_tree.events import CommonCause, CommonCauseRow, Event, EventRow, by_name
from ramopt_plugins.fault_tree.formulas import names_in, parse
from ramopt_plugins.fault_tree.shorthand import spelled_out
from ramopt_plugins.fault_tree.structure import Structure, structure_of


class _Read(dict[str, Expression]):
    """Gates that a tree has read already. A path that changes a number hands them on as they are.

    `hour` is the one in which their file's times were read, if it has any. `labels` are the file's.
    """

    hour: float | None = None
    labels: Mapping[str, str] = {}


@attrs.frozen(kw_only=True)
class TreeSettings(ramopt.StateSpaceModel):
    """Once it is made, `file` is empty and the other keys hold the whole tree, as tables by name."""

    file: Path | Sequence[Path] | None = field(
        "An Open-PSA model exchange file, or a list of them. The other keys override what they define.",
        default=None,
        aliases=["files"],
    )
    hour: Duration | None = field(
        "One hour, the unit of a file's times. Only a tree made in Python needs it, for another time unit.",
        default=None,
    )
    gates: Mapping[str, Expression] = field(
        "When each gate is true, as an expression over gates, events and house events.", default={}
    )
    top: str | None = field("The gate that is studied. Default: the one that no other uses.", default=None)
    horizon: Duration | None = field(
        "The mission time. Not needed if every event has a fixed probability.",
        default=None,
        aliases=["mission_time"],
    )
    events: Sequence[EventRow] | Mapping[str, Event | Probability | str] = field(
        "The basic events, by name or as rows. A bare number is a probability.", default={}
    )
    house_events: Mapping[str, bool] = field("Switches that gates read, each true or false.", default={})
    common_cause: Sequence[CommonCauseRow] | Mapping[str, CommonCause] = field(
        "Groups of events that may fail together.", default={}
    )
    parameters: Mapping[str, Quantity | str] = field(
        "Numbers or formulas, which those of events and groups may read.", default={}
    )
    file_warnings: Sequence[str] = field(
        "What was assumed in reading the files. The reader fills it in, so that a stored study still warns.",
        default=(),
    )

    @classmethod
    def expand_shorthand(cls, table: Mapping[str, Any]) -> Mapping[str, Any]:
        return spelled_out(table)

    def __attrs_post_init__(self) -> None:
        if not self._is_read():
            of_files = dict(vars(self.gates)) if isinstance(self.gates, _Read) else {}
            super().__attrs_post_init__()
            vars(self.gates).update(of_files)
        elif findings := list(self._errors()):
            raise InputError(*findings)

    def validate(self) -> Iterator[Finding]:
        for key, kind in (("events", Event), ("common_cause", CommonCause)):
            rows = () if isinstance(given := getattr(self, key), Mapping) else given
            counts = collections.Counter(row.name for row in rows if row.name)
            if twice := [name for name, count in counts.items() if count > 1]:
                yield Finding(key, f'"{twice[0]}" is named twice. Rename one.')
            object.__setattr__(self, key, by_name(given, kind))
        if self.file is None and self.hour is not None:
            yield Finding("hour", 'it is only for reading a "file". Remove it.')
        elif self.file is None:
            object.__setattr__(self, "gates", _Read(self.gates))
            yield from self._errors()
        elif self.gates:
            yield Finding("file", "the tree has gates already. Give a file or gates, in a study of its own.")
        else:
            yield from self._take_in([self.file] if isinstance(self.file, Path) else self.file)

    def time_unit_errors(self, hour: float) -> Iterator[Finding]:
        """Whether the files were read for a study in which an hour is this long."""
        if not math.isclose(getattr(self.gates, "hour", None) or hour, hour, rel_tol=1e-5):
            mend = f'Make the tree with hour={hour:.17g}, or give it as a table with use = "fault-tree".'
            yield Finding("file", f"its times were read for another time unit than the study's. {mend}")

    def input_warnings(self) -> Iterator[Finding]:
        yield from (Finding("file", note) for note in self.file_warnings)
        for key in ("events", "house_events"):
            idle = [name for name in getattr(self, key) if name not in self._structure.names_read]
            yield from checks.unused(key, idle, "no gate reads it")
        stated = [*self._events.values(), *self._groups.values()] if self.parameters else []
        formulas = [text for event in stated for _, text in checks.formulas_of(event)]
        formulas += [given for given in self.parameters.values() if isinstance(given, str)]
        read = {name for text in formulas for name in names_in(parse(text))}
        yield from checks.unused(
            "parameters", [n for n in self.parameters if n not in read], "nothing reads it"
        )
        for name, group in self._groups.items():
            yield from (finding.under(f"common_cause.{name}") for finding in group_warnings(group))
            if idle := [member for member in group.members if member not in self._structure.names_read]:
                yield Finding(f"common_cause.{name}.members", f'no gate reads "{idle[0]}". Check its name.')

    @property
    def _events(self) -> Any:
        return self.events

    @property
    def _groups(self) -> Any:
        return self.common_cause

    @functools.cached_property
    def _structure(self) -> Structure:
        return structure_of(self.gates, self.top, self._events, self.house_events, self._groups)

    @functools.cached_property
    def _chances(self) -> Chances:
        return Chances(self._structure, self._events, self._groups, self.parameters)

    def _label(self, name: str) -> str:
        return getattr(self.gates, "labels", {}).get(name) or ramopt.in_words(name)

    def _is_read(self) -> bool:
        """Reading every key again would take most of the time of a sample's scenario."""
        return (
            type(self.gates) is _Read
            and self.file is None
            and self.hour is None
            and (self.horizon is None or (type(self.horizon) is float and 0 < self.horizon < float("inf")))
            and type(self.events) is type(self.common_cause) is dict
            and set(map(type, self._events.values())) <= {Event}
            and set(map(type, self._groups.values())) <= {CommonCause}
            and set(map(type, self.house_events.values())) <= {bool}
            and set(map(type, self.parameters.values())) <= {float, str}
        )

    def _take_in(self, files: Sequence[Path]) -> Iterator[Finding]:
        from ramopt_plugins.fault_tree.open_psa.reader import read_tree

        of_study = {
            key: getattr(self, key) for key in ("events", "house_events", "common_cause", "parameters")
        }
        tree = read_tree(files, self.hour or 1.0, of_study)
        gates = _Read(tree.keys["gates"])
        gates.labels = tree.labels
        gates.hour = (self.hour or 1.0) if tree.has_times else None
        for key, value in (tree.keys | {"file": None, "hour": None, "gates": gates}).items():
            object.__setattr__(self, key, value)
        yield from map(tree.locate, self._errors())

    def _errors(self) -> Iterator[Finding]:
        if not self.gates:
            yield Finding("gates", "missing. Give gates with events, or a file that defines gates.")
            return
        findings = [
            *checks.event_errors(self._events, self.parameters),
            *checks.groups_errors(self._groups, self._events, self.parameters),
        ]
        for name, given in self.parameters.items():
            if isinstance(given, str):
                findings += checks.formula_errors(given, f"parameters.{name}", self.parameters)
        try:
            if not findings and (changing := self._chances.changing) and self.horizon is None:
                reason = f'the chance of "{changing[0]}" changes with time'
                findings += [Finding("horizon", f'missing, and {reason}. Give one, as in "1 y".')]
        except InputError as error:
            findings += error.findings
        yield from findings
