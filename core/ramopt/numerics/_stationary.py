"""Long-run probabilities."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

_BLOCK = 64
_LARGEST_WEIGHT = 1e100


def stationary_distribution(rates: ArrayLike) -> NDArray[np.float64]:
    """The long-run probabilities of an irreducible chain, from its dense matrix of rates.

    The diagonal is ignored. This is the elimination of Grassmann, Taksar and Heyman (1985): it never
    subtracts, so the smallest probability is as accurate as the largest. States go in blocks, which
    turns most of the work into matrix products.
    """
    # Last state first: chains are listed from the likeliest state, whose weight is then the unit.
    matrix = np.array(np.asarray(rates, float)[::-1, ::-1])
    size = len(matrix)
    for first in range(0, size - 1, _BLOCK):
        last = min(first + _BLOCK, size - 1)
        for state in range(first, last):
            done, rest = slice(first, state), slice(state + 1, size)
            matrix[state, rest] += matrix[state, done] @ matrix[done, rest]
            exit_rate = matrix[state, rest].sum()
            if not exit_rate > 0:
                raise ValueError("The chain is not irreducible: some state never leads back to the first.")
            matrix[rest, state] = (matrix[rest, state] + matrix[rest, done] @ matrix[done, state]) / exit_rate
        matrix[last:, last:] += matrix[last:, first:last] @ matrix[first:last, last:]
    weights = np.zeros(size)
    weights[-1] = 1.0
    for state in range(size - 2, -1, -1):
        weights[state] = weights[state + 1 :] @ matrix[state + 1 :, state]
        if weights[state] > _LARGEST_WEIGHT:
            weights /= weights[state]
    probabilities: NDArray[np.float64] = weights[::-1] / weights.sum()
    return probabilities
