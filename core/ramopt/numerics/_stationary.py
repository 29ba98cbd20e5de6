"""Long-run probabilities."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ramopt._errors import InputError

_ALWAYS_DIRECT = 1500
_LARGEST_DIRECT = 10_000
_MOST_SWEEPS = 1000
_BALANCE = 1e-13
_BLOCK = 64
_LARGEST_WEIGHT = 1e100


def stationary_distribution(rates: Any) -> NDArray[np.float64]:
    """The long-run probabilities of an irreducible chain, from its matrix of rates less the diagonal.

    A dense or small matrix is solved directly, and the smallest probability is as accurate as the
    largest. A large SciPy sparse matrix is solved by iteration, until the flows into and out of every
    state agree to 13 digits. Raises InputError if they never do.
    """
    if not hasattr(rates, "toarray"):
        return _eliminate(rates)
    size = rates.shape[0]
    if size > _ALWAYS_DIRECT and (probabilities := _iterate(rates)) is not None:
        return probabilities
    if size > _LARGEST_DIRECT:
        raise InputError(
            f"the balance of {size:,} states did not converge. Use fewer states or closer rates."
        )
    return _eliminate(rates.toarray())


def _iterate(rates: Any) -> NDArray[np.float64] | None:
    """Gauss–Seidel, which only adds, so that small probabilities stay positive."""
    from scipy import sparse
    from scipy.sparse.linalg import splu

    earlier, later = sparse.triu(rates, 1).T.tocsr(), sparse.tril(rates, -1).T.tocsr()
    exit_rates = np.asarray((earlier + later).sum(axis=0)).ravel()
    triangle = (sparse.diags(exit_rates) - earlier).tocsc()
    sweep = splu(triangle, permc_spec="NATURAL", diag_pivot_thresh=0, options={"SymmetricMode": True}).solve
    probabilities: NDArray[np.float64] = np.full(len(exit_rates), 1 / len(exit_rates))
    for _ in range(_MOST_SWEEPS):
        probabilities = sweep(later @ probabilities)
        probabilities /= probabilities.sum()
        outflow = probabilities * exit_rates
        if np.allclose(earlier @ probabilities + later @ probabilities, outflow, rtol=_BALANCE, atol=1e-300):
            return probabilities
    return None


def _eliminate(rates: ArrayLike) -> NDArray[np.float64]:
    """Grassmann, Taksar and Heyman (1985), which never subtracts; in blocks, for the speed of products."""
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
