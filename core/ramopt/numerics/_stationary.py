"""Long-run probabilities: which solver gets which chain."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ramopt._errors import InputError
from ramopt.numerics._elimination import eliminate
from ramopt.numerics._stiff import factor_size

Array = NDArray[np.float64]

_LARGEST_DENSE = 1500
_QUICK_WORK = 5e9  # multiplications, to eliminate a chain within its band


def stationary_distribution(rates: Any) -> Array:
    """The long-run probabilities of an irreducible chain, from its matrix of rates less the diagonal.

    No solver subtracts, so the smallest probability is as accurate as the largest; one below 1e-240 may be
    given as 0. A dense or small matrix is solved directly. A large SciPy sparse matrix is solved by iteration
    until two different starts agree to 11 digits, or else directly. Raises InputError if neither succeeds.

    Args:
        rates: A dense or SciPy sparse matrix of the rates from each row's state to each column's.
    """
    is_sparse = hasattr(rates, "toarray")
    is_small = not is_sparse or rates.shape[0] <= _LARGEST_DENSE
    if is_small and (shares := eliminate(rates.toarray() if is_sparse else rates)) is not None:
        return shares
    moves = _without_diagonal(rates)
    _require_one_class(moves)
    if (shares := _solve_sparse(moves, is_small)) is None:
        raise InputError(
            f"the balance of {moves.shape[0]:,} states did not converge. Use fewer states or closer rates."
        )
    return shares


def _solve_sparse(moves: Any, is_small: bool) -> Array | None:
    from ramopt.numerics._aggregation import aggregate
    from ramopt.numerics._sparse_elimination import eliminate_sparse
    from ramopt.numerics._sweeps import iterate

    if is_small:
        return eliminate_sparse(moves)
    if (shares := iterate(moves)) is not None:
        return shares
    solvers = (eliminate_sparse, aggregate)
    is_narrow = factor_size(moves) ** 2 / moves.shape[0] <= _QUICK_WORK
    for solver in solvers if is_narrow else reversed(solvers):
        if (shares := solver(moves)) is not None:
            return shares
    return None


def _without_diagonal(rates: Any) -> Any:
    from scipy import sparse

    moves = sparse.csr_array(rates if sparse.issparse(rates) else np.asarray(rates), dtype=float)
    if moves.diagonal().any() or not moves.data.all():
        moves = (sparse.triu(moves, 1) + sparse.tril(moves, -1)).tocsr()
        moves.eliminate_zeros()
    return moves


def _require_one_class(moves: Any) -> None:
    from scipy.sparse.csgraph import breadth_first_order

    if len(breadth_first_order(moves.T, 0, return_predecessors=False)) < moves.shape[0]:
        raise ValueError("The chain is not irreducible: some state never leads back to the first.")
