"""The expression `flow` as a balanced tree, so that a stage's change reaches the top in few steps."""

import itertools
from collections.abc import Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from ramopt import Expression, Finding, InputError
from ramopt_plugins.production.records import GREATEST, LEAF, LEAST, NODE, NONE, PRODUCT, SUM, as_records

_OPERATIONS = {np.minimum: LEAST, np.maximum: GREATEST, np.add: SUM, np.multiply: PRODUCT}
# With these, a failure can never raise production, and so every loss has a culprit.
_ALLOWED = "Use stages, numbers of at least 0, +, *, min, max, and division by a number."


@attrs.frozen(eq=False)
class _Term(np.lib.mixins.NDArrayOperatorsMixin):
    """It stands for a stage's output while the expression is evaluated, and records what is done to it."""

    operation: int = LEAF
    operands: tuple["_Term", ...] = ()
    stage: int = NONE
    value: float = 0.0
    ndim = 0

    def __array_ufunc__(self, function: Any, method: str, *operands: Any, **options: Any) -> "_Term":
        if function is np.divide and not isinstance(operands[1], _Term) and operands[1] > 0:
            function, operands = np.multiply, (operands[0], 1 / operands[1])
        if function not in _OPERATIONS:
            raise InputError(Finding("flow", f"it does something that a flow cannot. {_ALLOWED}"))
        operation = _OPERATIONS[function]
        parts = (
            term.operands if term.operation == operation else (term,) for term in map(_as_term, operands)
        )
        return _Term(operation, tuple(itertools.chain.from_iterable(parts)))


def _as_term(operand: Any) -> _Term:
    if isinstance(operand, _Term):
        return operand
    if operand < 0:
        raise InputError(Finding("flow", f"it holds a negative number. {_ALLOWED}"))
    return _Term(value=float(operand))


def flow_findings(flow: Expression, stages: Sequence[str]) -> Iterator[Finding]:
    if unknown := list(flow.unknown_names(stages, "flow")):
        yield from unknown
    elif not flow.names:
        yield Finding("flow", 'it names no stage. Write one such as "min(inlet, train_a + train_b)".')
    else:
        try:
            flow_tree(flow, stages)
        except InputError as error:
            yield from error.findings


def flow_tree(flow: Expression | None, stages: Sequence[str]) -> tuple[Any, list[int]]:
    """The nodes, of which the last is the top, and each stage's first leaf."""
    terms = {name: _Term(stage=index) for index, name in enumerate(stages)}
    top = flow.evaluate(terms) if flow else _Term(LEAST, tuple(terms.values()))
    nodes: list[dict[str, float]] = []
    leaves = [NONE] * len(stages)

    def add(operation: int, operands: Sequence[_Term]) -> int:
        node: dict[str, float] = dict.fromkeys(("left", "right", "parent", "stage", "twin"), NONE)
        if len(operands) > 1:
            half = len(operands) // 2
            left, right = add(operation, operands[:half]), add(operation, operands[half:])
            nodes[left]["parent"] = nodes[right]["parent"] = len(nodes)
            node |= {"operation": operation, "left": left, "right": right}
        elif (term := operands[0]).operands:
            return add(term.operation, term.operands)
        elif term.stage != NONE:
            node |= {"stage": term.stage, "twin": leaves[term.stage]}
            leaves[term.stage] = len(nodes)
        else:
            node["value"] = term.value
        nodes.append(node | {"ties": 1})
        return len(nodes) - 1

    add(LEAF, [top])
    return as_records(nodes, NODE), leaves
