"""The public face of the translation."""

import ast
import functools
import math
import operator
from collections.abc import Mapping, Sequence

import numpy as np

from ramopt._settings.expressions import Expression, Operation, steps_of
from ramopt.numerics._formulas.comparing import compared, truth
from ramopt.numerics._formulas.gates import NEVER, Condition, all_of, any_of, negation
from ramopt.numerics._formulas.partition import cases_of, where
from ramopt.numerics._formulas.terms import Term, applied, constant, indicator, origin_of
from ramopt.numerics._logic.building import build
from ramopt.numerics._logic.circuit import FALSE, TRUE, Circuit
from ramopt.numerics._logic.gate import Gate


class Logic:
    """An expression over events, as gates that mean just what `Expression.evaluate` does.

    And, or, not, min, max, products of conditions and comparisons of sums may have any size. Other arithmetic
    is followed value by value, up to 200,000 of them, or by a truth table of up to 24 names; more raises
    `InputError`.
    """

    def __init__(
        self,
        expression: Expression,
        names: Mapping[str, "Logic | Gate | str | float | Sequence[Gate | str]"] | None = None,
    ) -> None:
        """A name is the event of that name, unless `names` says otherwise.

        Args:
            expression: The formula.
            names: For a name, another event, a gate, a number, an earlier `Logic`, or a list of events and
                gates, which stands for how many of them are true.
        """
        named = {name: self._term_of((names or {}).get(name, name)) for name in expression.names}
        stack: list[Term] = []
        for step in steps_of(expression.text):
            if isinstance(step, Operation):
                stack[-step.operand_count :] = [_operated(step, stack[-step.operand_count :])]
            else:
                stack.append(named[step] if isinstance(step, str) else constant(step))
        self._term = stack[0]

    @functools.cached_property
    def gate(self) -> Gate | str:
        """True where the value is not 0."""
        return truth(self._term)

    @functools.cached_property
    def undefined(self) -> Gate | str:
        """True where the value is infinite or not a number."""
        return NEVER if self._term.is_finite else where(lambda values: ~np.isfinite(values), self._term)

    @functools.cached_property
    def may_be_undefined(self) -> bool:
        """Whether that is so in any state of the events."""
        return self.undefined is not NEVER and _is_possible(self.undefined)

    def cases(self) -> dict[float, Gate | str]:
        """Each value with its gate. In any state just one is true, and some may never be."""
        ways: dict[float, list[Condition]] = {}
        for value, condition in cases_of(self._term):
            ways.setdefault(math.nan if math.isnan(value) else value + 0.0, []).append(condition)
        return {value: any_of(conditions) for value, conditions in ways.items()}

    @staticmethod
    def _term_of(meaning: "Logic | Gate | str | float | Sequence[Gate | str]") -> Term:
        if isinstance(meaning, Logic):
            return meaning._term
        if isinstance(meaning, Gate | str):
            return indicator(meaning)
        if isinstance(meaning, Sequence):
            add = functools.partial(applied, ast.Add, operator.add)
            return functools.reduce(add, map(indicator, meaning), constant(0))
        return constant(meaning)


def _operated(step: Operation, operands: Sequence[Term]) -> Term:
    if isinstance(step.kind, tuple):
        condition = all_of(map(compared, step.kind, operands, operands[1:]))
    elif step.kind is ast.Not:
        condition = negation(truth(operands[0]))
    elif step.kind in (ast.And, ast.Or):
        condition = (all_of if step.kind is ast.And else any_of)(map(truth, operands))
    elif len(operands) == 1:
        return applied(step.kind, step.function, operands[0])
    else:
        return functools.reduce(functools.partial(applied, step.kind, step.function), operands)
    return indicator(condition, **origin_of(step.kind, step.function, operands))


def _is_possible(condition: Condition) -> bool:
    """A diagram's own chances could underflow to 0, so follow which literals can hold at all."""
    diagram = build(Circuit(condition))
    can_hold = [True] * (2 + 2 * diagram.event_count)
    can_hold[FALSE] = False
    for test, then, otherwise in diagram.nodes[1 + diagram.event_count :].tolist():
        for side in (TRUE, FALSE):
            by_then = can_hold[test] and can_hold[then ^ side]
            can_hold.append(by_then or (can_hold[test ^ 1] and can_hold[otherwise ^ side]))
    return can_hold[diagram.top]
