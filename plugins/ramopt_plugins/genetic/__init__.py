"""A genetic algorithm, and NSGA-II, built on DEAP."""

import ramopt
from ramopt_plugins.genetic.optimizer import Genetic

__all__ = ["Genetic"]


@ramopt.hookimpl
def register_optimizers() -> dict[str, type[ramopt.Optimizer]]:
    return {"genetic": Genetic}
