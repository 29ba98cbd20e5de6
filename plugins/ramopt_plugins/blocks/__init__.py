"""Several models as the blocks of one reliability diagram."""

from pathlib import Path

import ramopt
from ramopt_plugins.blocks.model import BlockDiagram

__all__ = ["BlockDiagram"]


@ramopt.hookimpl
def register_models() -> dict[str, type[ramopt.StateSpaceModel]]:
    return {"block-diagram": BlockDiagram}


@ramopt.hookimpl
def register_examples() -> list[Path]:
    return list((Path(__file__).parent / "examples").iterdir())
