"""Truth tables: the last resort, which takes any function of a few conditions."""

import functools
import itertools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from ramopt.numerics._formulas.gates import ALWAYS, NEVER, Condition, choice
from ramopt.numerics._formulas.terms import MOST_LEAVES, Term
from ramopt.numerics._logic.walk import inputs_first

_LEAVES_AT_ONCE = 14


class Table:
    """The values of some terms in every state of `conditions`, of which the first changes slowest."""

    def __init__(self, terms: Sequence[Term], is_leaf: Callable[[Term], bool]) -> None:
        self._terms, self._is_leaf = terms, is_leaf
        walks = (inputs_first(term, lambda each: () if is_leaf(each) else each.operands) for term in terms)
        self._steps = list(dict.fromkeys(itertools.chain(*walks)))
        leaves = (term for term in self._steps if is_leaf(term) and not term.is_constant)
        self.conditions = list(dict.fromkeys(term.cases[0][1] for term in leaves))

    @classmethod
    def of(cls, *terms: Term) -> "Table | None":
        """Over the events or over whole conditions, whichever are fewer. None if both are too many."""
        tables = [cls.over_events(*terms), cls(terms, lambda term: term.is_switch)]
        smallest = min(tables, key=lambda table: len(table.conditions))
        return smallest if len(smallest.conditions) <= MOST_LEAVES else None

    @classmethod
    def over_events(cls, *terms: Term) -> "Table":
        return cls(terms, lambda term: not term.operands)

    def values(self, most: int) -> list[float] | None:
        """Those that the first term takes, or None if they are more than `most`."""
        distinct = np.zeros(0, np.int64)
        for values, *_ in self._blocks():
            distinct = np.union1d(distinct, np.where(np.isnan(values), np.nan, values).view(np.int64))
            if len(distinct) > most:
                return None
        return list(distinct.view(float).tolist())

    def where(self, test: Callable[..., Any]) -> Condition:
        with np.errstate(all="ignore"):
            packed = b"".join(np.packbits(test(*block), bitorder="little").data for block in self._blocks())

        @functools.cache
        def folded(level: int, bits: int) -> Condition:
            if level == len(self.conditions) or not bits:
                return ALWAYS if bits else NEVER
            half = 1 << (len(self.conditions) - level - 1)
            then, otherwise = folded(level + 1, bits >> half), folded(level + 1, bits & ((1 << half) - 1))
            return choice(self.conditions[level], then, otherwise)

        condition = folded(0, int.from_bytes(packed, "little"))
        folded.cache_clear()
        return condition

    def _blocks(self) -> Iterator[list[Any]]:
        inner = min(len(self.conditions), _LEAVES_AT_ONCE)
        columns = [np.arange(2**inner) >> bit & 1 for bit in reversed(range(inner))]
        slow, steps = self.conditions[: len(self.conditions) - inner], self._steps
        values: dict[Term, Any] = {}
        for outer in itertools.product((0, 1), repeat=len(slow)):
            holds: dict[Condition, Any] = dict(zip(self.conditions, [*outer, *columns], strict=True))
            changing: dict[Term, None] = {}
            with np.errstate(all="ignore"):
                for term in steps:
                    if term.is_constant:
                        values[term] = np.float64(term.cases[0][0])
                    elif term.function is None or self._is_leaf(term):
                        (then, condition), (otherwise, _) = term.cases
                        values[term] = np.where(holds[condition], then, otherwise)[()]
                        changing |= {term: None} if condition in slow else {}
                    else:
                        values[term] = term.function(*(values[operand] for operand in term.operands))
                        changing |= (
                            {term: None} if any(operand in changing for operand in term.operands) else {}
                        )
            steps = list(changing)  # the others are the same in every block
            yield [np.broadcast_to(values[term], 2**inner) for term in self._terms]
