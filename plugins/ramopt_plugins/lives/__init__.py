"""Laws of life and repair, fitted to a plant's own records."""

from collections.abc import Callable
from pathlib import Path

import ramopt
from ramopt_plugins.lives.fitting import fit_life
from ramopt_plugins.lives.result import LifeFit

__all__ = ["LifeFit", "fit_life"]


@ramopt.hookimpl
def register_examples() -> list[Path]:
    return list((Path(__file__).parent / "examples").iterdir())


@ramopt.hookimpl
def register_commands() -> dict[str, Callable[..., None]]:
    from ramopt_plugins.lives.command import fit_life_command

    return {"fit-life": fit_life_command}
