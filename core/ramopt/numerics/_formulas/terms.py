"""The parts of an expression, each with what is known of it at a glance."""

import ast
import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any

import attrs
import numpy as np

from ramopt.numerics._formulas.gates import ALWAYS, NEVER, Condition, choice, negation

MOST_LEAVES = 24  # of a truth table

Case = tuple[float, Condition]
_UNBOUNDED = (-math.inf, math.inf)


@attrs.define(eq=False, repr=False, kw_only=True)
class Term:
    """A function of its operands, or a leaf: a constant, or a condition that counts as 0 or 1.

    `low` and `high` are finite only if it always is. `least` is at most the size of any value but 0.
    `leaves` has the conditions at the bottom, or is None if they are too many for a truth table.
    `cases` has each value with the condition for it, once that is known.
    """

    kind: Any = None
    function: Callable[..., Any] | None = None
    operands: Sequence["Term"] = ()
    low: float
    high: float
    least: float = 0.0
    leaves: tuple[Condition, ...] | None = ()
    cases: Sequence[Case] = ()

    @property
    def is_finite(self) -> bool:
        return math.isfinite(self.low) and math.isfinite(self.high)

    @property
    def is_constant(self) -> bool:
        return len(self.cases) == 1

    @property
    def is_switch(self) -> bool:
        """Whether it is known to have at most two values."""
        return 0 < len(self.cases) <= 2

    @property
    def as_condition(self) -> Condition | None:
        by_value = dict(self.cases)
        return by_value[1] if self.is_switch and by_value.keys() == {0, 1} else None


def constant(value: float) -> Term:
    return _of_cases([(float(value), ALWAYS)])


def indicator(condition: Condition, **origin: Any) -> Term:
    if condition is ALWAYS or condition is NEVER:
        return constant(condition is ALWAYS)
    cases = [(1.0, condition), (0.0, negation(condition))]
    return _of_cases(cases, **(origin or {"leaves": (condition,)}))


def origin_of(kind: Any, function: Callable[..., Any], operands: Sequence[Term]) -> dict[str, Any]:
    """What a truth table needs of a term."""
    leaves = None
    if all(operand.leaves is not None for operand in operands):
        leaves = tuple(dict.fromkeys(leaf for operand in operands for leaf in operand.leaves or ()))
    is_few = leaves is not None and len(leaves) <= MOST_LEAVES
    return {"kind": kind, "function": function, "operands": operands, "leaves": leaves if is_few else None}


def applied(kind: Any, function: Callable[..., Any], *operands: Term) -> Term:
    """Arithmetic on one or two terms."""
    origin = origin_of(kind, function, operands)
    if all(operand.is_switch for operand in operands) and (cases := _two_cases(function, operands)):
        return constant(cases[0][0]) if len(cases) == 1 else _of_cases(cases, **origin)
    low, high = _bounds(kind, function, operands)
    least = _least(kind, operands)
    return Term(low=low, high=high, least=least, **origin)


def value_of(function: Callable[..., Any], *values: float) -> float:
    with np.errstate(all="ignore"):
        return float(function(*map(np.float64, values)))


def _of_cases(cases: Sequence[Case], **origin: Any) -> Term:
    values = [value for value, _ in cases]
    low, high = (min(values), max(values)) if all(map(math.isfinite, values)) else _UNBOUNDED
    least = min((abs(value) for value in values if value), default=1.0)
    return Term(low=low, high=high, least=least, cases=cases, **origin)


def _two_cases(function: Callable[..., Any], operands: Sequence[Term]) -> list[Case]:
    """Nothing if there are more. Values are told apart by their bits, since 1 / -0.0 is not 1 / 0.0."""
    rows = itertools.product(*([value for value, _ in each.cases] for each in operands))
    outcomes = [value_of(function, *row).hex() for row in rows]
    values = [float.fromhex(each) for each in dict.fromkeys(outcomes)]
    if len(values) > 2:
        return []
    holds: list[Condition] = [ALWAYS if each == outcomes[0] else NEVER for each in outcomes]
    for operand in reversed(operands):
        if not operand.is_constant:
            holds = [choice(operand.cases[0][1], *pair) for pair in zip(holds[::2], holds[1::2], strict=True)]
    return list(zip(values, [holds[0], negation(holds[0])], strict=False))


def _bounds(kind: Any, function: Callable[..., Any], operands: Sequence[Term]) -> tuple[float, float]:
    """Rounding keeps order, so where the function is monotone its corners bound it."""
    first, last = operands[0], operands[-1]
    if not all(operand.is_finite for operand in operands):
        return _UNBOUNDED
    if kind in (ast.Div, ast.FloorDiv, ast.Mod) and last.low <= 0 <= last.high:
        return _UNBOUNDED
    is_whole_power = last.is_constant and last.low >= 0 and last.low.is_integer()
    if kind is ast.Pow and first.low < 0 and not is_whole_power:
        return _UNBOUNDED
    corners = itertools.product(*((operand.low, operand.high) for operand in operands))
    values = [0.0, last.low, last.high] if kind is ast.Mod else [value_of(function, *row) for row in corners]
    if kind in ("abs", ast.Pow) and first.low < 0 < first.high:
        values.append(0.0)
    if not all(map(math.isfinite, values)):
        return _UNBOUNDED
    low, high = min(values), max(values)
    slack = 1e-14 if kind in ("exp", "log", ast.Pow) else 0  # these are not rounded to the nearest
    return low - slack * abs(low), high + slack * abs(high)


def _least(kind: Any, operands: Sequence[Term]) -> float:
    if kind is ast.Mult:
        return operands[0].least * operands[1].least
    if kind in ("min", "max") or (kind is ast.Add and all(operand.low >= 0 for operand in operands)):
        return min(operand.least for operand in operands)
    return 0.0
