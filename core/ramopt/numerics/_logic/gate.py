"""Gates as users state them."""

from collections.abc import Iterable, Sequence

import attrs

from ramopt.numerics._logic.walk import inputs_first


def _as_tuple(inputs: Iterable["Gate | str"]) -> Sequence["Gate | str"]:
    return tuple(inputs)


@attrs.frozen(eq=False, repr=False)
class Gate:
    """True if at least `need` of its inputs are true.

    Attributes:
        need: 1 is OR, and the number of the inputs is AND.
        inputs: Gates, or the names of events.
        weights: Whole numbers of any sign and size. Those of the true inputs must then add up to `need`.
        negated: Turns the outcome round.
    """

    need: int
    inputs: Sequence["Gate | str"] = attrs.field(converter=_as_tuple)
    weights: Sequence[int] | None = attrs.field(default=None, kw_only=True)
    negated: bool = attrs.field(default=False, kw_only=True)

    def simplified(self) -> "Gate | str":
        """The same condition as one would draw it, with no AND right under an AND, nor an OR under an OR.

        Only events are negated, each as `Gate(1, [event], negated=True)`. Weights are positive, or None if
        they make no difference. A constant has no inputs, and is true if its `need` is 0.
        """
        simple: dict[_Signed, Gate | str] = {}
        top: _Signed = (self, False)
        for item, is_negated in inputs_first(top, lambda signed: _as_vote(*signed)[1]):
            if isinstance(item, str):
                simple[item, is_negated] = Gate(1, [item], negated=True) if is_negated else item
                continue
            need, inputs, weights = _as_vote(item, is_negated)
            simple[item, is_negated] = _joined(need, [simple[signed] for signed in inputs], weights)
        return simple[top]


_Signed = tuple[Gate | str, bool]  # with whether it is negated


def _as_vote(item: Gate | str, is_negated: bool) -> tuple[int, list[_Signed], list[int]]:
    """The need, inputs and positive weights of a gate or its negation, as w·x is w − w·(not x)."""
    if isinstance(item, str):
        return 1, [], []
    need = item.need
    weights = [1] * len(item.inputs) if item.weights is None else list(item.weights)
    if item.negated != is_negated:  # a sum is below n just when its negative is at least 1 − n
        need, weights = 1 - need, [-weight for weight in weights]
    need -= sum(weight for weight in weights if weight < 0)
    inputs = [(source, weight < 0) for source, weight in zip(item.inputs, weights, strict=True) if weight]
    return need, inputs, [abs(weight) for weight in weights if weight]


def _joined(need: int, inputs: Sequence[Gate | str], weights: Sequence[int]) -> Gate | str:
    """A vote over inputs that are simplified already."""
    votes: dict[Gate | str, int] = {}
    for source, weight in zip(inputs, weights, strict=True):
        if isinstance(source, str) or source.inputs:
            votes[source] = votes.get(source, 0) + weight
        elif source.need == 0:
            need -= weight
    total = sum(votes.values())
    if not 0 < need <= total:
        return Gate(int(need > 0), ())
    lightest = min(votes.values())
    if lightest >= need:
        return _flattened(votes, is_and=False)
    if total - lightest < need:
        return _flattened(votes, is_and=True)
    if lightest == max(votes.values()):
        return Gate(-(-need // lightest), votes)
    return Gate(need, votes, weights=tuple(votes.values()))


def _flattened(inputs: Iterable[Gate | str], *, is_and: bool) -> Gate | str:
    members: dict[Gate | str, None] = {}
    for source in inputs:
        if isinstance(source, str) or source.negated or source.weights:
            members[source] = None
            continue
        is_alike = source.need == (len(source.inputs) if is_and else 1)
        members |= dict.fromkeys(source.inputs if is_alike else [source])
    return next(iter(members)) if len(members) == 1 else Gate(len(members) if is_and else 1, members)
