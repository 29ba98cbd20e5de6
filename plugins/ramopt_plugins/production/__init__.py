"""The production availability of a whole plant, by simulation."""

from pathlib import Path

import ramopt
from ramopt_plugins.production.model import ProductionSystem

__all__ = ["ProductionSystem"]


@ramopt.hookimpl
def register_models() -> dict[str, type[ramopt.StateSpaceModel]]:
    return {"production-system": ProductionSystem}


@ramopt.hookimpl
def register_examples() -> list[Path]:
    return list((Path(__file__).parent / "examples").iterdir())
