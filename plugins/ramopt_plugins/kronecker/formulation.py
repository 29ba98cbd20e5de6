"""A MILP that treats the stages as independent, and never overstates an outage rate.

A stop lasts at least as long as the stop of the stage that began it. So the plant's outage rate is at
least exp(−L) Σ gₖ, where gₖ is stage k's own rate of long stops while up and L = −Σ ln Aₖ. Both sums are
linear in the choices; the range of L is cut into slices, and each slice has its own factor.
"""

import math
import sys
from collections.abc import Callable, Collection, Mapping, Sequence
from typing import Any

import attrs
import numpy as np
import pyomo.environ as pyo

import ramopt
from ramopt_plugins.kronecker.outages import Sojourns
from ramopt_plugins.kronecker.plant import Plant
from ramopt_plugins.kronecker.stage import Array, Chain

_SLICE_WIDTH = 0.002
_MOST_SLICES = 32
_FINE_EDGES = (1e-7, 1e-5)  # a chord's relative error is half its slice's width
_FAINT = 1e-100
_ROUNDING = 8 * sys.float_info.epsilon


@attrs.frozen(eq=False)
class _Sum:
    """A sum with one term from each stage, and the range that it can take."""

    above_least: Any
    least: float
    span: float

    @classmethod
    def of(cls, terms_by_stage: Sequence[Array], binaries: Sequence[Sequence[Any]]) -> "_Sum":
        terms = (
            value * chosen
            for values, choices in zip(terms_by_stage, binaries, strict=True)
            for value, chosen in zip((values - values.min()).ravel().tolist(), choices, strict=True)
            if value > 0
        )
        least = float(sum(values.min() for values in terms_by_stage))
        span = float(sum(np.ptp(values) for values in terms_by_stage))
        return cls(pyo.quicksum(terms), least, span)

    @property
    def expression(self) -> Any:
        return self.least + self.above_least

    @property
    def most(self) -> float:
        return self.least + self.span


class _Slices:
    """Where L lies in its range: `filled` is how much of each slice it covers, `passed` if all of it."""

    def __init__(self, program: Any, loss: _Sum, fine_edges: Sequence[float] = ()) -> None:
        self._program = program
        count = min(math.ceil(loss.span / _SLICE_WIDTH), _MOST_SLICES) if loss.span > _FAINT else 0
        steps = np.linspace(0, loss.span, count + 1)
        if count:
            steps = np.insert(steps, 1, [edge for edge in fine_edges if loss.least < edge < steps[1] / 2])
        self._edges, self._widths = loss.least + steps, np.diff(steps)
        self._filled = [_variable(program, 1.0) for _ in self._widths]
        self._passed = [program.binaries.add() for _ in self._widths[1:]]
        if count:
            program.rules.add(self._covered(self._widths / loss.span) == loss.above_least / loss.span)
        for before, passed, after in zip(self._filled, self._passed, self._filled[1:], strict=False):
            program.rules.add(passed <= before)
            program.rules.add(after <= passed)

    def discounted(self, rate: _Sum) -> Any:
        """An expression that can be as low as exp(−L) times the rate, but hardly lower.

        It only adds, so that a tiny limit on it is plainly a limit on each of its terms.
        """
        if rate.most < _FAINT:
            return _variable(self._program, None)
        factors = np.exp(-self._edges[1:] if self._filled else -self._edges).tolist()
        share = _variable(self._program, 1.0)
        self._program.rules.add(share >= rate.expression / rate.most)
        bound = factors[-1] * share
        for passed, higher, lower in zip(self._passed, factors, factors[1:], strict=False):
            share_unless_passed = _variable(self._program, 1.0)
            self._program.rules.add(share_unless_passed >= share - passed)
            bound += (higher - lower) * share_unless_passed
        return rate.most * (bound + _variable(self._program, None))

    def unavailability(self) -> Any:
        """1 − exp(−L) is concave, so it lies above its chords and below L."""
        at_least = -math.expm1(-self._edges[0])
        if not self._filled:
            return at_least
        rises = np.exp(-self._edges[:-1]) * -np.expm1(-self._widths)
        # A chord lies below the curve by less than width / 2 for each unit of L along it.
        above_chords = _variable(self._program, 1 / 8)
        widest = float(self._widths.max())
        self._program.rules.add(above_chords <= self._covered((self._widths / widest) ** 2 / 2))
        return at_least + self._covered(rises) + widest**2 * above_chords

    def _covered(self, amounts: Array) -> Any:
        return pyo.quicksum(
            amount * filled for amount, filled in zip(amounts.tolist(), self._filled, strict=True)
        )


