"""Grassmann, Taksar and Heyman's elimination for a large chain that stays sparse under it, such as a queue.

When a state is removed, what entered it goes straight on to where it led. Its *neighbours* are the later
states that it is then joined to, in either direction; the elimination tree finds them (Liu 1990).
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.linalg import spilu

from ramopt.numerics._compiled import compiled
from ramopt.numerics._stiff import SUPERLU_SETTINGS

Array = NDArray[np.float64]
Numbers = NDArray[np.int64]

_MOST_ENTRIES = 50_000_000  # of 20 bytes
_MOST_WORK = 5e10
_MOST_ORDERS = 4
_LEAST_EXIT_RATE = 1e-200
_UNDERFLOW = 1e-305
_NO_EXPONENT = -(2**40)


def eliminate_sparse(moves: Any) -> Array | None:
    """None if it would take too long, or if rates that underflow could matter."""
    order = _least_degree_first(moves)
    for _ in range(_MOST_ORDERS):
        leaving = moves[order][:, order].tocsr()
        entering = leaving.T.tocsr()
        _, links, link_ends = _arrays(sparse.tril(leaving + entering, -1, format="csr"))
        parents, counts = _elimination_tree(links, link_ends)
        if counts.sum() > _MOST_ENTRIES or np.square(counts, dtype=float).sum() > _MOST_WORK:
            return None
        ends = np.append(0, counts.cumsum())
        neighbours = _list_neighbours(links, link_ends, parents, ends)
        inflows, exit_rates, stuck = _remove_states(_arrays(leaving), _arrays(entering), neighbours, ends)
        if stuck < 0:
            least = _put_back(neighbours, ends, inflows, exit_rates, 0.0)
            most = _put_back(neighbours, ends, inflows, exit_rates, _UNDERFLOW)
            return least[order.argsort()] if np.allclose(least, most, rtol=1e-11, atol=1e-240) else None
        # It is so much likelier than all later states that its way to them underflows, so it goes last.
        order = np.append(np.delete(order, stuck), order[stuck])
    return None


def _arrays(matrix: Any) -> tuple[Array, Numbers, Numbers]:
    return matrix.data, matrix.indices.astype(np.int64), matrix.indptr.astype(np.int64)


def _least_degree_first(moves: Any) -> Numbers:
    """SciPy gives this order only with a factorisation, so ask for one that drops everything."""
    pattern = ((moves + moves.T) > 0).astype(float).tocsr()
    degrees = np.diff(pattern.indptr)
    is_hub = degrees > 10 * math.sqrt(len(degrees))  # these go last in any case, and would slow the search
    ordinary = np.flatnonzero(~is_hub)
    if len(ordinary) > 1:
        dominant = pattern[ordinary][:, ordinary] + sparse.diags_array(1e3 * (degrees[ordinary] + 1.0))
        factors = spilu(sparse.csc_matrix(dominant), drop_tol=0.5, **SUPERLU_SETTINGS)
        ordinary = ordinary[factors.perm_c.argsort()]
    return np.append(ordinary, np.flatnonzero(is_hub))


@compiled
def _elimination_tree(links: Numbers, link_ends: Numbers) -> tuple[Numbers, Numbers]:
    """Each state's first neighbour, and how many it has. `links` are each state's to earlier ones."""
    size = len(link_ends) - 1
    parents, seen_from, counts = np.full(size, -1), np.full(size, -1), np.zeros(size, np.int64)
    entries = 0
    for state in range(size):
        seen_from[state] = state
        for earlier in links[link_ends[state] : link_ends[state + 1]]:
            while seen_from[earlier] != state:
                if parents[earlier] < 0:
                    parents[earlier] = state
                seen_from[earlier] = state
                counts[earlier] += 1
                entries += 1
                earlier = parents[earlier]
        if entries > _MOST_ENTRIES:
            break
    return parents, counts


@compiled
def _list_neighbours(links: Numbers, link_ends: Numbers, parents: Numbers, ends: Numbers) -> Any:
    neighbours, places, seen_from = np.empty(ends[-1], np.uint32), ends.copy(), np.full(len(parents), -1)
    for state in range(len(parents)):
        seen_from[state] = state
        for earlier in links[link_ends[state] : link_ends[state + 1]]:
            while seen_from[earlier] != state:
                seen_from[earlier] = state
                neighbours[places[earlier]] = state
                places[earlier] += 1
                earlier = parents[earlier]
    return neighbours


@compiled
def _remove_states(leaving: Any, entering: Any, neighbours: Any, ends: Numbers) -> tuple[Array, Array, int]:
    """At each state's removal: the rates from its neighbours, and its exit rate. Last, any stuck state."""
    size = len(ends) - 1
    rates_out, targets, ends_out = leaving
    rates_in, sources, ends_in = entering
    inflows, chances, exit_rates = np.empty(ends[-1]), np.empty(ends[-1]), np.empty(size)
    rate_to, rate_from = np.zeros(size), np.zeros(size)
    # Each removed state waits in a linked list at the next of its neighbours to be removed.
    first_waiting, next_waiting, places = np.full(size, -1), np.full(size, -1), ends.copy()
    for state in range(size - 1):
        for place in range(ends_out[state], ends_out[state + 1]):
            rate_to[targets[place]] += rates_out[place]
        for place in range(ends_in[state], ends_in[state + 1]):
            rate_from[sources[place]] += rates_in[place]
        while first_waiting[state] >= 0:
            removed = first_waiting[state]
            first_waiting[state] = next_waiting[removed]
            rate_there, chance_back = inflows[places[removed]], chances[places[removed]]
            places[removed] += 1
            for place in range(places[removed], ends[removed + 1]):
                rate_to[neighbours[place]] += rate_there * chances[place]
                rate_from[neighbours[place]] += inflows[place] * chance_back
            if places[removed] < ends[removed + 1]:
                following = neighbours[places[removed]]
                next_waiting[removed], first_waiting[following] = first_waiting[following], removed
        exit_rates[state] = 0.0
        for place in range(ends[state], ends[state + 1]):
            exit_rates[state] += rate_to[neighbours[place]]
        if not exit_rates[state] > _LEAST_EXIT_RATE:
            return inflows, exit_rates, state
        for place in range(ends[state], ends[state + 1]):
            other = neighbours[place]
            inflows[place], chances[place] = rate_from[other], rate_to[other] / exit_rates[state]
            rate_from[other] = rate_to[other] = 0.0
        following = neighbours[ends[state]]
        next_waiting[state], first_waiting[following] = first_waiting[following], state
    return inflows, exit_rates, -1


@compiled
def _put_back(neighbours: Any, ends: Numbers, inflows: Array, exit_rates: Array, least_rate: float) -> Array:
    """Each weight has an exponent of its own, since likely states may lie beyond a valley of 1e-1000."""
    size = len(exit_rates)
    weights, exponents = np.zeros(size), np.full(size, _NO_EXPONENT)
    weights[-1], exponents[-1] = 1.0, 0
    for state in range(size - 2, -1, -1):
        inflow, unit = 0.0, _NO_EXPONENT
        for place in range(ends[state], ends[state + 1]):
            other = neighbours[place]
            flow, exponent = math.frexp(weights[other] * max(inflows[place], least_rate))
            if flow > 0:
                exponent += exponents[other]
                if exponent > unit:
                    inflow, unit = math.ldexp(inflow, max(unit - exponent, -2000)), exponent
                inflow += math.ldexp(flow, max(exponent - unit, -2000))
        weights[state], exponent = math.frexp(inflow / exit_rates[state])
        exponents[state] = unit + exponent
    largest = exponents.max()
    for state in range(size):
        weights[state] = math.ldexp(weights[state], max(exponents[state] - largest, -2000))
    return weights / float(weights.sum())
