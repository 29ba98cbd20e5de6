"""The expression `flow` as a balanced tree, so that a stage's change reaches the top in few steps."""

import itertools
import re
import textwrap
from collections.abc import Iterator, Sequence
from typing import Any

import attrs
import numpy as np

from ramopt import Expression, Finding
from ramopt_plugins.production.records import GREATEST, LEAF, LEAST, NODE, NONE, PRODUCT, SUM, as_records

_OPERATIONS = {np.minimum: LEAST, np.maximum: GREATEST, np.add: SUM, np.multiply: PRODUCT}
_COMPARISONS = (np.less, np.greater, np.equal, np.not_equal)
_LOGIC = "is a condition"
_REFUSED = {
    np.subtract: "subtracts",
    np.negative: "subtracts",
    np.divide: "divides by a stage, or by a number that is not above 0",
    np.power: "raises to a power",
} | dict.fromkeys(_COMPARISONS, _LOGIC)
# With these, a failure can never raise production, and so every loss has a culprit.
_MEND = (
    "A flow is an amount that grows with each stage's output: write min(a, b) for stages in series, a + b "
    "for parallel trains, max(a, b) where the better one serves, and 0.5 * a or a / 2 for a share."
)


class _NoFlowError(Exception):
    """Its text says what the expression does that a flow cannot."""


@attrs.frozen(eq=False)
class Term(np.lib.mixins.NDArrayOperatorsMixin):
    """It stands for a stage's output while the expression is evaluated, and records what is done to it."""

    operation: int = LEAF
    operands: tuple["Term", ...] = ()
    stage: int = NONE
    value: float = 0.0
    ndim = 0

    def __array_ufunc__(self, function: Any, method: str, *operands: Any, **options: Any) -> "Term":
        if function is np.positive:
            return self
        if function is np.divide and not isinstance(operands[1], Term) and operands[1] > 0:
            function, operands = np.multiply, (operands[0], 1 / operands[1])
        if function not in _OPERATIONS:
            raise _NoFlowError(_REFUSED.get(function, "uses abs, exp, log, sqrt, // or %"))
        operation = _OPERATIONS[function]
        parts = (
            term.operands if term.operation == operation else (term,) for term in map(_as_term, operands)
        )
        return Term(operation, tuple(itertools.chain.from_iterable(parts)))


def _as_term(operand: Any) -> Term:
    if isinstance(operand, Term):
        return operand
    if operand < 0:
        raise _NoFlowError("holds a negative number")
    return Term(value=float(operand))


def flow_findings(flow: Expression, stages: Sequence[str]) -> Iterator[Finding]:
    if unknown := list(flow.unknown_names(stages, "flow")):
        yield from unknown
    elif not flow.names:
        yield Finding("flow", 'it names no stage. Write one such as "min(inlet, train_a + train_b)".')
    else:
        try:
            term_of(flow, stages)
        except _NoFlowError as fault:
            is_equation = re.search("[=!]=", flow.text)  # which is tested by subtracting
            shown = textwrap.shorten(flow.text, 80, placeholder=" ...")
            yield Finding("flow", f'"{shown}" {_LOGIC if is_equation else fault}. {_MEND}')


def term_of(flow: Expression | None, stages: Sequence[str]) -> Term:
    terms = {name: Term(stage=index) for index, name in enumerate(stages)}
    return flow.evaluate(terms) if flow else Term(LEAST, tuple(terms.values()))


def flow_tree(flow: Expression | None, stages: Sequence[str]) -> tuple[Any, list[int]]:
    """The nodes, of which the last is the top, and each stage's first leaf."""
    nodes: list[dict[str, float]] = []
    leaves = [NONE] * len(stages)

    def add(operation: int, operands: Sequence[Term]) -> int:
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

    add(LEAF, [term_of(flow, stages)])
    return as_records(nodes, NODE), leaves
