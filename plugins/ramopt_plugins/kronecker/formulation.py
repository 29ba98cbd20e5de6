"""A MILP that treats the stages as independent, and never overstates an outage rate.

A stop lasts at least as long as the stop of the stage that began it. So the plant's outage rate is at
least exp(−L) Σ gₖ, where gₖ is stage k's own rate of long stops while up and L = −Σ ln Aₖ. Both sums are
linear in the choices; the range of L is cut into slices, and each slice has its own factor.
"""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

import attrs
import numpy as np
import pyomo.environ as pyo

import ramopt
from ramopt_plugins.kronecker.outages import Sojourns
from ramopt_plugins.kronecker.plant import Plant
from ramopt_plugins.kronecker.stage import Array

_SLICE_WIDTH = 0.002
_MOST_SLICES = 32
_NEGLIGIBLE = 1e-12
_FAINT = 1e-100


@attrs.frozen(eq=False)
class _Sum:
    """A sum with one term from each stage, and the range that it can take."""

    expression: Any
    least: float
    most: float

    @classmethod
    def of(cls, stages: Sequence[tuple[Array, Sequence[Any]]]) -> "_Sum":
        least, most = (float(sum(pick(values) for values, _ in stages)) for pick in (np.min, np.max))
        terms = (
            value * chosen
            for values, choices in stages
            for value, chosen in zip(values.ravel().tolist(), choices, strict=True)
            if value > _NEGLIGIBLE * most
        )
        return cls(pyo.quicksum(terms), least, most)


class _Slices:
    """Where L lies in its range: `filled` is how much of each slice it covers, `passed` if all of it."""

    def __init__(self, program: Any, loss: _Sum) -> None:
        self._program, self._loss = program, loss
        span = loss.most - loss.least
        count = min(math.ceil(span / _SLICE_WIDTH), _MOST_SLICES) if span > _NEGLIGIBLE else 0
        self._edges = np.linspace(loss.least, loss.most, count + 1) if count else np.array([loss.most])
        self._filled = [_variable(program, 1.0) for _ in range(count)]
        self._passed = [program.binaries.add() for _ in range(count - 1)]
        if count:
            program.rules.add(sum(self._filled) == (loss.expression - loss.least) * (count / span))
        for before, passed, after in zip(self._filled, self._passed, self._filled[1:], strict=False):
            program.rules.add(passed <= before)
            program.rules.add(after <= passed)

    def discounted(self, rate: _Sum) -> Any:
        """An expression that can be as low as exp(−L) times the rate, but hardly lower."""
        if rate.most < _FAINT:
            return 0.0
        factors = np.exp(-self._edges[1:] if self._filled else -self._edges).tolist()
        share = _variable(self._program, 1.0)
        self._program.rules.add(share == rate.expression / rate.most)
        bound = factors[0] * share
        for passed, higher, lower in zip(self._passed, factors, factors[1:], strict=False):
            share_if_passed = _variable(self._program, 1.0)
            self._program.rules.add(share_if_passed <= share)
            self._program.rules.add(share_if_passed <= passed)
            bound -= (higher - lower) * share_if_passed
        return rate.most * (bound + _variable(self._program, None))

    def unavailability(self) -> Any:
        """1 − exp(−L) is concave, so it lies above its chords and below L."""
        at_edges = (-np.expm1(-self._edges)).tolist()
        chords = zip(at_edges, at_edges[1:], self._filled, strict=False)
        if not self._filled:
            return at_edges[0]
        below = at_edges[0] + sum((high - low) * filled for low, high, filled in chords)
        width = float(self._edges[1] - self._edges[0])
        return below + width**2 / 8 * _variable(self._program, 1.0)


