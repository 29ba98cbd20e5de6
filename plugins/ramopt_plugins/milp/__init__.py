"""Mixed-integer linear programming through Pyomo."""

import ramopt
from ramopt_plugins.milp.optimizer import Milp

__all__ = ["Milp"]


@ramopt.hookimpl
def register_optimizers() -> dict[str, type[ramopt.Optimizer]]:
    return {"milp": Milp}
