"""The steam side of a combined-cycle plant: three pressures with reheat (Godoy, Benz and Scenna, 2015)."""

from pathlib import Path

import ramopt
from ramopt_plugins.steam_cycle.model import SteamCycle

__all__ = ["SteamCycle"]


@ramopt.hookimpl
def register_models() -> dict[str, type[ramopt.StateSpaceModel]]:
    return {"steam-cycle": SteamCycle}


@ramopt.hookimpl
def register_examples() -> list[Path]:
    return list((Path(__file__).parent / "examples").iterdir())
