"""Expressions taken apart into weighted sums of components, and the operations on those sums.

Running an expression on a `Term` records what it does. Replaying that record on numbers gives what the
expression itself would, so comparisons keep their meaning.
"""

import functools
import math
from collections.abc import Callable, Mapping
from fractions import Fraction
from typing import Any

import attrs
import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from ramopt_plugins.enumeration.modes import Array

_EXACT_IN_A_FLOAT = 2**50
_HUGE = 10**200
_LAST_DIGIT = 1e-15


@attrs.frozen(cache_hash=True)
class Axis:
    """What sums that differ only in scale have in common: components by number, and their weights."""

    components: tuple[int, ...]
    weights: tuple[float, ...]

    @property
    def is_whole(self) -> bool:
        return all(weight.is_integer() for weight in self.weights)


class Term(NDArrayOperatorsMixin):
    """A value that depends on components. Its other operands are numbers, or arrays by row of the profile."""

    ndim = 1

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **keywords: Any) -> "Term":
        is_linear = all(isinstance(operand, Sum) or _is_finite(operand) for operand in inputs)
        total = _as_one_sum(ufunc, inputs) if is_linear else None
        is_scaled = total is not None and ufunc in (np.multiply, np.divide)
        if total is None or (
            is_scaled and any(abs(x) > _HUGE for x in (total.constant, *total.weights.values()))
        ):
            return Call(ufunc, inputs)  # a float overflows to inf, where a fraction would not
        return total


class Call(Term):
    def __init__(self, ufunc: np.ufunc, operands: tuple[Any, ...]) -> None:
        self.ufunc, self.operands = ufunc, operands


class Sum(Term):
    """Σ weight · working copies, plus a constant and a value by row. Fractions keep decimals exact."""

    def __init__(
        self, weights: Mapping[int, Fraction], constant: Fraction = Fraction(), by_row: Any = 0.0
    ) -> None:
        self.weights, self.constant, self.by_row = weights, constant, by_row

    def times(self, factor: Fraction) -> "Sum":
        weights = {index: weight * factor for index, weight in self.weights.items()} if factor else {}
        return Sum(weights, self.constant * factor, self.by_row * float(factor))

    def plus(self, other: "Sum") -> "Sum":
        weights = dict(self.weights)
        for index, weight in other.weights.items():
            weights[index] = weights.get(index, 0) + weight
            if not weights[index]:
                del weights[index]
        return Sum(weights, self.constant + other.constant, self.by_row + other.by_row)

    @functools.cached_property
    def axis(self) -> Axis:
        components = tuple(sorted(self.weights))
        return Axis(components, tuple(float(self.weights[index] / self._step) for index in components))

    def at(self, places: Any, rows: Any) -> Any:
        """Its value at these places on its axis, in these rows."""
        scale = math.lcm(self._step.denominator, self.constant.denominator)
        scale = scale if scale < _EXACT_IN_A_FLOAT else 1  # one division of whole numbers rounds best
        value = (places * float(self._step * scale) + float(self.constant * scale)) / scale
        return value + of_rows(self.by_row, rows)

    @functools.cached_property
    def _step(self) -> Fraction:
        """The largest number of which all weights are multiples, or the first weight if that is tiny."""
        if not self.weights:
            return Fraction(1)
        first, parts = self.weights[min(self.weights)], 1
        for weight in self.weights.values():
            if (parts := math.lcm(parts, (weight / first).denominator)) > _EXACT_IN_A_FLOAT:
                return first
        return first / parts


class Formula:
    """A term's steps in the order in which they are computed."""

    def __init__(self, value: Any) -> None:
        self.top = value if isinstance(value, Term) else _as_term(value)
        self.steps = _operands_first(self.top)
        self.axes = list(dict.fromkeys(step.axis for step in self.steps if isinstance(step, Sum)))
        self.axes = [axis for axis in self.axes if axis.components]
        self.components = tuple(sorted({index for axis in self.axes for index in axis.components}))
        self.reads_profile = any(
            isinstance(operand, np.ndarray) and operand.ndim
            for step in self.steps
            for operand in (step.operands if isinstance(step, Call) else [step.by_row])
        )

    def at(
        self,
        places: Mapping[Axis, Any],
        rows: Any = None,
        watch: Callable[[np.ufunc, list[Any]], None] | None = None,
    ) -> Array:
        """Places and rows broadcast together. `watch` is shown each operation with its operands."""
        values: dict[int, Any] = {}
        with np.errstate(all="ignore"):
            for step in self.steps:
                if isinstance(step, Sum):
                    values[id(step)] = step.at(places.get(step.axis, 0.0), rows)
                    continue
                operands = [values[id(x)] if isinstance(x, Term) else of_rows(x, rows) for x in step.operands]
                if watch:
                    watch(step.ufunc, operands)
                values[id(step)] = np.asarray(step.ufunc(*operands), float)  # conditions add up as numbers
        return np.asarray(values[id(self.top)], float)


def of_rows(value: Any, rows: Any) -> Any:
    return value[rows] if isinstance(value, np.ndarray) and value.ndim else value


@functools.lru_cache(maxsize=10_000)
def as_fraction(number: float) -> Fraction:
    """The decimal or simple fraction that the number was meant to be."""
    decimal = Fraction(f"{number:.15g}")
    if decimal.denominator <= 10**9:
        return decimal if abs(float(decimal) - number) <= _LAST_DIGIT * abs(number) else Fraction(number)
    simple = Fraction(number).limit_denominator(1000)
    return next((meant for meant in (simple, decimal) if float(meant) == number), Fraction(number))


def _is_finite(value: Any) -> bool:
    return not isinstance(value, Term) and bool(np.isfinite(value).all())


def _as_sum(value: Any) -> Sum:
    if isinstance(value, Sum):
        return value
    return Sum({}, by_row=np.asarray(value, float)) if np.ndim(value) else Sum({}, as_fraction(float(value)))


def _as_term(value: Any) -> Term:
    return _as_sum(value) if _is_finite(value) else Call(np.positive, (value,))


def _as_one_sum(ufunc: np.ufunc, inputs: tuple[Any, ...]) -> Sum | None:
    first, last = inputs[0], inputs[-1]
    if ufunc in (np.add, np.subtract):
        return _as_sum(first).plus(_as_sum(last) if ufunc is np.add else _as_sum(last).times(Fraction(-1)))
    if ufunc in (np.negative, np.positive):
        return _as_sum(first).times(Fraction(-1 if ufunc is np.negative else 1))
    if ufunc is np.multiply and not (np.ndim(first) and np.ndim(last)):
        factor, term = (last, first) if isinstance(first, Sum) else (first, last)
        return _as_sum(term).times(as_fraction(float(factor)))
    if ufunc is np.divide and not np.ndim(last) and last:
        return _as_sum(first).times(1 / as_fraction(float(last)))
    return None


def _operands_first(top: Term) -> list[Sum | Call]:
    """Without recursion, as a condition may have thousands of terms."""
    steps: list[Any] = []
    seen, waiting = set(), [(top, False)]
    while waiting:
        term, is_ready = waiting.pop()
        if is_ready:
            steps.append(term)
        elif id(term) not in seen:
            seen.add(id(term))
            operands = term.operands if isinstance(term, Call) else ()
            waiting += [
                (term, True),
                *((operand, False) for operand in operands[::-1] if isinstance(operand, Term)),
            ]
    return steps
