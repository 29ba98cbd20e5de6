"""Catching a duration that reaches a rate through an expression, or the other way round."""

import math
from collections.abc import Iterator, Mapping

from ramopt._errors import Finding
from ramopt._settings.expressions import Expression
from ramopt._settings.reading import Reading, starts
from ramopt._text import quote
from ramopt._units import Dimension

_POWER_OF_TIME = {Dimension.DURATION: 1, Dimension.RATE: -1}


def upside_down(reading: Reading) -> Iterator[tuple[Finding, bool]]:
    """Each finding, and whether it is certain. It is not where a bare number may carry a unit of its own."""
    for at, (formula, wanted) in reading.formulas.items():
        given = {
            name: dimension
            for name in formula.names
            for start in reversed(list(starts(at)))
            if (dimension := reading.units_given.get(f"{start}.parameters.{name}"))
        }
        if given and wanted in _POWER_OF_TIME and _scales_as(formula, given, -_POWER_OF_TIME[wanted]):
            (other,) = _POWER_OF_TIME.keys() - {wanted}
            message = (
                f"by its parameters' units {quote(formula.text)} is a {other.value}, not a {wanted.value}."
            )
            yield Finding(at, f"{message} Correct the unit, or invert it."), formula.text.strip(" `") in given


def _scales_as(formula: Expression, given: Mapping[str, Dimension], power: int) -> bool:
    """Whether doubling every time multiplies it by 2 to this power."""
    values = {name: 1 / (index + math.pi) for index, name in enumerate(formula.names)}
    doubled = values | {name: values[name] * 2.0 ** _POWER_OF_TIME[each] for name, each in given.items()}
    before, after = formula.evaluate(values), formula.evaluate(doubled)
    return 0 < abs(before) < math.inf and math.isclose(after, before * 2.0**power)
