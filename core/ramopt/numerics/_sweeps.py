"""The balance of a large chain by Gauss–Seidel, which only adds, so small probabilities keep their digits.

A small residual proves nothing: between groups of states that seldom meet, the flows balance whatever share
each group has. So two copies start far apart, and the answer counts only when they agree in every state.
The unknowns are the flows through the states. Each copy also has its own floor under them, so they cannot
agree if anything hangs on flows that would underflow.
"""

import math
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from ramopt.numerics._compiled import compiled

Array = NDArray[np.float64]

FLOORS = (1e-280, 1e-270)
_NEGLIGIBLE = 1e-250
_TOLERANCE = 1e-11
_MOST_GROWTH = 1e-6  # of a negligible flow in one sweep
_SWEEPS_IN_A_STEP = 8
_PATIENCE = 30  # steps in which the doubt must fall tenfold


@attrs.frozen(eq=False)
class Jumps:
    """For each state in turn, up to its place in `ends`: the `sources` that lead to it, and their chances."""

    ends: NDArray[np.uint32]
    sources: NDArray[np.uint32]
    chances: Array

    @classmethod
    def of(cls, moves: Any) -> "Jumps":
        entering = moves.T.tocsr()
        chances = entering.data / moves.sum(axis=1)[entering.indices]
        return cls(entering.indptr.astype(np.uint32), entering.indices.astype(np.uint32), chances)


def iterate(moves: Any) -> Array | None:
    """None if it stalls."""
    if not np.diff(moves.indptr).all():
        return None
    jumps = Jumps.of(moves)

    def step(flows: Array) -> None:
        for _ in range(_SWEEPS_IN_A_STEP):
            sweep(jumps.ends, jumps.sources, jumps.chances, flows, False)

    return converge(moves, jumps, step, _PATIENCE)


def converge(moves: Any, jumps: Jumps, step: Callable[[Array], None], patience: int) -> Array | None:
    """Repeat a step, which improves two columns of flows in place, for as long as that gets anywhere."""
    flows = np.tile(FLOORS, (moves.shape[0], 1))
    flows[0] = 1.0
    sweep(jumps.ends, jumps.sources, jumps.chances, flows, False)
    step(flows)
    flows[:, 1] *= np.random.default_rng(0).lognormal(0, 2, len(flows))
    doubts = [math.inf] * patience
    while True:
        step(flows)
        doubt = _normalise_and_compare(flows)
        if doubt <= _TOLERANCE and (doubt := _imbalance(jumps, flows[:, 0])) <= _TOLERANCE:
            shares: Array = np.where(flows[:, 0] > _NEGLIGIBLE, flows[:, 0], 0) / moves.sum(axis=1)
            return shares / float(shares.sum())
        if not doubt < doubts[-patience] / 10:
            return None
        doubts.append(doubt)


def _imbalance(jumps: Jumps, flows: Array) -> float:
    from scipy import sparse

    inflows = sparse.csr_array((jumps.chances, jumps.sources, jumps.ends), shape=(len(flows),) * 2) @ flows
    # Behind the floor may lie likely states, which it would fill a little with every sweep.
    growth = _TOLERANCE / _MOST_GROWTH * ((inflows - flows) / flows).max()
    return float(max(growth, (np.abs(inflows - flows) / np.maximum(flows, _NEGLIGIBLE)).max()))


@compiled
def sweep(ends: Any, sources: Any, chances: Array, flows: Array, is_backward: bool) -> None:
    """State 0 comes last, so that a first sweep spreads its flow."""
    size = len(flows)
    for count in range(1, size + 1):
        state = size - count if is_backward else count * (count < size)
        first = second = 0.0
        for place in range(ends[state], ends[state + 1]):
            first += chances[place] * flows[sources[place], 0]
            second += chances[place] * flows[sources[place], 1]
        flows[state, 0], flows[state, 1] = max(first, FLOORS[0]), max(second, FLOORS[1])


@compiled
def _normalise_and_compare(flows: Array) -> float:
    """The largest difference between the copies, as a share of the flow."""
    first_total, second_total, doubt = flows[:, 0].sum(), flows[:, 1].sum(), 0.0
    if not math.isfinite(first_total + second_total):
        return math.inf
    for state in range(len(flows)):
        first, second = flows[state, 0] / first_total, flows[state, 1] / second_total
        flows[state, 0], flows[state, 1] = first, second
        doubt = max(doubt, abs(first - second) / max(min(first, second), _NEGLIGIBLE))
    return doubt
