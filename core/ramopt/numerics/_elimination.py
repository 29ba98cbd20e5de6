"""The balance of a small chain, by Grassmann, Taksar and Heyman (1985), which never subtracts."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

_BLOCK = 64  # states are taken in blocks, for the speed of products
_LARGEST_WEIGHT = 1e100
_LEAST_EXIT_RATE = 1e-150
_NEAR_UNDERFLOW = 1e-250


def eliminate(rates: ArrayLike) -> NDArray[np.float64] | None:
    """None if a state has no way back, or a probability is so small that likely states may hide behind it."""
    # Last state first: chains are listed from the likeliest state, whose weight is then the unit.
    matrix = np.array(np.asarray(rates, float)[::-1, ::-1])
    size = len(matrix)
    for first in range(0, size - 1, _BLOCK):
        last = min(first + _BLOCK, size - 1)
        for state in range(first, last):
            done, rest = slice(first, state), slice(state + 1, size)
            matrix[state, rest] += matrix[state, done] @ matrix[done, rest]
            exit_rate = matrix[state, rest].sum()
            if not exit_rate > _LEAST_EXIT_RATE:
                return None
            matrix[rest, state] = (matrix[rest, state] + matrix[rest, done] @ matrix[done, state]) / exit_rate
        matrix[last:, last:] += matrix[last:, first:last] @ matrix[first:last, last:]
    weights = np.zeros(size)
    weights[-1] = 1.0
    for state in range(size - 2, -1, -1):
        weights[state] = weight = weights[state + 1 :] @ matrix[state + 1 :, state]
        if 0 < weight < _NEAR_UNDERFLOW:
            return None
        if weight > _LARGEST_WEIGHT:
            weights /= weight
    probabilities: NDArray[np.float64] = weights[::-1] / weights.sum()
    return probabilities
