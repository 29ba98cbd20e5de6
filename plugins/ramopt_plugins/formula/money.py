"""Which of a cost's formulas are money. A name that ends in "cost" says so, and sums pass it on."""

from collections.abc import Collection, Mapping
from typing import Any

import attrs
import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from ramopt import Expression

_KEEP_THE_UNIT = {np.add, np.subtract, np.negative, np.positive, np.minimum, np.maximum, np.absolute}
_CONDITIONS: set[np.ufunc] = {np.less, np.less_equal, np.greater, np.equal, np.not_equal}
_CONDITIONS |= {np.logical_and, np.logical_or, np.logical_not}


def money_among(formulas: Mapping[str, Expression]) -> set[str]:
    money: set[str] = set()
    terms: dict[str, frozenset[str]] = {}
    for name, formula in formulas.items():
        known_money = {x for x in formula.names if x in money or (x not in terms and x.endswith("cost"))}
        unit = _unit_of(formula, known_money)
        terms[name] = unit.terms
        if not unit.is_ratio and (name.endswith("cost") or unit.terms & known_money):
            money.add(name)
    for name in reversed(list(formulas)):
        if name in money:
            money |= terms[name] & formulas.keys()
    return money


@attrs.frozen(eq=False)
class _Unit(NDArrayOperatorsMixin):
    """What a formula shows of its unit, found by running it on these.

    `terms` has the names whose unit it shares. `money_power` counts the factors that are known to be money,
    less such divisors. `is_ratio` is for a condition, and where money has been divided out.
    """

    terms: frozenset[str] = frozenset()
    money_power: int = 0
    is_ratio: bool = False

    ndim = 1

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **keywords: Any) -> "_Unit":
        units = [operand if isinstance(operand, _Unit) else _Unit() for operand in inputs]
        first, last = units[0], units[-1]
        if ufunc in _CONDITIONS:
            return _Unit(is_ratio=True)
        if ufunc in _KEEP_THE_UNIT:
            is_ratio = all(operand.is_ratio for operand in inputs if isinstance(operand, _Unit))
            return _Unit(first.terms | last.terms, max(first.money_power, last.money_power), is_ratio)
        if ufunc is np.multiply:
            # Any other factor may be a price. An expression makes a condition a number by 1 times it.
            is_ratio = first.is_ratio and (last.is_ratio or (last is not inputs[-1] and inputs[-1] == 1))
            return _Unit(money_power=first.money_power + last.money_power, is_ratio=is_ratio)
        if ufunc is np.divide:
            power = first.money_power - last.money_power
            return _Unit(money_power=power, is_ratio=last.money_power > 0 and power <= 0)
        return _Unit()


def _unit_of(formula: Expression, money: Collection[str]) -> _Unit:
    names = {name: _Unit(frozenset([name]), int(name in money)) for name in formula.names}
    unit = formula.evaluate(names)
    return unit if isinstance(unit, _Unit) else _Unit()
