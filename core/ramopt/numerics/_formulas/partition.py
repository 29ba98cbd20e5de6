"""A term's values, each with the condition for it. The arithmetic is that of `Expression.evaluate`."""

import collections
import functools
import itertools
import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from ramopt._errors import InputError
from ramopt.numerics._formulas.gates import Condition, all_of, any_of
from ramopt.numerics._formulas.table import Table
from ramopt.numerics._formulas.terms import MOST_LEAVES, Case, Term
from ramopt.numerics._logic.walk import inputs_first

MOST_PAIRS = 200_000  # of values, over all the steps of a term
FEW_PAIRS = 5_000  # where there is another way
_FEW_LEAVES = 8
_MOST_TABLES = 64


def cases_of(term: Term) -> Sequence[Case]:
    if partition(term, MOST_PAIRS):
        return term.cases
    if not (table := Table.of(term)) or (values := table.values(_MOST_TABLES)) is None:
        raise _too_many_values()
    return [(value, table.where(functools.partial(_is_same, value))) for value in values]


def where(test: Callable[..., Any], *terms: Term) -> Condition:
    """The condition for any test of the terms' values."""
    table = None if all(term.is_switch for term in terms) else Table.of(*terms)
    most = FEW_PAIRS if table else MOST_PAIRS
    if all(partition(term, most) for term in terms) and _pair_count(terms) <= most:
        return any_of(condition for passes, condition in _combined(test, terms) if passes)
    if not table:
        raise _too_many_values()
    return table.where(test)


def partition(term: Term, most_pairs: int) -> bool:
    """Fills in its `cases`, unless that takes too much."""
    for step in inputs_first(term, lambda each: () if each.cases else each.operands):
        if step.cases or step.function is None:
            continue
        if (most_pairs := most_pairs - _pair_count(step.operands)) < 0:
            return False
        cases = _combined(step.function, step.operands)
        if step.leaves is not None and len(step.leaves) <= _FEW_LEAVES:
            # As in a + b - a * b, operands that share an event cannot take every pair of values.
            taken = {value.hex() for value in Table.over_events(step).values(2**_FEW_LEAVES) or ()}
            cases = [case for case in cases if case[0].hex() in taken] if len(taken) < len(cases) else cases
        step.cases = cases
    return True


def _pair_count(terms: Sequence[Term]) -> int:
    return math.prod(len(term.cases) for term in terms)


def _combined(function: Callable[..., Any], terms: Sequence[Term]) -> list[Case]:
    grids = np.meshgrid(*([value for value, _ in term.cases] for term in terms), indexing="ij")
    with np.errstate(all="ignore"):
        outcomes = np.ravel(function(*grids)).astype(float).tolist()
    ways = collections.defaultdict(list)
    for outcome, cases in zip(outcomes, itertools.product(*(term.cases for term in terms)), strict=True):
        # With the latest operand first, a long sum's diagram grows at its top, which is cheap.
        ways[outcome.hex()].append(all_of(condition for _, condition in reversed(cases)))
    return [(float.fromhex(outcome), any_of(conditions)) for outcome, conditions in ways.items()]


def _is_same(value: float, values: Any) -> Any:
    return (
        np.isnan(values) if math.isnan(value) else values.view(np.int64) == np.float64(value).view(np.int64)
    )


def _too_many_values() -> InputError:
    return InputError(
        f"its arithmetic takes too many different values: the limit is {MOST_PAIRS:,} on the way, or a "
        f"condition on {MOST_LEAVES} names. Round its weights to fewer digits, or write it with and, or, "
        "not, min, max and comparisons of sums. Write a + b >= c rather than a + b - c >= 0."
    )
