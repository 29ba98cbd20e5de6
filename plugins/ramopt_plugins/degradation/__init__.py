"""Production and maintenance under wear (Wiebe, Cecílio and Misener, 2018)."""

from collections.abc import Callable
from pathlib import Path

import ramopt
from ramopt_plugins.degradation.cost import ProductionCost
from ramopt_plugins.degradation.estimate import Estimate, estimate_accuracy
from ramopt_plugins.degradation.fitting import WearFit, fit_wear
from ramopt_plugins.degradation.model import DegradingNetwork
from ramopt_plugins.degradation.readings import Reading
from ramopt_plugins.degradation.recipe import Job, Material, Operation, Task, Unit

__all__ = [
    "DegradingNetwork",
    "Estimate",
    "Job",
    "Material",
    "Operation",
    "ProductionCost",
    "Reading",
    "Task",
    "Unit",
    "WearFit",
    "estimate_accuracy",
    "fit_wear",
]


@ramopt.hookimpl
def register_models() -> dict[str, type[ramopt.StateSpaceModel]]:
    return {"degrading-network": DegradingNetwork}


@ramopt.hookimpl
def register_costs() -> dict[str, type[ramopt.CostModel]]:
    return {"production-cost": ProductionCost}


@ramopt.hookimpl
def register_examples() -> list[Path]:
    return list((Path(__file__).parent / "examples").iterdir())


@ramopt.hookimpl
def register_commands() -> dict[str, Callable[..., None]]:
    from ramopt_plugins.degradation.command import fit_wear_command

    return {"fit-wear": fit_wear_command}
