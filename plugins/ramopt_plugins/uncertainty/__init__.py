"""The uncertainty sets `box`, `budget`, `distribution` and `scenarios`."""

import ramopt
from ramopt_plugins.uncertainty.distribution import Distribution
from ramopt_plugins.uncertainty.scenarios import Scenarios
from ramopt_plugins.uncertainty.sets import Box, Budget, Interval

__all__ = ["Box", "Budget", "Distribution", "Interval", "Scenarios"]


@ramopt.hookimpl
def register_uncertainty_sets() -> dict[str, type[ramopt.UncertaintySet]]:
    return {"box": Box, "budget": Budget, "distribution": Distribution, "scenarios": Scenarios}
