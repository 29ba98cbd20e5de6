"""The plain optimizers that the others are measured against."""

import ramopt
from ramopt_plugins.baselines.exhaustive import Exhaustive
from ramopt_plugins.baselines.local import LocalSearch
from ramopt_plugins.baselines.random_search import RandomSearch

__all__ = ["Exhaustive", "LocalSearch", "RandomSearch"]


@ramopt.hookimpl
def register_optimizers() -> dict[str, type[ramopt.Optimizer]]:
    return {"exhaustive": Exhaustive, "local": LocalSearch, "random": RandomSearch}
