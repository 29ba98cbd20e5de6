"""The plain circuit that gates come down to.

A literal is twice a node's number, plus one for its negation. Node 0 is truth, and the events come next.
"""

from collections.abc import Hashable, Iterable, Sequence

import attrs

from ramopt.numerics._logic.gate import Gate
from ramopt.numerics._logic.walk import inputs_first

TRUE, FALSE = 0, 1


@attrs.frozen
class Vote:
    """Positive weights by literal. An OR is stored as the negation of an AND."""

    need: int
    weights: dict[int, int]

    @classmethod
    def of_all(cls, literals: Iterable[int]) -> "Vote":
        weights = dict.fromkeys(literals, 1)
        return cls(len(weights), weights)

    @property
    def is_and(self) -> bool:
        return self.need == sum(self.weights.values())


class Circuit:
    """Events and votes, with no constant, no gate of one input and no gate twice."""

    def __init__(self, top: Gate | str) -> None:
        stated: list[Gate | str] = list(inputs_first(top, _stated_inputs))
        self.events = tuple(item for item in stated if isinstance(item, str))
        self.votes: dict[int, Vote] = {}
        self._known: dict[Hashable, int] = {}
        literals: dict[Gate | str, int] = {name: 2 * node for node, name in enumerate(self.events, 1)}
        for gate in stated:
            if isinstance(gate, Gate):
                weights = [1] * len(gate.inputs) if gate.weights is None else map(int, gate.weights)
                terms = zip([literals[item] for item in gate.inputs], weights, strict=True)
                literals[gate] = self._literal(int(gate.need), terms) ^ gate.negated
        self.top = literals[top]

    def inputs(self, node: int) -> list[int]:
        return [literal >> 1 for literal in self.votes[node].weights] if node in self.votes else []

    def nodes(self) -> list[int]:
        """Those that the top depends on, each after its inputs."""
        return list(inputs_first(self.top >> 1, self.inputs))

    def add(self, vote: Vote) -> int:
        """The literal of a new node."""
        node = 1 + len(self.events) + len(self.votes)
        self.votes[node] = vote
        return 2 * node

    def _literal(self, need: int, terms: Iterable[tuple[int, int]]) -> int:
        need, weights = _positive_terms(need, terms)
        total = sum(weights.values())
        if need <= 0 or need > total:
            return TRUE if need <= 0 else FALSE
        if len(weights) == 1:
            return next(iter(weights))
        lightest = min(weights.values())
        if lightest >= need:
            return self._shared(Vote.of_all(literal ^ 1 for literal in weights)) ^ 1
        return self._shared(Vote.of_all(weights) if total - lightest < need else Vote(need, weights))

    def _shared(self, vote: Vote) -> int:
        key = (vote.need, frozenset(vote.weights.items()))
        if key not in self._known:
            self._known[key] = self.add(vote)
        return self._known[key]


def _stated_inputs(item: Gate | str) -> Sequence[Gate | str]:
    return item.inputs if isinstance(item, Gate) else ()


def _positive_terms(need: int, terms: Iterable[tuple[int, int]]) -> tuple[int, dict[int, int]]:
    """The same condition with each node once, as w·(not x) is w − w·x."""
    signed: dict[int, int] = {}
    for literal, weight in terms:
        need -= weight * (literal & 1)
        signed[literal & ~1] = signed.get(literal & ~1, 0) + (-weight if literal & 1 else weight)
    need -= signed.pop(TRUE, 0)
    need -= sum(weight for weight in signed.values() if weight < 0)
    return need, {literal + (weight < 0): abs(weight) for literal, weight in signed.items() if weight}