class _Builder:
    def __init__(self, plant: Plant, variables: Mapping[str, ramopt.Variable], is_fine: bool) -> None:
        self.plant, self._fine_edges = plant, _FINE_EDGES if is_fine else ()
        self.program = pyo.ConcreteModel()
        self.program.binaries = pyo.VarList(domain=pyo.Binary)
        self.program.shares = pyo.VarList(domain=pyo.NonNegativeReals)
        self.program.rules = pyo.ConstraintList()
        self.chosen = {name: self._choose_one(variable) for name, variable in variables.items()}
        self.chains = [
            [stage.chain(units) for units in self.chosen[f"units.{name}"]]
            for name, stage in plant.stages.items()
        ]
        self.binaries = [list(self.chosen[f"units.{name}"].values()) for name in plant.stages]
        losses = self._by_design(lambda chain: -chain.log_availability)
        self.loss = _Sum.of(losses, self.binaries)
        self._slices: _Slices | None = None

    @property
    def slices(self) -> _Slices:
        self._slices = self._slices or _Slices(self.program, self.loss, self._fine_edges)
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

    def totals(self) -> dict[str, Any]:
        amounts = [
            (stage.resources(units), chosen)
            for name, stage in self.plant.stages.items()
            for units, chosen in self.chosen[f"units.{name}"].items()
        ]
        return {
            f"total.{name}": pyo.quicksum(amount[column] * chosen for amount, chosen in amounts)
            for column, name in enumerate(self.plant.resources)
        }

    def stops(self) -> Any:
        rates = self._by_design(lambda chain: chain.long_stops([0.0]))
        return self.plant.horizon * self.slices.discounted(_Sum.of(rates, self.binaries))

    def outages(self, tank: str) -> Any:
        sizes = self.chosen[f"tank.{tank}"]
        covers = [size / self.plant.tanks[tank].draw for size in sizes]
        pairs = [self._pair(designs, list(sizes.values())) for designs in self.binaries]
        if isinstance(self.plant.formula, Sojourns):
            rates, losses = self._sojourn_terms(covers)
            slices = _Slices(self.program, _Sum.of(losses, pairs))
        else:
            rates = self._by_design(lambda chain: chain.long_stops(covers))
            slices = self.slices
        return self.plant.horizon * slices.discounted(_Sum.of(rates, pairs))

    def limit(self, metric: str, sense: str, number: float) -> Any:
        """A limit on availability is exactly a limit on L."""
        shares = {
            "availability": 1 - number,
            "unavailability": number,
            "downtime": number / self.plant.horizon,
        }
        if metric not in shares or not 0 < shares[metric] < 1:
            return None
        is_ceiling = (sense == "<=") != (metric == "availability")
        # An availability near 1 is rounded, and so meets its limit a little before L does.
        rounding = _ROUNDING * (1 if metric == "availability" else shares[metric])
        if not 0 < (share := shares[metric] + (rounding if is_ceiling else -rounding)) < 1:
            return None
        ratio = self.loss.expression / -math.log1p(-share)
        return ratio <= 1 if is_ceiling else ratio >= 1

    def read(self) -> ramopt.Decision:
        return {name: max(x, key=lambda value: x[value].value or 0) for name, x in self.chosen.items()}

    def exclude(self, decision: ramopt.Decision, with_any_tanks: bool) -> None:
        names = [name for name in self.chosen if not (with_any_tanks and name.startswith("tank."))]
        self.program.rules.add(sum(self.chosen[name][decision[name]] for name in names) <= len(names) - 1)

    def _by_design(self, term: Callable[[Chain], Any]) -> list[Array]:
        """An array for each stage, with a row for each of its designs."""
        return [np.array([term(chain) for chain in chains]) for chains in self.chains]

    def _sojourn_terms(self, covers: Sequence[float]) -> tuple[list[Array], list[Array]]:
        """The same shape of bound for `sojourn`, from the plant states that have one stage down."""
        terms = self._by_design(Sojourns(covers).terms)
        up, up_flow, down, down_flow = ([stage[:, term] for stage in terms] for term in range(4))
        if any(chances.min() < _FAINT for chances in up):
            nothing = [np.zeros_like(chances) for chances in up]
            return nothing, nothing
        # How fast each stage leaves its up states, in whichever design does so most slowly.
        least_exits = [(flow / chances).min(axis=0) for flow, chances in zip(up_flow, up, strict=True)]
        all_exits, rates = sum(least_exits), []
        for stage, least_exit in enumerate(least_exits):
            others_exit = np.maximum(all_exits - least_exit, 0)
            rates.append((down_flow[stage] + down[stage] * others_exit) / up[stage])
        return rates, [-np.log(chances) for chances in up]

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
    wants_downtime = bool({"availability", "unavailability", "downtime"} & set(wanted))
    builder = _Builder(plant, variables, is_fine=wants_downtime)
    metrics = builder.costs() | builder.totals()
    if wants_downtime:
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
