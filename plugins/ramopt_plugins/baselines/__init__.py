"""The plain optimizers that the others are measured against."""

import ramopt
from ramopt_plugins.baselines.exhaustive import Exhaustive

__all__ = ["Exhaustive"]


@ramopt.hookimpl
def register_optimizers() -> dict[str, type[ramopt.Optimizer]]:
    return {"exhaustive": Exhaustive}
