"""The modes' long-run probabilities, kept while only expressions or their parameters change."""

import functools

import numpy as np

from ramopt.numerics import stationary_distribution
from ramopt_plugins.enumeration import independent, links
from ramopt_plugins.enumeration.modes import Array, Modes


@functools.lru_cache(maxsize=1)
def long_run(
    modes: Modes, max_events: int, failure_rates: tuple[float, ...], repair_rates: tuple[float, ...]
) -> Array:
    failing, repairing = np.array(failure_rates), np.array(repair_rates)
    if max_events == 1 or modes.size == 1:
        return independent.probabilities(modes, failing / repairing)
    return stationary_distribution(links.rate_matrix(modes, max_events, failing, repairing))
