"""The team game of Ye, Grossmann, Pinto and Ramaswamy (2019)."""

import ramopt
from ramopt_plugins.nash.optimizer import Nash

__all__ = ["Nash"]


@ramopt.hookimpl
def register_optimizers() -> dict[str, type[ramopt.Optimizer]]:
    return {"nash": Nash}
