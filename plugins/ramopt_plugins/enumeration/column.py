"""A value in every mode, stored as its exceptions.

A component is up in nearly all modes. Keeping only where it is not makes a sum over all components
cost as much as the modes, rather than as much as the modes times the components.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin
from numpy.typing import NDArray

from ramopt_plugins.enumeration.modes import Array

_DENSE_SHARE = 0.2
_ROUNDING = 1e-13

Exceptions = tuple[NDArray[Any], Array]


class Column(NDArrayOperatorsMixin):
    """`usual` in all modes but those of `exceptions`, a pair of modes and their values."""

    ndim = 1

    def __init__(self, size: int, usual: float, exceptions: Exceptions | None) -> None:
        self.size, self.usual, self._exceptions = size, usual, exceptions

    def exceptions(self) -> Exceptions:
        assert self._exceptions is not None
        return self._exceptions

    def dense(self) -> Array:
        values, (modes, unusual) = np.full(self.size, self.usual), self.exceptions()
        values[modes] = unusual
        return values

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **keywords: Any) -> Any:
        columns = [operand for operand in inputs if isinstance(operand, Column)]
        if any(np.ndim(operand) for operand in inputs if not isinstance(operand, Column)):
            return ufunc(*_with_columns_as(inputs, [column.dense() for column in columns]))
        usual = float(ufunc(*_with_columns_as(inputs, [column.usual for column in columns])))
        if ufunc is np.add and len(columns) == 2 and np.isfinite(usual):
            return _Sum(self.size, usual, columns)
        modes, values = _aligned(columns)
        unusual = ufunc(*_with_columns_as(inputs, values))
        return Column(self.size, usual, (modes, np.asarray(unusual, float)))


class _Sum(Column):
    """A sum that is added up only when it is needed, and then all at once."""

    def __init__(self, size: int, usual: float, terms: Sequence[Column]) -> None:
        super().__init__(size, usual, None)
        self._terms = terms

    def exceptions(self) -> Exceptions:
        if self._exceptions is None:
            self._exceptions, self._terms = self._add_up(), ()
        return self._exceptions

    def _add_up(self) -> Exceptions:
        terms, waiting = [], list(self._terms)
        while waiting:
            term = waiting.pop()
            if isinstance(term, _Sum) and term._exceptions is None:
                waiting.extend(term._terms)
            else:
                terms.append(term)
        if len(terms) == 2:
            modes, (first, second) = _aligned(terms)
            return modes, first + second
        modes, places = _union(terms)
        values = np.full(len(modes), self.usual)
        for term, place in zip(terms, places, strict=True):
            values[place] += term.exceptions()[1] - term.usual
        # Taking every term away again must leave exactly nothing.
        values[np.abs(values) < _ROUNDING * sum(abs(term.usual) for term in terms)] = 0
        return modes, values


def _with_columns_as(operands: Sequence[Any], stand_ins: Sequence[Any]) -> list[Any]:
    waiting = iter(stand_ins)
    return [next(waiting) if isinstance(operand, Column) else operand for operand in operands]


def _union(columns: Sequence[Column]) -> tuple[NDArray[Any], list[NDArray[Any]]]:
    """The modes where any column is unusual, and each column's places among them."""
    unusual_modes = [column.exceptions()[0] for column in columns]
    if sum(map(len, unusual_modes)) > _DENSE_SHARE * columns[0].size:
        return np.arange(columns[0].size), unusual_modes
    modes, places = np.unique(np.concatenate(unusual_modes), return_inverse=True)
    return modes, np.split(places, np.cumsum([len(of_column) for of_column in unusual_modes])[:-1])


def _aligned(columns: Sequence[Column]) -> tuple[NDArray[Any], list[Array]]:
    first = columns[0].exceptions()[0]
    if all(column.exceptions()[0] is first for column in columns):
        return first, [column.exceptions()[1] for column in columns]
    modes, places = _union(columns)
    values = [np.full(len(modes), column.usual) for column in columns]
    for filled, column, place in zip(values, columns, places, strict=True):
        filled[place] = column.exceptions()[1]
    return modes, values
