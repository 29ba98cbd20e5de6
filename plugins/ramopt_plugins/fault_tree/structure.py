"""A tree's logic, apart from its numbers. It is kept, so that a search builds its diagram once."""

import collections
import functools
import operator
from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from typing import Any

import attrs

from ramopt import Expression, Finding, InputError, errors_under, format_names, suggest
from ramopt.numerics import DecisionDiagram, Gate, Logic
from ramopt_plugins.fault_tree.checks import gate_errors
from ramopt_plugins.fault_tree.common_cause import shared_events, sizes_of
from ramopt_plugins.fault_tree.events import CommonCause
from ramopt_plugins.fault_tree.ordering import inputs_first

_MOST_KEPT = 32
_MOST_NAMED = 8

Groups = tuple[tuple[str, tuple[str, ...], tuple[int, ...]], ...]


class Structure:
    """Making one checks the names. `events` has the independent events under the top.

    `shared` has, by group, the members of each event that fails several.
    """

    def __init__(
        self,
        gates: Mapping[str, Expression],
        top: str | None,
        events: Collection[str],
        houses: Mapping[str, bool],
        groups: Groups,
    ) -> None:
        self.gates, self.houses = gates, houses
        self.shared = {name: shared_events(name, members, sizes) for name, members, sizes in groups}
        self.group_of = {member: name for name, members, _ in groups for member in members}
        self._causes = {member: [member] for member in self.group_of}
        for shared in self.shared.values():
            for name, members in shared.items():
                for member in members:
                    self._causes[member].append(name)
        self._inputs = {name: gate.names for name, gate in gates.items()}
        self.names_read = {name for inputs in self._inputs.values() for name in inputs}
        if findings := [*self._name_errors(dict.fromkeys([*events, *self._causes])), *gate_errors(gates)]:
            raise InputError(*findings)
        order = inputs_first(self._inputs, "gates")
        self.top = self._checked_top(top)
        needed = {self.top: None}
        for name in reversed(order):
            if name in needed:
                needed |= dict.fromkeys(self._inputs[name])
        self._order = [name for name in order if name in needed]
        basic = (name for name in needed if name not in gates and name not in houses)
        self.events = dict.fromkeys(event for name in basic for event in self._causes.get(name, [name]))
        self._outcomes: dict[str, Any] = {}

    def __getstate__(self) -> dict[str, Any]:
        return vars(self) | {"_outcomes": {}}  # a worker builds a diagram about as soon as it reads one

    @property
    def diagram(self) -> DecisionDiagram:
        diagram: DecisionDiagram = self._once("diagram", lambda: DecisionDiagram(self._meanings()[self.top]))
        return diagram

    def count_cut_sets(self) -> float:
        return float(self._once("cut sets", self.diagram.count_cut_sets))

    def fixed_gates(self) -> dict[str, bool]:
        """Those that cannot change though all their inputs can, such as a vote for 3 out of 2."""
        fixed = {
            name: state
            for name, meaning in self._meanings().items()
            if (state := _state(meaning)) is not None
        }
        return {
            name: state
            for name, state in fixed.items()
            if self._inputs.get(name) and fixed.keys().isdisjoint(self._inputs[name])
        }

    def over_its_inputs(self, gate: str) -> Gate | str:
        """One gate in its simplest form, over the names that it reads, with the fixed ones put in."""
        meanings = self._meanings()
        states = {name: _state(meanings.get(name, name)) for name in self._inputs[gate]}
        constants = {name: float(state) for name, state in states.items() if state is not None}
        return Gate(1, [Logic(self.gates[gate], constants).gate]).simplified()

    def event_in_words(self, event: str, label_of: Callable[[str], str]) -> str:
        for group, shared in self.shared.items():
            if event in shared:
                members = "common cause" if len(shared) == 1 else " and ".join(map(label_of, shared[event]))
                return f"{label_of(group)}: {members}"
        return f"{label_of(event)} alone" if event in self.group_of else label_of(event)

    def _meanings(self) -> dict[str, Any]:
        meanings: dict[str, Any] = self._once("gates", self._translate)
        return meanings

    def _once(self, key: str, work: Callable[[], Any]) -> Any:
        """A refusal is remembered too, since it takes longest."""
        if key not in self._outcomes:
            try:
                self._outcomes[key] = work()
            except InputError as error:
                self._outcomes[key] = InputError(*error.findings)
        if isinstance(outcome := self._outcomes[key], InputError):
            raise InputError(*outcome.findings)
        return outcome

    def _translate(self) -> dict[str, Any]:
        meanings: dict[str, Any] = {name: float(state) for name, state in self.houses.items()}
        meanings |= {member: Gate(1, causes) for member, causes in self._causes.items()}
        for name in self._order:
            with errors_under(f"gates.{name}"):
                logic = Logic(self.gates[name], meanings)
                if logic.may_be_undefined:
                    raise InputError("it is not a number for some states of its inputs. Check its divisions.")
                meanings[name] = logic.gate
        return meanings

    def _name_errors(self, events: Collection[str]) -> Iterator[Finding]:
        shared = [name for of_group in self.shared.values() for name in of_group]
        known = collections.Counter([*self.gates, *events, *self.houses, *shared])
        for name in (name for name, count in known.items() if count > 1):
            key = "gates" if name in self.gates else "house_events" if name in self.houses else "events"
            yield Finding(f"{key}.{name}", "another gate or event has this name. Rename one.")
        for name in shared:
            del known[name]
        for name, inputs in self._inputs.items():
            if not inputs or not all(source in known for source in inputs):
                yield from self.gates[name].unknown_names(known, f"gates.{name}")

    def _checked_top(self, top: str | None) -> str:
        roots = [name for name in self.gates if name not in self.names_read]
        if top is None and len(roots) > 1:
            named = format_names(roots, _MOST_NAMED)
            raise InputError(
                Finding("top", f"no gate uses these {len(roots)}: {named}. Name one as the top.")
            )
        if top is not None and top not in self.gates:
            raise InputError(Finding("top", f'there is no gate "{top}". {suggest(top, self.gates)}'))
        return roots[0] if top is None else top


def _state(meaning: Gate | str | float) -> bool | None:
    """None for what depends on events."""
    if isinstance(meaning, Gate):
        return None if meaning.inputs else (meaning.need <= 0) != meaning.negated
    return None if isinstance(meaning, str) else bool(meaning)


def structure_of(
    gates: Mapping[str, Expression],
    top: str | None,
    events: Collection[str],
    houses: Mapping[str, bool],
    groups: Mapping[str, CommonCause],
) -> Structure:
    texts = tuple(map(operator.attrgetter("text"), gates.values()))
    shapes = tuple((name, tuple(group.members), sizes_of(group)) for name, group in groups.items())
    return kept_structure(
        _Key((tuple(gates), texts), gates), top, tuple(events), tuple(houses.items()), shapes
    )


@attrs.frozen
class _Key:
    """Texts hash far quicker than expressions do."""

    texts: tuple[tuple[str, ...], ...]
    gates: Mapping[str, Expression] = attrs.field(eq=False)


@functools.lru_cache(maxsize=_MOST_KEPT)
def kept_structure(
    key: _Key, top: str | None, events: Sequence[str], houses: Sequence[tuple[str, bool]], groups: Groups
) -> Structure:
    return Structure(key.gates, top, events, dict(houses), groups)
