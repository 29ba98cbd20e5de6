"""Keeping a unit's wear within its limit for every value in the uncertainty set."""

from collections.abc import Mapping, Sequence
from typing import Any

import pyomo.environ as pyo

from ramopt_plugins.degradation.recipe import Operation
from ramopt_plugins.degradation.replay import Plant

# For each step or planning period: how many batches of each operation start, and how many maintenances.
Load = tuple[Mapping[Operation, Any], Any]


def new_program() -> Any:
    """An empty program with the lists that the counterparts add to."""
    program = pyo.ConcreteModel()
    program.amounts = pyo.VarList(domain=pyo.NonNegativeReals)
    program.slopes = pyo.VarList()
    program.rules = pyo.ConstraintList()
    return program


def worst_case(program: Any, plant: Plant, name: str, loads: Sequence[Load]) -> Any:
    """With a box, the worst wear of every operation at once is enough (the paper's Theorem 1)."""
    unit, wear = (
        plant.network.units[name],
        min(plant.wear.planned(name, plant.worn[name]), plant.network.units[name].wear_limit),
    )
    for batches, maintenances in loads:
        added = pyo.quicksum((each.wear_mean + plant.wear.deviation[each]) * n for each, n in batches.items())
        before, wear = wear, program.amounts.add()
        wear.setub(unit.wear_limit)
        program.rules.add(wear >= before + added - (unit.wear_limit - unit.wear_reset) * maintenances)
        if unit.wear_reset:
            program.rules.add(wear >= unit.wear_reset * _any(maintenances))
    return wear


def affine(program: Any, plant: Plant, name: str, loads: Sequence[Load]) -> Any:
    """For any polytope: the wear is an affine function of the deviations z (the paper's appendix A).

    Such a function is a list: its constant, then its slope in each operation's z.
    """
    unit, operations, worn = plant.network.units[name], plant.network.on_unit[name], plant.worn[name]
    deviation, polytope = plant.wear.deviation, plant.wear.polytopes.get(name)
    rows = list(zip(polytope.matrix.tolist(), polytope.limits.tolist(), strict=True)) if polytope else []

    def never_positive(constant: Any, slopes: Sequence[Any]) -> None:
        """By LP duality, constant + slopes · z ≤ 0 on the whole set."""
        prices, bounds = ([program.amounts.add() for _ in each] for each in (rows, slopes))
        spent = pyo.quicksum(price * limit for price, (_, limit) in zip(prices, rows, strict=True))
        program.rules.add(constant + spent + pyo.quicksum(bounds) <= 0)
        for index, (slope, bound) in enumerate(zip(slopes, bounds, strict=True)):
            program.rules.add(
                bound + pyo.quicksum(p * row[index] for p, (row, _) in zip(prices, rows, strict=True))
                >= slope
            )

    def plus(wear: Sequence[Any], batches: Mapping[Operation, Any]) -> list[Any]:
        mean = wear[0] + pyo.quicksum(each.wear_mean * count for each, count in batches.items())
        return [
            mean,
            *(
                slope + deviation[each] * batches.get(each, 0)
                for each, slope in zip(operations, wear[1:], strict=True)
            ),
        ]

    overshoot = max(plant.wear.planned(name, worn) - unit.wear_limit, 0)  # a solver's rounding
    wear = plus([worn.base - overshoot, *[0] * len(operations)], worn.batches)
    for batches, maintenances in loads:
        least, wear = plus(wear, batches), [program.slopes.add() for _ in wear]
        relief = (unit.wear_limit - unit.wear_reset) * maintenances
        never_positive(least[0] - relief - wear[0], [a - b for a, b in zip(least[1:], wear[1:], strict=True)])
        never_positive(unit.wear_reset * _any(maintenances) - wear[0], [-slope for slope in wear[1:]])
        never_positive(wear[0] - unit.wear_limit, wear[1:])
    final = program.amounts.add()
    never_positive(wear[0] - final, wear[1:])
    return final


def _any(maintenances: Any) -> Any:
    """A planning period may hold several maintenances, and then gets no floor under its wear."""
    return maintenances if getattr(maintenances, "ub", None) == 1 else 0
