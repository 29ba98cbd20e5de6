"""A large sparse chain, followed jump by jump."""

import itertools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

_FEW_JUMPS = 64  # so many are expected between the times that share one pass
_TERMS_AT_ONCE = 32


class Uniformisation:
    """Jumps at the fastest rate, most of which stay put, weighted by the Poisson law."""

    def __init__(self, jumps: Any, fastest: float) -> None:
        self._jumps, self.fastest = {False: jumps.tocsr(), True: jumps.T.tocsr()}, fastest

    def advance(self, start: Array, duration: float) -> tuple[Array, Array]:
        exactly = _poisson(self.fastest * duration, _terms(self.fastest * duration))
        more = np.append(exactly[::-1].cumsum()[-2::-1], 0)
        end, spent = self._mix(start, np.array([exactly, more]), forward=True)
        return end, spent / self.fastest

    def sample(self, vector: Array, times: Array, forward: bool) -> Array:
        distinct, places = np.unique(times, return_inverse=True)
        rows, first, now = np.empty((len(distinct), len(vector))), 0, 0.0
        while first < len(distinct):
            after = max(int(distinct.searchsorted(now + _FEW_JUMPS / self.fastest)), first + 1)
            means = (self.fastest * (distinct[first:after] - now)).tolist()
            chances = np.array([_poisson(mean, _terms(means[-1])) for mean in means])
            rows[first:after] = self._mix(vector, chances, forward)
            vector, now, first = rows[after - 1], distinct[after - 1], after
        return rows[places]

    def _mix(self, vector: Array, weights: Array, forward: bool) -> Array:
        """For each row of weights, the weighted sum of the vector after 0, 1, 2 ... jumps."""
        rows, vectors = np.zeros((len(weights), len(vector))), self._after_each_jump(vector, forward)
        for first in range(0, weights.shape[1], _TERMS_AT_ONCE):
            some = weights[:, first : first + _TERMS_AT_ONCE]
            rows += some @ np.array(list(itertools.islice(vectors, some.shape[1])))
        return rows

    def _after_each_jump(self, vector: Array, forward: bool) -> Iterator[Array]:
        while True:
            yield vector
            vector = self._jumps[forward] @ vector
            vector[vector < 1e-200] = 0  # denormal numbers are a hundred times slower


def _terms(mean: float) -> int:
    """More jumps than this have a chance below 1e-32."""
    return math.ceil(mean + 12 * math.sqrt(mean) + 30)


def _poisson(mean: float, terms: int) -> Array:
    """The chance of exactly 0, 1, 2 ... events."""
    mode, ratios = int(mean), mean / np.arange(1, terms + 1)
    weights = np.concatenate([np.cumprod(1 / ratios[:mode][::-1])[::-1], [1.0], np.cumprod(ratios[mode:])])
    return np.where(weights < 1e-100, 0, weights / weights.sum())
