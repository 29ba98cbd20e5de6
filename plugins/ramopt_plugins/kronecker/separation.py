"""The plant's metrics as functions of sums over the stages, from which `milp` proves an optimum."""

import functools
import math
from collections.abc import Callable, Mapping

import numpy as np
from numpy.typing import NDArray

import ramopt
from ramopt import SumProduct
from ramopt_plugins.kronecker.designs import Designs
from ramopt_plugins.kronecker.outages import Sojourns
from ramopt_plugins.kronecker.overlaps import StopBounds
from ramopt_plugins.kronecker.plant import Plant
from ramopt_plugins.kronecker.stage import Array, Chain, Stage

Places = NDArray[np.intp]

_FAINT = 1e-100
_SLIGHT = 1e-3
_ROUNDING = 1e-12


def separate(plant: Plant, variables: Mapping[str, ramopt.Variable], outage: str) -> ramopt.Separation:
    totals = [f"total.{name}" for name in plant.resources]
    costs = ["unit_cost", "tank_cost", "capital_cost"]
    return ramopt.Separation(
        products=_Tables(plant, variables, outage).products,
        exact=["availability", "unavailability", "downtime", "stops", *costs, *totals],
        bounded=[f"outages.{name}" for name in plant.tanks],
        leading={f"outages.{name}": f"tank.{name}" for name in plant.tanks},
    )


class _Tables:
    """Each table has a term for every option: a stage's design, or a tank's size."""

    def __init__(self, plant: Plant, variables: Mapping[str, ramopt.Variable], outage: str) -> None:
        self._plant, self._variables, self._outage = plant, variables, outage
        self._sojourn_tables = functools.lru_cache(maxsize=64)(self._sojourn_terms)

    def products(self, metric: str, options: Places, near: Places) -> list[SumProduct]:
        horizon = self._plant.horizon
        if metric.startswith("outages."):
            # No outage rate rises with the cover time, so the largest open size gives a bound for all.
            cover = float(self._cover_times[metric.removeprefix("outages.")][options].max())
            if self._outage == "sojourn":
                return self._sojourns(cover, options, near)
            return self._stop_bounds.products(cover, options, near, self._loss[options], horizon)
        if metric == "availability":
            return [SumProduct(loss=self._loss[options])]
        if metric in ("unavailability", "downtime"):
            factor = horizon if metric == "downtime" else 1.0
            return [SumProduct(factor=factor, loss=self._loss[options], is_complement=True)]
        if metric == "stops":
            rates = np.array([chain.stop_kinds[0].sum() if chain else 0.0 for chain in self._chains])
            return [SumProduct(factor=horizon, loss=self._loss[options], sums=rates[None, options])]
        return [SumProduct(sums=self._amounts(metric)[None, options])]

    def _amounts(self, metric: str) -> Array:
        if metric == "capital_cost":
            return self._amounts("unit_cost") + self._amounts("tank_cost")
        if metric == "unit_cost":
            return self._by_design(lambda designs: designs.cost)
        if metric == "tank_cost":
            tanks = self._plant.tanks.items()
            costs = (self._by_size(name, dict(zip(t.sizes, t.costs, strict=True))) for name, t in tanks)
            return sum(costs, self._by_size("", {}))
        column = list(self._plant.resources).index(metric.removeprefix("total."))
        return self._by_design(lambda designs: designs.resources[:, column])

    def _by_design(self, terms: Callable[[Designs], Array]) -> Array:
        return np.concatenate(
            [
                terms(self._designs[name]) if name in self._designs else np.zeros(int(variable.size))
                for name, variable in self._variables.items()
            ]
        )

    def _by_size(self, tank: str, terms: Mapping[float, float]) -> Array:
        return np.concatenate(
            [
                [terms[size] for size in variable.values()]
                if name == f"tank.{tank}"
                else np.zeros(int(variable.size))
                for name, variable in self._variables.items()
            ],
            dtype=float,
        )

    def _stage(self, variable: str) -> Stage:
        return self._plant.stages[variable.removeprefix("units.")]

    @functools.cached_property
    def _designs(self) -> dict[str, Designs]:
        return {
            name: _designs_of(self._stage(name), variable)
            for name, variable in self._variables.items()
            if name.startswith("units.")
        }

    @functools.cached_property
    def _chains(self) -> list[Chain | None]:
        return [
            self._stage(name).chain(value) if name.startswith("units.") else None
            for name, variable in self._variables.items()
            for value in variable.values()
        ]

    @functools.cached_property
    def _loss(self) -> Array:
        return self._by_design(lambda designs: -designs.log_availability)

    @functools.cached_property
    def _cover_times(self) -> dict[str, Array]:
        return {
            name: self._by_size(name, {size: size / tank.draw for size in tank.sizes})
            for name, tank in self._plant.tanks.items()
        }

    @functools.cached_property
    def _stop_bounds(self) -> StopBounds:
        return StopBounds(self._chains)

    def _sojourn_terms(self, cover: float) -> Array:
        formula = Sojourns([cover])
        terms = [formula.terms(chain)[:, 0] if chain else formula.ALWAYS_UP for chain in self._chains]
        return np.array(terms).T

    def _sojourns(self, cover: float, options: Places, near: Places) -> list[SumProduct]:
        """All states less the up states give exp(−Z) (X + W (1 − exp(−D))), where each capital is a sum."""
        up, up_flow, down, down_flow = self._sojourn_tables(cover)[:, options]
        if up.min() < _FAINT:
            return []
        either = up + down
        leaving_up = up_flow / up  # W
        loss = -np.log(either)  # Z
        down_odds = np.log1p(down / up)  # D
        leaving_down = ((1 - _ROUNDING) * down_flow - (1 + _ROUNDING) * down * leaving_up) / either  # X
        height, slope = _tangent(float(down_odds[near].sum()))
        horizon = self._plant.horizon
        return [
            SumProduct(factor=horizon, loss=loss, sums=leaving_down[None]),
            SumProduct(
                factor=(1 - _ROUNDING) * horizon * math.exp(height),
                loss=loss - slope * down_odds,
                sums=np.array([leaving_up, down_odds]),
                powers=np.ones(2),
            ),
        ]


def _tangent(down_odds: float) -> tuple[float, float]:
    """The height at 0 and the slope of a tangent to ln((1 − exp(−D)) / D), which is convex."""
    if down_odds <= _SLIGHT:
        return 0.0, -0.5
    down = -math.expm1(-down_odds)
    slope = math.exp(-down_odds) / down - 1 / down_odds
    return math.log(down / down_odds) - slope * down_odds, slope


def _designs_of(stage: Stage, variable: ramopt.Variable) -> Designs:
    """Only a variable that the study has narrowed needs listing."""
    if isinstance(variable, ramopt.Subset) and list(variable.items) == list(stage.units):
        whole = Designs(stage)
        if len(whole) == variable.size:
            return whole
    return Designs(stage, list(variable.values()))
