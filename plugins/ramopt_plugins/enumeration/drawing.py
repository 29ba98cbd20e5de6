"""A fleet as its units in parallel, and the output `availability` as a block diagram."""

import collections
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from fractions import Fraction

import attrs

from ramopt import Drawing, InputError, Node, format_number, in_words
from ramopt.numerics import Gate
from ramopt_plugins.enumeration.components import Component
from ramopt_plugins.enumeration.gated import as_gates
from ramopt_plugins.enumeration.logic import CAPACITY, Logic
from ramopt_plugins.enumeration.terms import Sum

_MOST_KINDS = 40
_MOST_NODES = 500
_MOST_TERMS = 200  # of a sum that is taken apart
_MOST_COPIES = 60
_MOST_COPIES_WITH_ARITHMETIC = 12  # which may take a truth table
_ARITHMETIC = re.compile(r"[*/%]|\b(exp|log|sqrt)\s*\(")


def draw_plant(logic: Logic, components: Sequence[Component]) -> Iterator[Drawing]:
    """Nothing where neither picture would be true."""
    by_name = {component.name: component for component in components}
    with_steady = attrs.evolve(logic, components=tuple(by_name), steady=())
    if blocks := _block_diagram(with_steady, by_name):
        yield blocks
    if fleet := _fleet(with_steady, by_name):
        yield fleet


def _fleet(logic: Logic, components: Mapping[str, Component]) -> Drawing | None:
    quantity, sizes = (CAPACITY, dict(logic.capacities)) if logic.capacities else _first_sum(logic)
    if not sizes:
        return None
    totals = {name: size * components[name].count for name, size in sizes.items()}
    drawn = sorted(totals, key=totals.__getitem__, reverse=True)[:_MOST_KINDS]
    nodes = [
        Node(label=in_words(name), note=f"{components[name].count:,} × {format_number(sizes[name])}")
        for name in drawn
    ]
    if others := totals.keys() - set(drawn):
        rest = math.fsum(totals[name] for name in others)
        nodes.append(Node(label=f"{len(others):,} more", note=f"{format_number(rest)} in all"))
    whole = f"{format_number(math.fsum(totals.values()))} with all up"
    fleet = Node(label=in_words(quantity), note=whole, parallel=nodes)
    return Drawing(
        title="The fleet", nodes=[fleet], note="Each box has its units, and what one of them adds."
    )


def _first_sum(logic: Logic) -> tuple[str, dict[str, float]]:
    """A section or output that adds up all the components with weights, as in `200 * large + 40 * small`."""
    if len(logic.components) > _MOST_TERMS:
        return "", {}
    parameters = dict(logic.parameters)
    for name, expression in (*logic.sections, *logic.outputs):
        if "*" not in expression.text or set(expression.names) - parameters.keys() != set(logic.components):
            continue
        copies = {component: Sum({index: Fraction(1)}) for index, component in enumerate(logic.components)}
        total = expression.evaluate(parameters | copies)
        if isinstance(total, Sum) and not total.constant and min(total.weights.values(), default=0) > 0:
            return name, {logic.components[index]: float(size) for index, size in total.weights.items()}
    return "", {}


def _block_diagram(logic: Logic, components: Mapping[str, Component]) -> Drawing | None:
    if "availability" not in dict(logic.outputs):
        return None
    behind = logic.behind("availability")
    copies = sum(components[name].count for name in behind.components)
    texts = [expression.text for _, expression in (*behind.sections, *behind.statuses, *behind.outputs)]
    has_arithmetic = behind.capacities or any(map(_ARITHMETIC.search, texts))
    if behind.profile or copies > (_MOST_COPIES_WITH_ARITHMETIC if has_arithmetic else _MOST_COPIES):
        return None
    blocks = _Blocks([components[name] for name in behind.components])
    try:
        works = as_gates(behind, "availability", blocks.events).gate
        plant = blocks.node_of(Gate(1, [works]).simplified())
    except (InputError, _NoBlockDiagramError):
        return None
    notes = ["Availability is 0 when no path of working components is left."]
    if max(blocks.uses.values()) > 1:
        notes.append("Boxes of one name are the same component.")
    if others := len(components) - len(behind.components):
        notes.append(f"It does not depend on {others:,} of the {len(components):,} components.")
    return Drawing(title="What must work", nodes=plant.series or [plant], note=" ".join(notes))


class _NoBlockDiagramError(Exception):
    """The condition has weights, is constant, gains from a failure, or takes too many nodes."""


class _Blocks:
    """An event is that one copy works."""

    def __init__(self, components: Sequence[Component]) -> None:
        self.events: dict[str, list[Gate | str]] = {}
        self.uses: collections.Counter[str] = collections.Counter()
        self._nodes: dict[str, Node] = {}
        for component in components:
            note = "never fails" if component.mtbf == math.inf else ""
            self.events[component.name] = []
            for copy in range(1, component.count + 1):
                label = in_words(component.name) + (f" ({copy})" if component.count > 1 else "")
                event = str(len(self._nodes))
                self.events[component.name].append(event)
                self._nodes[event] = Node(label=label, note=note)

    def node_of(self, gate: Gate | str) -> Node:
        gate = _factored(gate)
        if isinstance(gate, str):
            self.uses[gate] += 1
            return self._nodes[gate]
        if gate.negated or gate.weights or not gate.inputs or self.uses.total() > _MOST_NODES:
            raise _NoBlockDiagramError
        members = [self.node_of(source) for source in gate.inputs]
        if gate.need == len(members):
            return Node(series=members)
        return Node(parallel=members, note=f"{gate.need} of {len(members)}" if gate.need > 1 else "")


def _factored(gate: Gate | str) -> Gate | str:
    """What every branch of a vote needs goes in series before it."""
    if isinstance(gate, str) or gate.weights or gate.need == len(gate.inputs) or not gate.inputs:
        return gate
    branches = [_in_series(source) for source in gate.inputs]
    common = [member for member in branches[0] if all(member in branch for branch in branches)]
    if not common:
        return gate
    rests = [[member for member in branch if member not in common] for branch in branches]
    vote = Gate(gate.need, [Gate(len(rest), rest) for rest in rests])
    return Gate(len(common) + 1, [*common, vote]).simplified()


def _in_series(gate: Gate | str) -> Sequence[Gate | str]:
    if isinstance(gate, str) or gate.negated or gate.weights or gate.need < len(gate.inputs):
        return [gate]
    return gate.inputs
