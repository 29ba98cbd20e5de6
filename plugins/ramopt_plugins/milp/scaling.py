"""Solving a program of any scale with a solver whose tolerances are absolute.

The solver gets a copy in which each real variable runs from 0 to 1 and each row's largest factor is 1.
What is still too faint for it is taken out on the safe side, so the copy is a relaxation.
"""

import math
from typing import Any

import attrs
import numpy as np
import pyomo.environ as pyo
from pyomo.core.expr import LinearExpression

from ramopt_plugins.milp.linear import ROUNDING, Array, Linear, Row
from ramopt_plugins.milp.solvers import Outcome, Solver

_TOLERANCE = 1e-7  # of solvers, for a row and for a variable's price
_FAINT = 1e-6  # a factor, as a share of its row's largest
_UNNOTICED = 1e-10
_LARGEST_PRICE = 1e5
_FAINT_PRICE = 1e-5
_OVERSIZED = 100


def solve(program: Any, solver: Solver, gap: float, cutoff: float) -> Outcome:
    """As `Solver.run`, but points whose objective is above the cutoff may be left out."""
    if (linear := Linear.of(program)) is None:
        outcome = solver.solve(program, gap)
        return attrs.evolve(outcome, bound=-math.inf, trouble="the formulation has rows that are not linear")
    if (narrowed := linear.narrowed(cutoff)) is None:
        return Outcome(None, cutoff, 0.0)
    copy = _Copy(narrowed)
    outcome = solver.solve(copy.program, gap * copy.gap_share(cutoff))
    if outcome.bound == math.inf and copy.may_be_unbounded:
        # CBC says "infeasible" of an unbounded program too. With no objective it cannot be that.
        copy.program.ramopt_objective.set_value(copy.program.zero)
        if solver.solve(copy.program, 0).bound < math.inf:
            return attrs.evolve(outcome, bound=-math.inf, trouble="the formulation's objective has no bound")
    if outcome.objective is None:
        return attrs.evolve(outcome, bound=min(copy.bound(outcome.bound), cutoff))
    copy.hand_back(program)
    objective = pyo.value(program.ramopt_objective.expr)
    bound = copy.bound(outcome.bound - copy.cancelled_digits(objective))
    return attrs.evolve(outcome, objective=objective, bound=min(bound, cutoff))


