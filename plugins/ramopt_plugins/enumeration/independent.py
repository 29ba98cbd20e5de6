"""One event at a time: the chain is reversible, so nothing needs solving."""

import math
from collections.abc import Sequence

import numpy as np

from ramopt_plugins.enumeration.modes import Array, Modes


def probabilities(modes: Modes, odds: Array) -> Array:
    """A mode's weight is the product of λ/μ (`odds`) over its failed copies, times their arrangements."""
    log_weights = np.zeros(modes.size)
    for block, count, ratio in zip(modes.blocks, modes.counts, odds.tolist(), strict=True):
        log_weights[block] = (
            log_weights[modes.parent[block]] + _log_weights(count, ratio)[modes.failed[block]]
        )
    weights: Array = np.exp(log_weights - log_weights.max())
    return weights / float(weights.sum())


def truncated_probability(counts: Sequence[int], odds: Array, max_failed: int) -> float:
    """The chance that more than `max_failed` copies are down, by additions only."""
    if max_failed >= sum(counts):
        return 0.0
    within, beyond = np.ones(1), 0.0
    for count, ratio in zip(counts, odds.tolist(), strict=True):
        within = np.convolve(within, np.exp(_log_weights(count, ratio) - count * math.log1p(ratio)))
        beyond += float(within[max_failed + 1 :].sum())
        within = within[: max_failed + 1]
    return min(beyond, 1.0)


def _log_weights(count: int, ratio: float) -> Array:
    failed = np.arange(1, count + 1)
    return np.concatenate([[0.0], np.log((count + 1 - failed) / failed * ratio).cumsum()])
