"""What the files define, and which definition a name means where it stands."""

from collections.abc import Collection

import attrs

from ramopt import Finding, InputError, suggest
from ramopt_plugins.fault_tree.open_psa.elements import Element

GATE, BASIC, HOUSE, PARAMETER, GROUP = "gate", "basic-event", "house-event", "parameter", "CCF-group"
_KINDS = {f"define-{kind}": kind for kind in (GATE, BASIC, HOUSE, PARAMETER, GROUP)}
_MORE_ATTRIBUTES = {PARAMETER: ("unit",), GROUP: ("model",)}


@attrs.define(eq=False)
class Definition:
    """`name` is the bare name of a public one, and the whole path of a private one."""

    kind: str
    name: str
    scope: str
    element: Element
    is_member: bool = False


class Definitions:
    """Gates and events share their names. Parameters have their own, and so have groups."""

    def __init__(self) -> None:
        self.all: list[Definition] = []
        self.members: dict[str, list[str]] = {}
        self.findings: list[Finding] = []
        self._by_name: dict[tuple[str, str], Definition] = {}
        self._by_path: dict[tuple[str, str], Definition] = {}

    def add_all(self, container: Element, scope: str = "", role: str = "public") -> None:
        for element in container.children:
            try:
                if element.tag in _KINDS:
                    kind = _KINDS[element.tag]
                    element.allow("name", "role", *_MORE_ATTRIBUTES.get(kind, ()))
                    self._add(kind, element, scope, _role(element, role))
                elif element.tag in ("define-fault-tree", "define-component"):
                    element.allow("name", "role")
                    self.add_all(element, f"{scope}{_name(element)}.", _role(element, role))
                elif element.tag == "model-data":
                    self.add_all(element, scope, role)
                else:
                    raise element.not_read()
            except InputError as error:
                self.findings += error.findings

    def find(self, reference: Element, scope: str, kind: str) -> Definition | None:
        """Its own container comes first, then what is public, and then the containers round it."""
        name, space = reference.get("name"), _space(kind)
        definition = self._by_path.get((space, scope + name)) or self._by_name.get((space, name))
        while scope and not definition:
            scope = scope[: scope.rfind(".", 0, -1) + 1]
            definition = self._by_path.get((space, scope + name))
        if definition and kind not in ("event", definition.kind):
            raise reference.refusal(
                f'"{name}" is defined as a {definition.kind}, not as a {kind}. Correct the tag.'
            )
        return definition

    def undefined(self, reference: Element, kind: str, of_study: Collection[str]) -> InputError:
        name = reference.get("name")
        known = [each.name for each in self.all if _space(each.kind) == _space(kind)]
        hint = suggest(name, [*known, *of_study]) if len(self.findings) < 10 else ""
        return reference.refusal(
            f'the {kind} "{name}" is not defined. Define it, or add its file. {hint}'.strip()
        )

    def _add(self, kind: str, element: Element, scope: str, role: str, is_member: bool = False) -> str:
        path = scope + _name(element)
        definition = Definition(
            kind, path if role == "private" else _name(element), scope, element, is_member
        )
        for known, key in ((self._by_name, definition.name), (self._by_path, path)):
            if (first := known.setdefault((_space(kind), key), definition)) is not definition:
                raise element.refusal(f'"{key}" is defined already, in {first.element.place}. Keep one.')
        self.all.append(definition)
        if kind == GROUP:
            listed = [each for part in element.children if part.tag == "members" for each in part.children]
            if others := [each for each in listed if each.tag != BASIC]:
                raise others[0].not_read()
            self.members[definition.name] = [self._add(BASIC, each, scope, role, True) for each in listed]
        return definition.name


def _space(kind: str) -> str:
    return kind if kind in (PARAMETER, GROUP) else "event"


def _name(element: Element) -> str:
    if "`" in (name := element.get("name")) or not name.isprintable():
        raise element.refusal("a name cannot hold a backtick or a control character. Rename it.")
    return name


def _role(element: Element, inherited: str) -> str:
    if (role := element.attributes.get("role", inherited)) not in ("public", "private"):
        raise element.refusal(f'the role is "{role}". Give public or private.')
    return role
