"""Plants whose output depends on which components work (Godoy, Benz and Scenna, 2015)."""

from pathlib import Path

import ramopt
from ramopt_plugins.enumeration.components import Component, MaintenanceFunds
from ramopt_plugins.enumeration.cost import Equipment, LevelizedCost
from ramopt_plugins.enumeration.model import StateEnumeration

__all__ = ["Component", "Equipment", "LevelizedCost", "MaintenanceFunds", "StateEnumeration"]


@ramopt.hookimpl
def register_models() -> dict[str, type[ramopt.StateSpaceModel]]:
    return {"state-enumeration": StateEnumeration}


@ramopt.hookimpl
def register_costs() -> dict[str, type[ramopt.CostModel]]:
    return {"levelized-cost": LevelizedCost}


@ramopt.hookimpl
def register_examples() -> list[Path]:
    return list((Path(__file__).parent / "examples").iterdir())
