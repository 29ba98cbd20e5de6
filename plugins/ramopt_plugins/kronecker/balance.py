"""The long-run probabilities of a stage's chain, level by level."""

from collections.abc import Sequence

import numpy as np

from ramopt.numerics import stationary_distribution
from ramopt_plugins.kronecker.layout import Array, Layout

_MOST_CANCELLED = 100  # the factor by which a pivot may shrink, and so its rounding error grow
_MOST_LEVELS = 30
_STATES_PER_LEVEL = 3  # with fewer, state by state is quicker


def long_run(layout: Layout, rates: Array, exit_rate: Array) -> Array:
    """Most states are down, and those lead only to up states. So a stop counts as one move between those."""
    sources, targets, up = layout.sources, layout.targets, sum(layout.up_levels)
    stops, restarts = layout.detours
    is_direct = (sources < up) & (targets < up)
    places = np.concatenate([(sources * up + targets)[is_direct], sources[stops] * up + targets[restarts]])
    through_down = rates[stops] * (rates[restarts] / exit_rate[sources[restarts]])
    moves = np.concatenate([rates[is_direct], through_down])
    among_up = np.asarray(np.bincount(places, moves, up * up), float)
    weights = np.zeros(len(exit_rate))
    weights[:up] = _by_levels(among_up.reshape(up, up), layout.up_levels)
    weights[up:] = np.bincount(targets, weights[sources] * rates, len(weights))[up:] / exit_rate[up:]
    return weights / float(weights.sum())


def _by_levels(rates: Array, sizes: Sequence[int]) -> Array:
    """Eliminate the states with the most failed units all at once, and so on down.

    Only the pivots of that solve subtract, and none can fall below its state's rate of repairs. So where
    repairs are not slow, each weight is right to its own size. Otherwise a solver that never does serves.
    """
    if len(rates) == 1:
        return np.ones(1)
    if len(sizes) > _MOST_LEVELS or len(rates) <= _STATES_PER_LEVEL * len(sizes):
        return stationary_distribution(rates)
    lower, top = slice(len(rates) - sizes[-1]), slice(len(rates) - sizes[-1], None)
    balance = -rates[top, top]
    np.fill_diagonal(balance, 0)
    repairs = rates[top, lower].sum(axis=1)
    leaving = repairs - balance.sum(axis=1)
    failures = rates[lower, top].sum(axis=1).max()
    if (np.maximum(leaving, failures) > _MOST_CANCELLED * repairs).any():
        return stationary_distribution(rates)
    np.fill_diagonal(balance, leaving)
    time_on_top = np.linalg.solve(balance.T, rates[lower, top].T).T
    weights = _by_levels(rates[lower, lower] + time_on_top @ rates[top, lower], sizes[:-1])
    return np.concatenate([weights, weights @ time_on_top])
