"""The condition for a comparison of two terms, by the cheapest way that is exact."""

import ast
import operator
from collections.abc import Callable, Sequence

import numpy as np

from ramopt._settings.expressions import COMPARISONS
from ramopt.numerics._formulas.gates import ALWAYS, NEVER, Condition, all_of, any_of, choice, negation
from ramopt.numerics._formulas.linear import weighted_gate
from ramopt.numerics._formulas.partition import where
from ramopt.numerics._formulas.table import Table
from ramopt.numerics._formulas.terms import Term, applied, constant, value_of
from ramopt.numerics._logic.gate import Gate
from ramopt.numerics._logic.walk import inputs_first

_ZERO = constant(0)
_AT_LEAST = COMPARISONS[ast.GtE]
_MANY_PARTIAL_SUMS = 100_000  # beyond which a truth table is quicker

_Sides = tuple[Term, Term]
_Plan = tuple[Callable[[list[Condition]], Condition], Sequence[_Sides]]


def truth(term: Term) -> Condition:
    if term.is_switch:
        holding = [condition for value, condition in term.cases if value != 0]
        return ALWAYS if len(holding) == 2 else any_of(holding)
    if not term.is_finite:
        return where(lambda values: np.not_equal(values, 0), term)
    return compared(ast.NotEq, term, _ZERO)


def compared(kind: type, left: Term, right: Term) -> Condition:
    if not (left.is_finite and right.is_finite):
        return where(COMPARISONS[kind], left, right)
    sides = [(left, right)] if kind in (ast.GtE, ast.Lt) else [(right, left)]
    if kind in (ast.Eq, ast.NotEq):
        sides.append((left, right))
    holds = all_of(_at_least(pair) for pair in sides)
    return negation(holds) if kind in (ast.Lt, ast.Gt, ast.NotEq) else holds


def _at_least(top: _Sides) -> Condition:
    plans: dict[_Sides, _Plan] = {}
    conditions: dict[_Sides, Condition] = {}

    def smaller_than(sides: _Sides) -> Sequence[_Sides]:
        plans[sides] = _plan(*sides)
        return plans[sides][1]

    for sides in inputs_first(top, smaller_than):
        join, smaller = plans[sides]
        conditions[sides] = join([conditions[comparison] for comparison in smaller])
    return conditions[top]


def _plan(left: Term, right: Term) -> _Plan:
    """How left >= right follows from smaller comparisons. To twelve digits, too, it is monotone."""
    if value_of(_AT_LEAST, left.low, right.high):
        return all_of, []
    if not value_of(_AT_LEAST, left.high, right.low):
        return any_of, []
    if branches := _branches(left):
        return all_of if left.kind == "min" else any_of, [(operand, right) for operand in branches]
    if branches := _branches(right):
        return any_of if right.kind == "min" else all_of, [(left, operand) for operand in branches]
    if left is _ZERO and _is_of_amounts(right):
        return any_of if right.kind is ast.Mult else all_of, [(_ZERO, operand) for operand in right.operands]
    if right.is_constant and _is_of_amounts(left) and right.low <= left.least:
        return lambda is_zero: negation(is_zero[0]), [(_ZERO, left)]
    if right.is_constant and (guarded := _guarded(left)):
        return lambda both: choice(guarded[0], *both), [(guarded[1], right), (_ZERO, right)]
    if left.is_constant and (guarded := _guarded(right)):
        return lambda both: choice(guarded[0], *both), [(left, guarded[1]), (left, _ZERO)]
    return lambda _: _directly(left, right), []


def _branches(term: Term) -> Sequence[Term]:
    """Those of which it is the least or the greatest."""
    if term.is_switch or term.kind not in ("min", "max", "abs"):
        return ()
    first = term.operands[0]
    return [first, applied(ast.USub, operator.neg, first)] if term.kind == "abs" else term.operands


def _is_of_amounts(term: Term) -> bool:
    """Whether it is a sum or a product in which nothing cancels or underflows."""
    is_open = term.kind in (ast.Add, ast.Mult) and not term.is_switch
    return is_open and term.least > 0 and all(operand.low >= 0 for operand in term.operands)


def _guarded(term: Term) -> tuple[Condition, Term] | None:
    """The two factors, if it is a condition times something."""
    if term.kind is ast.Mult and not term.is_switch:
        for guard, other in (term.operands, term.operands[::-1]):
            if (condition := guard.as_condition) is not None:
                return condition, other
    return None


def _directly(left: Term, right: Term) -> Condition:
    if (left_holds := left.as_condition) is not None and (right_holds := right.as_condition) is not None:
        return any_of([left_holds, negation(right_holds)])
    gate = None if left.is_switch and right.is_switch else weighted_gate(left, right)
    if gate is None:
        return where(_AT_LEAST, left, right)
    if _partial_sums(gate) > _MANY_PARTIAL_SUMS and (table := Table.of(left, right)):
        return table.where(_AT_LEAST)
    return gate if gate.inputs else ALWAYS if gate.need <= 0 else NEVER


def _partial_sums(gate: Gate) -> int:
    """At most so many arise while its diagram is built."""
    total = sum(map(abs, gate.weights or ()))
    return sum(min(2 ** min(count, 60), total) for count in range(len(gate.inputs)))