class _Builder:
    def __init__(self, plant: Plant, variables: Mapping[str, ramopt.Variable]) -> None:
        self.plant = plant
        self.program = pyo.ConcreteModel()
        self.program.binaries = pyo.VarList(domain=pyo.Binary)
        self.program.shares = pyo.VarList(domain=pyo.NonNegativeReals)
        self.program.rules = pyo.ConstraintList()
        self.chosen = {name: self._choose_one(variable) for name, variable in variables.items()}
        self.designs = [
            (
                [stage.chain(units) for units in self.chosen[f"units.{name}"]],
                list(self.chosen[f"units.{name}"].values()),
            )
            for name, stage in plant.stages.items()
        ]
        self.loss = _Sum.of(
            [(-np.array([c.log_availability for c in chains]), x) for chains, x in self.designs]
        )
        self._slices: _Slices | None = None

    @property
    def slices(self) -> _Slices:
        self._slices = self._slices or _Slices(self.program, self.loss)
        return self._slices

    def costs(self) -> dict[str, Any]:
        unit_cost = pyo.quicksum(
            stage.cost(units) * chosen
            for name, stage in self.plant.stages.items()
            for units, chosen in self.chosen[f"units.{name}"].items()
        )
        tank_cost = pyo.quicksum(
            tank.costs[tank.sizes.index(size)] * chosen
            for name, tank in self.plant.tanks.items()
            for size, chosen in self.chosen[f"tank.{name}"].items()
        )
        return {"unit_cost": unit_cost, "tank_cost": tank_cost, "capital_cost": unit_cost + tank_cost}

    def stops(self) -> Any:
        rates = [(np.array([chain.long_stops([0.0]) for chain in chains]), x) for chains, x in self.designs]
        return self.plant.horizon * self.slices.discounted(_Sum.of(rates))

    def outages(self, tank: str) -> Any:
        sizes = self.chosen[f"tank.{tank}"]
        covers = [size / self.plant.tanks[tank].draw for size in sizes]
        pairs = [self._pair(x, list(sizes.values())) for _, x in self.designs]
        if isinstance(self.plant.formula, Sojourns):
            rates, losses = self._sojourn_terms(covers)
            slices = _Slices(self.program, _Sum.of(list(zip(losses, pairs, strict=True))))
        else:
            rates = [np.array([chain.long_stops(covers) for chain in chains]) for chains, _ in self.designs]
            slices = self.slices
        return self.plant.horizon * slices.discounted(_Sum.of(list(zip(rates, pairs, strict=True))))

    def limit(self, metric: str, sense: str, number: float) -> Any:
        """A limit on availability is exactly a limit on L."""
        shares = {
            "availability": 1 - number,
            "unavailability": number,
            "downtime": number / self.plant.horizon,
        }
        if metric not in shares or not 0 < shares[metric] < 1:
            return None
        ratio = self.loss.expression / -math.log1p(-shares[metric])
        return ratio <= 1 if (sense == "<=") != (metric == "availability") else ratio >= 1

    def read(self) -> ramopt.Decision:
        return {name: max(x, key=lambda value: x[value].value or 0) for name, x in self.chosen.items()}

    def exclude(self, decision: ramopt.Decision, with_any_tanks: bool) -> None:
        names = [name for name in self.chosen if not (with_any_tanks and name.startswith("tank."))]
        self.program.rules.add(sum(self.chosen[name][decision[name]] for name in names) <= len(names) - 1)

    def _sojourn_terms(self, covers: Sequence[float]) -> tuple[list[Array], list[Array]]:
        """The same shape of bound for `sojourn`, from the plant states that have one stage down."""
        formula = Sojourns(covers)
        terms = [np.array([formula.terms(chain) for chain in chains]) for chains, _ in self.designs]
        if any(each[:, 0].min() < _FAINT for each in terms):
            return [np.zeros_like(each[:, 0]) for each in terms], [
                np.zeros_like(each[:, 0]) for each in terms
            ]
        least_flows = [(each[:, 1] / each[:, 0]).min(axis=0) for each in terms]
        others = [np.maximum(sum(least_flows) - own, 0) for own in least_flows]
        rates = [
            (each[:, 3] + each[:, 2] * flow) / each[:, 0] for each, flow in zip(terms, others, strict=True)
        ]
        return rates, [-np.log(each[:, 0]) for each in terms]

    def _choose_one(self, variable: ramopt.Variable) -> dict[Any, Any]:
        chosen = {value: self.program.binaries.add() for value in variable.values()}
        self.program.rules.add(pyo.quicksum(chosen.values()) == 1)
        return chosen

    def _pair(self, designs: Sequence[Any], sizes: Sequence[Any]) -> list[Any]:
        """Variables, design by design, that are 1 where both the design and the size are chosen."""
        both = [[self.program.shares.add() for _ in sizes] for _ in designs]
        for chosen, group in (
            *zip(designs, both, strict=True),
            *zip(sizes, zip(*both, strict=True), strict=True),
        ):
            self.program.rules.add(pyo.quicksum(group) == chosen)
        return [variable for row in both for variable in row]


def formulate(
    plant: Plant, variables: Mapping[str, ramopt.Variable], wanted: Collection[str]
) -> ramopt.Formulation:
    builder = _Builder(plant, variables)
    metrics = builder.costs()
    if {"availability", "unavailability", "downtime"} & set(wanted):
        down = builder.slices.unavailability()
        metrics |= {"availability": 1 - down, "unavailability": down, "downtime": plant.horizon * down}
    if "stops" in wanted:
        metrics["stops"] = builder.stops()
    metrics |= {
        f"outages.{tank}": builder.outages(tank) for tank in plant.tanks if f"outages.{tank}" in wanted
    }
    tanks_matter = any(name.startswith(("outages.", "tank_cost", "capital_cost")) for name in wanted)
    return ramopt.Formulation(
        program=builder.program,
        metrics=metrics,
        read=builder.read,
        exclude=lambda decision: builder.exclude(decision, with_any_tanks=not tanks_matter),
        limit=builder.limit,
    )


def _variable(program: Any, most: float | None) -> Any:
    variable = program.shares.add()
    variable.setub(most)
    return variable
