"""Simulated annealing."""

import ramopt
from ramopt_plugins.annealing.optimizer import Annealing

__all__ = ["Annealing"]


@ramopt.hookimpl
def register_optimizers() -> dict[str, type[ramopt.Optimizer]]:
    return {"annealing": Annealing}
