"""From files to the keys of a tree, with the study's own entries in place of theirs."""

import contextlib
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

import attrs

from ramopt import Expression, Finding, InputError, suggest
from ramopt_plugins.fault_tree.events import CommonCause, Event, overridden
from ramopt_plugins.fault_tree.open_psa.definitions import (
    BASIC,
    GATE,
    GROUP,
    HOUSE,
    PARAMETER,
    Definition,
    Definitions,
)
from ramopt_plugins.fault_tree.open_psa.elements import Element, read_root
from ramopt_plugins.fault_tree.open_psa.logic import Logic
from ramopt_plugins.fault_tree.open_psa.numbers import Numbers

_KEYS = {
    GATE: "gates",
    BASIC: "events",
    HOUSE: "house_events",
    PARAMETER: "parameters",
    GROUP: "common_cause",
}
_METHODS = {"beta-factor": "beta", "MGL": "mgl", "alpha-factor": "alpha", "phi-factor": "phi"}


@attrs.frozen
class Tree:
    """`places` has the element of each path that only a file defines."""

    keys: dict[str, Any]
    places: Mapping[str, Element]
    labels: Mapping[str, str]
    has_times: bool

    def locate(self, finding: Finding) -> Finding:
        path = finding.at
        while path and path not in self.places:
            path = path.rpartition(".")[0]
        return self.places[path].refusal(str(finding)).findings[0] if path else finding


def read_tree(files: Sequence[Path], hour: float, overrides: Mapping[str, Mapping[str, Any]]) -> Tree:
    definitions = Definitions()
    for file in files:
        definitions.add_all(read_root(file))
    _refuse(definitions.findings)
    members = [member for group in overrides["common_cause"].values() for member in group.members]
    of_study = dict.fromkeys([*overrides["events"], *overrides["house_events"], *members])
    logic, numbers = Logic(definitions, of_study), Numbers(definitions, hour, overrides["parameters"])
    keys = _keys_of(definitions, logic, numbers)
    for definition in definitions.all:
        is_bare = definition.kind == BASIC and not definition.is_member and not definition.element.children
        if is_bare and definition.name in logic.first_uses and definition.name not in of_study:
            message = (
                f'"{definition.name}" has no probability. Give it one here, or under "events" in the study.'
            )
            definitions.findings += definition.element.refusal(message).findings
    _refuse(definitions.findings)
    places = {
        f"{_KEYS[definition.kind]}.{definition.name}": definition.element
        for definition in definitions.all
        if definition.name not in overrides.get(_KEYS[definition.kind], ())
    }
    labels = {
        definition.name: " ".join(definition.element.label.split())
        for definition in sorted(
            definitions.all, key=lambda definition: definition.kind != GROUP
        )  # an event may share a group's name
        if definition.element.label and definition.kind != PARAMETER
    }
    tree = Tree(keys, places, labels, numbers.has_times)
    for name, text in logic.gates.items():
        try:
            keys["gates"][name] = Expression(text)
        except InputError as error:
            raise InputError(*map(tree.locate, error.under(f"gates.{name}").findings)) from None
    _refuse(
        list(
            _override(
                keys, overrides, {*logic.first_uses, *(definition.name for definition in definitions.all)}
            )
        )
    )
    keys["file_warnings"] = tuple(numbers.notes.texts())
    return tree


def _keys_of(definitions: Definitions, logic: Logic, numbers: Numbers) -> dict[str, Any]:
    keys: dict[str, Any] = {key: {} for key in _KEYS.values()} | {"parameters": numbers.parameters}
    for definition in definitions.all:
        with _noting(definitions.findings):
            if definition.kind == GATE:
                logic.add(definition)
            elif definition.kind == PARAMETER:
                numbers.add_parameter(definition)
            elif definition.kind == HOUSE:
                keys["house_events"][definition.name] = _state(definition.element)
            elif definition.kind == GROUP:
                keys["common_cause"][definition.name] = _group(
                    definition, definitions.members[definition.name], numbers
                )
            elif definition.element.children:
                keys["events"][definition.name] = Event(
                    **numbers.event_keys(definition.element.only_child(), definition)
                )
    return keys


def _override(
    keys: dict[str, Any], own: Mapping[str, Mapping[str, Any]], known: set[str]
) -> Iterator[Finding]:
    groups = keys["common_cause"] | dict(own["common_cause"])
    for key in ("house_events", "parameters", "common_cause", "events"):
        for name, new in own[key].items():
            if key in ("events", "house_events") and name not in known:
                yield Finding(f"{key}.{name}", f"the file has no such event. {suggest(name, sorted(known))}")
            old = keys[key].get(name)
            if key == "events" and old is None:
                old = _as_in_its_group(name, [keys["common_cause"][each] for each in groups])
            keys[key][name] = overridden(old, new) if isinstance(old, Event) else new


def _as_in_its_group(name: str, groups: Sequence[CommonCause]) -> Event | None:
    for group in groups:
        if name in group.members:
            return Event(**{key: getattr(group, key) for key in attrs.fields_dict(Event)})
    return None


def _state(house: Element) -> bool:
    if house.children and house.only_child().tag != "constant":
        raise house.only_child().not_read()
    return bool(house.children) and house.only_child().truth()


def _group(group: Definition, members: Sequence[str], numbers: Numbers) -> CommonCause:
    element = group.element
    if (model := element.get("model")) not in _METHODS:
        raise element.refusal(f'the model "{model}" is not read. {suggest(model, _METHODS)}')
    parts = [
        each for part in element.children for each in (part.children if part.tag == "factors" else [part])
    ]
    if others := [each for each in parts if each.tag not in ("members", "distribution", "factor")]:
        raise others[0].not_read()
    totals = [each for each in parts if each.tag == "distribution"]
    factors = [each for each in parts if each.tag == "factor"]
    if len(totals) != 1 or not factors:
        raise element.refusal("a group needs one <distribution>, and its factors. Correct it.")
    level = first = {"beta": len(members), "mgl": 2}.get(method := _METHODS[model], 1)
    by_level = {}
    for factor in factors:
        factor.allow("level")
        level = factor.whole_number("level") if "level" in factor.attributes else level
        by_level[level] = numbers.value(factor.only_child(), group)
        level += 1
    if sorted(by_level) != list(range(first, first + len(factors))) or max(by_level) > len(members):
        raise element.refusal(
            f"the factors' levels must go up by one from {first}, to {len(members)} at most."
        )
    values = tuple(by_level[level] for level in sorted(by_level))
    keys = numbers.event_keys(totals[0].only_child(), group)
    keys[method] = values[0] if method == "beta" else values
    return CommonCause(members=tuple(members), **keys)


def _refuse(findings: Sequence[Finding]) -> None:
    if findings:
        raise InputError(*findings)


@contextlib.contextmanager
def _noting(findings: list[Finding]) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        findings += error.findings
