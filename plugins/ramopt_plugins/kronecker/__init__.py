"""Spare units and storage tanks for stages in series (Ye, Grossmann, Pinto and Ramaswamy, 2019)."""

from pathlib import Path

import ramopt
from ramopt.equipment import FailureMode, Tank
from ramopt_plugins.kronecker.cost import OutagePenalty
from ramopt_plugins.kronecker.equipment import StageRules
from ramopt_plugins.kronecker.model import KroneckerCTMC

__all__ = ["FailureMode", "KroneckerCTMC", "OutagePenalty", "StageRules", "Tank"]


@ramopt.hookimpl
def register_models() -> dict[str, type[ramopt.StateSpaceModel]]:
    return {"kronecker-ctmc": KroneckerCTMC}


@ramopt.hookimpl
def register_costs() -> dict[str, type[ramopt.CostModel]]:
    return {"outage-penalty": OutagePenalty}


@ramopt.hookimpl
def register_examples() -> list[Path]:
    return list((Path(__file__).parent / "examples").iterdir())
