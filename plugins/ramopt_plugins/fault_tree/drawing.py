"""The top of the tree as a drawing, with the house events put in."""

import collections
from collections.abc import Callable

from ramopt import Drawing, Line, Node
from ramopt.numerics import Gate
from ramopt_plugins.fault_tree.structure import Structure

_MOST_NODES = 120
_MOST_INPUTS = 20


def draw_tree(structure: Structure, label_of: Callable[[str], str]) -> Drawing:
    """Level by level from the top, until there are enough nodes."""
    tree = _Tree(structure, label_of)
    while tree.waiting:
        tree.draw_next()
    notes = ["What the house events switch off is left out."] if structure.houses else []
    if tree.is_cut:
        notes.append(f"Only the top is drawn. The whole tree has {len(structure.events):,} events.")
    note = " ".join(notes)
    return Drawing(title="The fault tree", kind="tree", nodes=tree.nodes, lines=tree.lines, note=note)


class _Tree:
    """A node is named by its number, since an event may stand under several gates."""

    def __init__(self, structure: Structure, label_of: Callable[[str], str]) -> None:
        self._structure, self._label = structure, label_of
        self._opened: set[str] = set()
        self.nodes: list[Node] = []
        self.lines: list[Line] = []
        # A name, a part of a gate's expression, or the number of inputs that are left out.
        self.waiting: collections.deque[Gate | str | int] = collections.deque([structure.top])
        self.is_cut = False

    def draw_next(self) -> None:
        item, number = self.waiting.popleft(), str(len(self.nodes))
        if isinstance(item, int):
            self.nodes.append(Node(name=number, label=f"{item:,} more inputs", style="spare"))
        elif isinstance(item, Gate):
            self._draw_gate(number, "", item)
        elif item not in self._structure.gates:
            group = self._structure.group_of.get(item)
            note = f"common cause: {self._label(group)}" if group else ""
            self.nodes.append(Node(name=number, label=self._label(item), note=note, shape="round"))
        elif item in self._opened:
            self.nodes.append(Node(name=number, label=self._label(item), note="drawn elsewhere"))
        else:
            self._opened.add(item)
            self._draw_gate(number, self._label(item), self._structure.over_its_inputs(item))

    def _draw_gate(self, number: str, label: str, gate: Gate | str) -> None:
        kind = "" if isinstance(gate, str) else _kind_of(gate)
        inputs: list[Gate | str | int] = [gate] if isinstance(gate, str) else list(gate.inputs)
        weights = (None if isinstance(gate, str) else gate.weights) or ()
        if len(inputs) > _MOST_INPUTS:
            inputs[_MOST_INPUTS - 1 :] = [len(inputs) - _MOST_INPUTS + 1]
            weights = weights[: _MOST_INPUTS - 1]
            self.is_cut = True
        first_input = len(self.nodes) + 1 + len(self.waiting)
        if inputs and first_input + len(inputs) > _MOST_NODES:
            kind, inputs = f"{kind}, not opened".lstrip(", "), []
            self.is_cut = True
        self.nodes.append(Node(name=number, label=label or kind, note=kind if label else ""))
        for index in range(len(inputs)):
            weight = f"× {weights[index]}" if index < len(weights) else ""
            self.lines.append(Line(source=number, target=str(first_input + index), label=weight))
        self.waiting.extend(inputs)


def _kind_of(gate: Gate) -> str:
    count = len(gate.inputs)
    if not count:
        return "never true" if gate.need else "always true"
    if gate.negated:
        return "NOT"
    if gate.weights:
        return f"sum of at least {gate.need}"
    return "OR" if gate.need == 1 else "AND" if gate.need == count else f"{gate.need} of {count}"
