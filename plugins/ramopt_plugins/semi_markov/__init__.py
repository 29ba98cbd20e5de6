"""When to maintain a system that ages (Firmino, Moura and Droguett, 2008)."""

from pathlib import Path

import ramopt
from ramopt_plugins.semi_markov.cost import MaintenanceCost
from ramopt_plugins.semi_markov.diagram import Maintenance, Transition
from ramopt_plugins.semi_markov.model import SemiMarkov

__all__ = ["Maintenance", "MaintenanceCost", "SemiMarkov", "Transition"]


@ramopt.hookimpl
def register_models() -> dict[str, type[ramopt.StateSpaceModel]]:
    return {"semi-markov": SemiMarkov}


@ramopt.hookimpl
def register_costs() -> dict[str, type[ramopt.CostModel]]:
    return {"maintenance-cost": MaintenanceCost}


@ramopt.hookimpl
def register_examples() -> list[Path]:
    return list((Path(__file__).parent / "examples").iterdir())
