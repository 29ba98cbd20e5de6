"""Fault trees, from Open-PSA files or from gates in the study."""

from pathlib import Path

import ramopt
from ramopt_plugins.fault_tree.events import CommonCause, Event
from ramopt_plugins.fault_tree.model import FaultTree

__all__ = ["CommonCause", "Event", "FaultTree"]


@ramopt.hookimpl
def register_models() -> dict[str, type[ramopt.StateSpaceModel]]:
    return {"fault-tree": FaultTree}


@ramopt.hookimpl
def register_examples() -> list[Path]:
    return list((Path(__file__).parent / "examples").iterdir())