class _Copy:
    """A variable's value is its origin plus its unit times its copy."""

    def __init__(self, linear: Linear) -> None:
        self._linear = linear
        ends = np.where(abs(linear.low) <= abs(linear.high), linear.low, linear.high)
        self._origin = np.where(np.isfinite(ends), ends, 0.0)
        self._unit = _units(linear, self._origin)
        self._low, self._high = ((end - self._origin) / self._unit for end in (linear.low, linear.high))
        self._is_free = linear.low < linear.high
        self._is_binary = linear.is_whole & (self._high - self._low == 1)
        self.program = pyo.ConcreteModel()
        self.program.x = pyo.Var(range(len(linear.variables)))
        self._x = list(self.program.x.values())
        for x, low, high, is_whole in zip(
            self._x, self._low.tolist(), self._high.tolist(), linear.is_whole, strict=True
        ):
            x.domain = pyo.Integers if is_whole else pyo.Reals
            x.bounds = (low, high)
        self.program.rows = pyo.ConstraintList()
        for row in linear.rows:
            if scaled := self._resolvable(self._clipped(self._moved(row))):
                terms = self._sum(scaled.columns, scaled.factors)
                is_equation = scaled.lower == scaled.upper
                self.program.rows.add(
                    terms == scaled.upper if is_equation else (scaled.lower, terms, scaled.upper)
                )
        self._add_objective()

    @property
    def may_be_unbounded(self) -> bool:
        return self._least == -math.inf

    def gap_share(self, cutoff: float) -> float:
        """The solver's gap is a share of the objective without its constant."""
        seen = abs(cutoff - self._offset)
        return abs(cutoff) / seen if abs(cutoff) < seen < math.inf else 1.0

    def bound(self, claimed: float) -> float:
        """As much of the solver's bound as its tolerances support, in the program's own units."""
        if math.isinf(claimed):
            return claimed
        widths = (self._high - self._low)[self._priced]
        doubt = _TOLERANCE * (10 + float(np.where(np.isfinite(widths), widths, 1).sum()))
        bound = max(claimed - doubt, self._least) * self._price_unit
        objective = self._linear.objective
        if self._linear.is_whole[objective.columns].all() and not (objective.factors % 1).any():
            bound = float(np.ceil(bound - ROUNDING * abs(bound))) if self._has_all_prices else bound
        return self._offset + bound

    def cancelled_digits(self, objective: float) -> float:
        """Real values come back rounded, which counts where large terms cancel."""
        real = ~self._linear.is_whole[self._priced]
        size = float(abs(self._prices * self._values()[self._priced])[real].sum())
        return _TOLERANCE * max(size - abs(objective) / self._price_unit, 0.0)

    def hand_back(self, program: Any) -> None:
        values = self._origin + self._unit * self._values()
        for variable, value in zip(self._linear.variables, values.tolist(), strict=True):
            variable.set_value(value, skip_validation=True)
        for variable in program.component_data_objects(pyo.Var):
            if variable.value is None:
                variable.set_value(_nearest_zero(*variable.bounds), skip_validation=True)

    def _values(self) -> Array:
        values: Array = np.clip([x.value or 0.0 for x in self._x], self._low, self._high)
        return np.where(self._linear.is_whole, np.rint(values), values)

    def _add_objective(self) -> None:
        objective = self._linear.objective
        moved = self._moved(objective)
        self._price_unit = float(abs(moved.factors).max(initial=0)) / _LARGEST_PRICE or 1.0
        prices = moved.factors / self._price_unit
        kept = abs(prices) >= _FAINT_PRICE
        self._priced, self._prices, self._has_all_prices = moved.columns[kept], prices[kept], kept.all()
        self._least = self._range(self._priced, self._prices)[0]
        at_origin = (objective.factors * self._origin[objective.columns]).tolist()
        faint = self._range(moved.columns[~kept], moved.factors[~kept])[0]
        self._offset = math.fsum([self._linear.constant, *at_origin, faint])
        # A solver wants a row and an objective, even where nothing is left to decide.
        self.program.zero = pyo.Var(bounds=(0, 0))
        self.program.rows.add(self.program.zero <= 1)
        self.program.ramopt_objective = pyo.Objective(
            expr=self._sum(self._priced, self._prices) + self.program.zero
        )

    def _moved(self, row: Row) -> Row:
        """The row in terms of the copies, without the variables that are fixed."""
        at_origin = row.factors * self._origin[row.columns]
        shift, factors = math.fsum(at_origin.tolist()), row.factors * self._unit[row.columns]
        noise = row.noise + ROUNDING * float(abs(at_origin).sum())
        kept = self._is_free[row.columns] & (factors != 0)
        return Row(row.columns[kept], factors[kept], row.lower - shift, row.upper - shift, noise)

    def _clipped(self, row: Row) -> Row:
        """A binary that can satisfy a one-sided row alone needs no larger factor than does that."""
        if row.upper == math.inf:
            row = Row(row.columns, -row.factors, -math.inf, -row.lower, row.noise)
        if row.lower > -math.inf or row.upper == math.inf:
            return row
        most = self._range(row.columns, row.factors)[1]
        if most <= row.upper:
            return attrs.evolve(row, upper=math.inf)
        noise = row.noise + ROUNDING * abs(most)
        enough = most - row.upper + noise
        oversized = self._is_binary[row.columns] & (abs(row.factors) > _OVERSIZED * enough)
        if not oversized.any():
            return row
        factors = np.where(oversized, np.sign(row.factors) * enough, row.factors)
        upper = self._range(row.columns, factors)[1] - (most - row.upper)
        return Row(row.columns, factors, -math.inf, upper, noise)

    def _resolvable(self, row: Row) -> Row | None:
        """The row at a scale of 1, widened by all that its faint terms could add. None if it says nothing."""
        if not len(row.columns):
            return None
        largest = float(abs(row.factors).max())
        factors = row.factors / largest
        kept = abs(factors) >= _FAINT
        least, most = self._range(row.columns[~kept], factors[~kept])
        lower, upper = row.lower / largest, row.upper / largest
        noise = row.noise / largest
        if most - least + noise > _UNNOTICED:
            margin = noise + _FAINT  # a range as narrow as the tolerance would mislead the solver
            lower, upper = lower - most - margin, upper - least + margin
        if lower == -math.inf and upper == math.inf:
            return None
        return Row(row.columns[kept], factors[kept], lower, upper, 0.0)

    def _range(self, columns: Any, factors: Array) -> tuple[float, float]:
        ends = factors * self._low[columns], factors * self._high[columns]
        return float(np.minimum(*ends).sum()), float(np.maximum(*ends).sum())

    def _sum(self, columns: Any, factors: Array) -> Any:
        variables = [self._x[column] for column in columns.tolist()]
        return LinearExpression(constant=0, linear_coefs=factors.tolist(), linear_vars=variables)


def _units(linear: Linear, origin: Array) -> Array:
    """A real variable's unit is its range, or if that is endless, what it takes to balance its rows."""
    units = np.where(linear.is_whole, 1.0, linear.high - linear.low)
    is_endless = np.isinf(units)
    units[is_endless] = 0
    needed = np.zeros(len(units))
    for row in linear.rows:
        if is_endless[row.columns].any():
            shift = float(row.factors @ origin[row.columns])
            sides = [abs(side - shift) for side in (row.lower, row.upper) if math.isfinite(side)]
            size = float(abs(row.factors * units[row.columns]).max()) or max(sides, default=0.0)
            needed[row.columns] = np.maximum(needed[row.columns], size / abs(row.factors))
    units[is_endless] = needed[is_endless]
    return np.where(units > 0, units, 1.0)


def _nearest_zero(low: float | None, high: float | None) -> float:
    return min(max(0.0, -math.inf if low is None else low), math.inf if high is None else high)
