"""The logic of `up` as blocks in series, in parallel and under votes."""

from collections import Counter
from collections.abc import Collection

from ramopt import Drawing, Node, format_number, in_words
from ramopt.numerics import Gate

_MOST_NODES = 900
_DEEPEST = 20

Input = tuple[Gate | str, bool, int]  # what it is, whether it must be true, and its weight


def draw(up: Gate | str, parts: Collection[str]) -> Drawing:
    blocks = _Blocks()
    top = blocks.node(up, is_true=True)
    notes = []
    if max(blocks.drawn.values(), default=0) > 1:
        notes.append("A part that is drawn more than once is still one part.")
    if blocks.has_weights:
        notes.append("Weights are scaled to whole numbers.")
    if blocks.is_cut:
        notes.append("The logic is too large to draw whole.")
    elif len(blocks.drawn) < len(parts):
        notes.append("Parts that cannot stop the plant are left out.")
    return Drawing(title="Block diagram", nodes=top.series or [top], note=" ".join(notes))


class _Blocks:
    """Gates may share inputs, and so unfold into far more nodes than there are gates. It stops in time."""

    def __init__(self) -> None:
        self.drawn = Counter[str]()
        self.is_cut = False
        self.has_weights = False
        self._room = _MOST_NODES

    def node(self, logic: Gate | str, is_true: bool, depth: int = 0, weight: str = "") -> Node:
        """The block that works while the logic is true, or else while it is false."""
        while isinstance(logic, Gate):
            need, inputs = _vote(logic, is_true)
            total = sum(weight for _, _, weight in inputs)
            if len(inputs) != 1 or not 0 < need <= total:
                return self._group(need, inputs, depth, weight)
            logic, is_true, _ = inputs[0]
        self._room -= 1
        self.drawn[logic] += 1
        if is_true:
            return Node(label=in_words(logic), note=weight)
        return Node(label=in_words(logic), note=_listed("while down", weight), style="down")

    def _group(self, need: int, inputs: list[Input], depth: int, own_weight: str) -> Node:
        self._room -= 1
        weights = [weight for _, _, weight in inputs]
        if not 0 < need <= sum(weights):
            return Node(label="Always" if need <= 0 else "Never", note=own_weight, shape="round")
        needs_all = sum(weights) - min(weights) < need
        needs_one = min(weights) >= need
        is_weighted = len(set(weights)) > 1 and not needs_all and not needs_one
        nodes: list[Node] = []
        for logic, is_true, weight in inputs:
            if self._room <= 0 or depth >= _DEEPEST:
                self._room -= 1
                self.is_cut = True
                nodes.append(Node(label=f"{format_number(len(inputs) - len(nodes))} more"))
                break
            note = f"weight {format_number(weight)}" if is_weighted else ""
            nodes.append(self.node(logic, is_true, depth + 1, note))
        if needs_all:
            return Node(note=own_weight, series=nodes)
        if is_weighted:
            self.has_weights = True
            vote = f"a weight of {format_number(need)} needed"
        else:
            vote = f"{1 if needs_one else -(-need // weights[0])} of {len(inputs)} needed"
        return Node(note=_listed(vote, own_weight), parallel=nodes)


def _vote(gate: Gate, is_true: bool) -> tuple[int, list[Input]]:
    """The weight that is needed, and inputs with positive weights. Any negation moves down to them."""
    need, weights = gate.need, gate.weights or [1] * len(gate.inputs)
    if gate.negated == is_true:  # the sum must stay below the need
        need, weights = 1 - need, [-weight for weight in weights]
    # −w for a true input is w for a false one, less w.
    need -= sum(weight for weight in weights if weight < 0)
    weighted = zip(gate.inputs, weights, strict=True)
    return need, [(logic, weight > 0, abs(weight)) for logic, weight in weighted if weight]


def _listed(*notes: str) -> str:
    return ", ".join(filter(None, notes))
