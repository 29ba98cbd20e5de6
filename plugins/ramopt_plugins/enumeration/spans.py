"""Interval arithmetic, which bounds an expression over modes that are too many to list."""

import itertools
import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from ramopt_plugins.enumeration.logic import Logic

# These are monotone in each operand, so their extremes lie at the corners.
_MONOTONE = {
    *(np.add, np.subtract, np.multiply, np.negative, np.positive, np.minimum, np.maximum),
    *(np.exp, np.log, np.sqrt, np.less, np.less_equal, np.greater, np.greater_equal),
}
_TESTS = {np.equal, np.not_equal, np.logical_and, np.logical_or, np.logical_not}


class Span(NDArrayOperatorsMixin):
    """Some number from `low` to `high`."""

    ndim = 1

    def __init__(self, low: float, high: float) -> None:
        self.low, self.high = low, high

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **keywords: Any) -> "Span":
        spans = [_as_span(operand) for operand in inputs]
        first, last = spans[0], spans[-1]
        if ufunc in _TESTS:
            return Span(0.0, 1.0)
        if ufunc is np.absolute:
            return Span(max(first.low, -first.high, 0.0), max(-first.low, first.high))
        if ufunc is np.mod and last.low > 0:
            return Span(0.0, last.high)
        is_quotient = ufunc in (np.divide, np.floor_divide) and not last.low <= 0 <= last.high
        is_power = ufunc is np.power and first.low >= 0
        if ufunc in _MONOTONE or is_quotient or is_power:
            corners = itertools.product(*((span.low, span.high) for span in spans))
            values = [float(ufunc(*corner)) for corner in corners]
            if not any(map(math.isnan, values)):
                return Span(min(values), max(values))
        return Span(-math.inf, math.inf)


def spans_of(logic: Logic, counts: Sequence[int]) -> dict[str, Span]:
    """What each output and status lies within, whatever is down."""
    working = {name: Span(0.0, count) for name, count in zip(logic.components, counts, strict=True)}
    working |= {name: Span(column.min(), column.max()) for name, column in logic.columns.items()}
    return {name: _as_span(value) for name, value in logic.apply(working).items()}


def _as_span(value: Any) -> Span:
    return value if isinstance(value, Span) else Span(float(value), float(value))
