"""Bayesian optimisation, built on scikit-optimize."""

import ramopt
from ramopt_plugins.bayesian.optimizer import Bayesian

__all__ = ["Bayesian"]


@ramopt.hookimpl
def register_optimizers() -> dict[str, type[ramopt.Optimizer]]:
    return {"bayesian": Bayesian}
