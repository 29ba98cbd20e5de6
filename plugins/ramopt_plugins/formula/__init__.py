"""A cost that needs no code."""

import ramopt
from ramopt_plugins.formula.cost import Formula

__all__ = ["Formula"]


@ramopt.hookimpl
def register_costs() -> dict[str, type[ramopt.CostModel]]:
    return {"formula": Formula}
