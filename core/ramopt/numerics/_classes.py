"""The long run and first passage of any chain, each brought back to the balance of an irreducible one.

`moves` is a CSR matrix of rates with no diagonal and no stored zero.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ramopt._errors import InputError
from ramopt.numerics._stationary import stationary_distribution

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]

_RAREST = 1e-200


def long_run(moves: Any, initial: Array) -> Array:
    """Each closed class in its own balance, weighted by the chance of ending in it."""
    if _is_irreducible(moves):
        return stationary_distribution(moves)
    classes, is_closed = _classes(moves)
    is_reached = _reached(moves, initial > 0)
    is_lasting = is_reached & is_closed[classes]
    entries = np.where(is_lasting, initial, 0.0)
    is_passing = is_reached & ~is_lasting
    if np.ptp(classes[is_lasting]) == 0:
        entries = is_lasting / is_lasting.sum()
    elif is_passing.any():
        times, departures = _time_before_leaving(moves, initial, is_passing)
        if departures < _RAREST:
            raise InputError("the closed classes are entered too rarely to tell which. Use closer rates.")
        entries += np.where(is_lasting, times @ moves / departures, 0.0)
    chances = np.bincount(classes, entries) / entries.sum()
    sizes = np.bincount(classes)
    probabilities: Array = np.where(is_lasting, chances[classes], 0.0)
    by_class, ends = np.argsort(classes, kind="stable"), sizes.cumsum()
    for number in np.flatnonzero((chances > 0) & (sizes > 1)):
        members = by_class[ends[number] - sizes[number] : ends[number]]
        probabilities[members] *= stationary_distribution(moves[members][:, members])
    return probabilities


def mean_first_passage(moves: Any, initial: Array, is_target: Mask) -> float:
    """The expected time until a target is first entered; infinite unless that is certain."""
    stopped = stop_at(moves, is_target)
    is_passing = _reached(stopped, initial > 0) & ~is_target
    if not is_passing.any():
        return 0.0
    classes, is_closed = _classes(stopped)
    if is_closed[classes[is_passing]].any():
        return math.inf
    times, departures = _time_before_leaving(stopped, initial, is_passing)
    return float(times.sum()) / departures if departures else math.inf


def stop_at(moves: Any, is_target: Mask) -> Any:
    """The same chain, but that no target is ever left."""
    stopped = moves.copy()
    stopped.data[np.repeat(is_target, np.diff(moves.indptr))] = 0
    stopped.eliminate_zeros()
    return stopped


def _time_before_leaving(moves: Any, initial: Array, is_inside: Mask) -> tuple[Array, float]:
    """The expected time in each state of a set that is surely left for good, as numerators and a divisor.

    A chain that starts afresh whenever it leaves spends its time in these same proportions. The divisor is
    how often it does so, and may underflow.
    """
    from scipy import sparse

    rows, start = moves[is_inside], initial[is_inside]
    leaving = rows @ (~is_inside).astype(float)
    restart_rate = rows.data.max()
    restarts = restart_rate * start / start.sum()
    renewed = sparse.block_array(
        [
            [None, sparse.csr_array(restarts[None, :])],
            [sparse.csr_array(leaving[:, None]), rows[:, is_inside]],
        ],
        format="csr",
    )
    shares = stationary_distribution(renewed)
    times = np.zeros(len(initial))
    times[is_inside] = shares[1:] * start.sum()
    return times, float(shares[0] * restart_rate)


def _is_irreducible(moves: Any) -> bool:
    """Two searches are several times quicker than finding the classes."""
    from scipy.sparse.csgraph import breadth_first_order

    searches = (breadth_first_order(graph, 0, return_predecessors=False) for graph in (moves, moves.T))
    return all(len(reached) == moves.shape[0] for reached in searches)


def _classes(moves: Any) -> tuple[NDArray[np.int32], Mask]:
    """Each state's communicating class, and whether each class is closed."""
    from scipy.sparse.csgraph import connected_components

    count, classes = connected_components(moves, connection="strong")
    is_closed = np.ones(count, bool)
    if count > 1:
        left = np.repeat(classes, np.diff(moves.indptr))
        is_closed[left[left != classes[moves.indices]]] = False
    return classes, is_closed


def _reached(moves: Any, is_start: Mask) -> Mask:
    from scipy import sparse
    from scipy.sparse.csgraph import breadth_first_order

    # One more state leads to every start, so that one search finds them all.
    size, starts = len(is_start), np.flatnonzero(is_start).astype(moves.indices.dtype)
    targets = np.concatenate([moves.indices, starts])
    ends = np.append(moves.indptr, len(targets)).astype(moves.indptr.dtype)
    graph = sparse.csr_array((np.ones(len(targets)), targets, ends), shape=(size + 1, size + 1))
    is_reached = np.zeros(size + 1, bool)
    is_reached[breadth_first_order(graph, size, return_predecessors=False)] = True
    return is_reached[:size]
