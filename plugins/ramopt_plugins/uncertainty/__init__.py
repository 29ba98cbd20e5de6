"""The uncertainty sets `box` and `budget`."""

import ramopt
from ramopt_plugins.uncertainty.sets import Box, Budget, Interval

__all__ = ["Box", "Budget", "Interval"]


@ramopt.hookimpl
def register_uncertainty_sets() -> dict[str, type[ramopt.UncertaintySet]]:
    return {"box": Box, "budget": Budget}
