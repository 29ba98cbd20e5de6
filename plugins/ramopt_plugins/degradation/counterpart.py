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


def new_amount(program: Any, most: float | None = None) -> Any:
    """A variable of at least 0."""
    amount = program.amounts.add()
    amount.setub(most)
    return amount


def new_count(program: Any, most: float | None = None) -> Any:
    count = new_amount(program, most)
    count.domain = pyo.NonNegativeIntegers
    return count


def worst_case(program: Any, plant: Plant, name: str, loads: Sequence[Load]) -> Any:
    """With a box, the worst wear of every operation at once is enough (the paper's Theorem 1)."""
    unit, deviation = plant.network.units[name], plant.wear.deviation
    wear = min(plant.wear.planned(name, plant.worn[name]), unit.wear_limit)
    for batches, maintenances in loads:
        added = pyo.quicksum(
            (operation.wear_mean + deviation[operation]) * count for operation, count in batches.items()
        )
        relief = (unit.wear_limit - unit.wear_reset) * maintenances
        before, wear = wear, new_amount(program, unit.wear_limit)
        program.rules.add(wear >= before + added - relief)
        if unit.wear_reset:
            program.rules.add(wear >= unit.wear_reset * _any(maintenances))
    return wear


def affine(program: Any, plant: Plant, name: str, loads: Sequence[Load]) -> Any:
    """For any polytope: the wear is an affine function of the deviations z (the paper's appendix A).

    Such a function is a list: its constant, then its slope in each operation's z.
    """
    unit, operations, worn = plant.network.units[name], plant.network.on_unit[name], plant.worn[name]
    deviation, polytope = plant.wear.deviation, plant.wear.polytopes.get(name)
    rows, limits = (polytope.matrix.tolist(), polytope.limits.tolist()) if polytope else ([], [])

    def never_positive(constant: Any, slopes: Sequence[Any]) -> None:
        """By LP duality, constant + slopes · z ≤ 0 on the whole set."""
        row_prices = [new_amount(program) for _ in rows]
        box_prices = [new_amount(program) for _ in slopes]
        spent = pyo.quicksum(price * limit for price, limit in zip(row_prices, limits, strict=True))
        program.rules.add(constant + spent + pyo.quicksum(box_prices) <= 0)
        for column, slope in enumerate(slopes):
            of_rows = pyo.quicksum(price * row[column] for price, row in zip(row_prices, rows, strict=True))
            program.rules.add(box_prices[column] + of_rows >= slope)

    def plus(wear: Sequence[Any], batches: Mapping[Operation, Any]) -> list[Any]:
        mean = wear[0] + pyo.quicksum(operation.wear_mean * count for operation, count in batches.items())
        slopes = [
            slope + deviation[operation] * batches.get(operation, 0)
            for operation, slope in zip(operations, wear[1:], strict=True)
        ]
        return [mean, *slopes]

    overshoot = max(plant.wear.planned(name, worn) - unit.wear_limit, 0)  # a solver's rounding
    wear = plus([worn.base - overshoot, *[0] * len(operations)], worn.batches)
    for batches, maintenances in loads:
        unmaintained = plus(wear, batches)
        wear = [program.slopes.add() for _ in unmaintained]
        relief = (unit.wear_limit - unit.wear_reset) * maintenances
        lost_slopes = [before - after for before, after in zip(unmaintained[1:], wear[1:], strict=True)]
        never_positive(unmaintained[0] - relief - wear[0], lost_slopes)
        never_positive(unit.wear_reset * _any(maintenances) - wear[0], [-slope for slope in wear[1:]])
        never_positive(wear[0] - unit.wear_limit, wear[1:])
    final = new_amount(program)
    never_positive(wear[0] - final, wear[1:])
    return final


def _any(maintenances: Any) -> Any:
    """A planning period may hold several maintenances, and then gets no floor under its wear."""
    return maintenances if getattr(maintenances, "ub", None) == 1 else 0
