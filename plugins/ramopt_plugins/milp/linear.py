"""A linear program as arrays, and the ranges that its rows leave to its variables."""

import math
import sys
from typing import Any

import attrs
import numpy as np
import pyomo.environ as pyo
from numpy.typing import NDArray
from pyomo.repn import generate_standard_repn

Array = NDArray[np.float64]

ROUNDING = 8 * sys.float_info.epsilon
_SAFETY = 1e-11  # as a share of a row's terms, well above the rounding of a long sum
_MOST_PASSES = 60
_WHOLE = 1e-6


@attrs.frozen(eq=False)
class Row:
    """lower ≤ Σ factors · x[columns] ≤ upper, where the sides are uncertain by `noise`."""

    columns: NDArray[np.intp]
    factors: Array
    lower: float
    upper: float
    noise: float


@attrs.frozen(eq=False)
class Linear:
    variables: list[Any]
    is_whole: NDArray[np.bool_]
    low: Array
    high: Array
    rows: list[Row]
    objective: Row
    constant: float

    @classmethod
    def of(cls, program: Any) -> "Linear | None":
        """None if the program has anything but linear rows."""
        if next(program.component_data_objects(pyo.SOSConstraint, active=True), None) is not None:
            return None
        sides = [(None, program.ramopt_objective.expr, None)] + [
            constraint.to_bounded_expression(evaluate_bounds=True)
            for constraint in program.component_data_objects(pyo.Constraint, active=True)
        ]
        forms = [generate_standard_repn(body, quadratic=False) for _, body, _ in sides]
        if not all(form.is_linear() for form in forms):
            return None
        variables = list({id(each): each for form in forms for each in form.linear_vars}.values())
        places = {id(variable): place for place, variable in enumerate(variables)}
        objective, *rows = [
            _row(form, lower, upper, places) for form, (lower, _, upper) in zip(forms, sides, strict=True)
        ]
        return cls(
            variables,
            np.array([each.is_integer() for each in variables], bool),
            np.array([-math.inf if each.lb is None else each.lb for each in variables], float),
            np.array([math.inf if each.ub is None else each.ub for each in variables], float),
            rows,
            objective,
            float(forms[0].constant),
        )

    def narrowed(self, cutoff: float) -> "Linear | None":
        """Without the values that alone break a row or exceed the cutoff. None if no point is left."""
        noise = ROUNDING * (abs(cutoff) + abs(self.constant))
        rows = [*self.rows, attrs.evolve(self.objective, upper=cutoff - self.constant + noise)]
        sides = [(row, 1, row.upper + row.noise) for row in rows if row.upper < math.inf]
        sides += [(row, -1, row.noise - row.lower) for row in rows if row.lower > -math.inf]
        if not sides:
            return self
        owners = np.repeat(np.arange(len(sides)), [len(row.columns) for row, _, _ in sides])
        columns = np.concatenate([row.columns for row, _, _ in sides])
        factors = np.concatenate([sign * row.factors for row, sign, _ in sides])
        limits = np.array([limit for _, _, limit in sides])
        low, high = self._rounded(self.low, self.high)
        for _ in range(_MOST_PASSES):
            if (implied := _implied(owners, columns, factors, limits, low, high)) is None:
                return None
            new_low, new_high = self._worth_taking(low, high, *self._rounded(*implied))
            if (new_low > new_high).any():
                return None
            if (new_low == low).all() and (new_high == high).all():
                break
            low, high = new_low, new_high
        return attrs.evolve(self, low=low, high=high)

    def _rounded(self, low: Array, high: Array) -> tuple[Array, Array]:
        return (
            np.where(self.is_whole, np.ceil(low - _WHOLE), low),
            np.where(self.is_whole, np.floor(high + _WHOLE), high),
        )

    def _worth_taking(self, low: Array, high: Array, new_low: Array, new_high: Array) -> tuple[Array, Array]:
        """A real variable needs only its order of magnitude; a bound that just touches upsets solvers."""
        width = new_high - new_low
        gains_a_floor = np.isinf(low) & np.isfinite(new_low)
        gains_a_ceiling = np.isinf(high) & np.isfinite(new_high)
        is_halved = width < (high - low) / 2
        taken = self.is_whole | gains_a_floor | gains_a_ceiling | is_halved
        margin = np.where(self.is_whole | np.isinf(width), 0, np.maximum(width, 0) / 100)
        return (
            np.where(taken, np.maximum(new_low - margin, low), low),
            np.where(taken, np.minimum(new_high + margin, high), high),
        )


def _row(form: Any, lower: float | None, upper: float | None, places: dict[int, int]) -> Row:
    columns = np.array([places[id(variable)] for variable in form.linear_vars], np.intp)
    factors = np.array(form.linear_coefs, float)
    constant = float(form.constant)
    return Row(
        columns[factors != 0],
        factors[factors != 0],
        -math.inf if lower is None else lower - constant,
        math.inf if upper is None else upper - constant,
        ROUNDING * abs(constant),
    )


def _implied(
    owners: NDArray[np.intp],
    columns: NDArray[np.intp],
    factors: Array,
    limits: Array,
    low: Array,
    high: Array,
) -> tuple[Array, Array] | None:
    """In rows of the form Σ factors · x ≤ limit, each term has the room that the others' least leave."""
    least = factors * np.where(factors > 0, low[columns], high[columns])
    is_endless = np.isinf(least)
    least[is_endless] = 0
    endless_terms = np.bincount(owners, is_endless, len(limits))
    least_total = np.bincount(owners, least, len(limits))
    size = np.bincount(owners, abs(least), len(limits))
    room = limits - least_total + _SAFETY * (size + abs(limits))
    if ((room < 0) & (endless_terms == 0)).any():
        return None
    with np.errstate(over="ignore"):
        reach = (room[owners] + least) / factors
    are_others_bounded = endless_terms[owners] == is_endless
    is_known = are_others_bounded & np.isfinite(reach)
    is_ceiling, is_floor = is_known & (factors > 0), is_known & (factors < 0)
    low, high = low.copy(), high.copy()
    np.minimum.at(high, columns[is_ceiling], reach[is_ceiling])
    np.maximum.at(low, columns[is_floor], reach[is_floor])
    return low, high
