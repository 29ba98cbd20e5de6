"""Probabilities over time."""

import itertools
import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ramopt.numerics._stiff import Resolvent, factor_size
from ramopt.numerics._uniformisation import Uniformisation
from ramopt.numerics._watching import Watched

Array = NDArray[np.float64]

_ALWAYS_DENSE = 150
_LARGEST_DENSE = 600
_QUICK_WORK = 1e9  # in multiplications
_LARGEST_FACTORS = 1e7
_TERMS = 18  # more jumps than this in one step have a chance below 1e-32
_COUNTS = np.arange(_TERMS)
_FACTORIALS = np.maximum(_COUNTS, 1.0).cumprod()
_LEAST_SQUARINGS = 8
_USUAL_ERROR = 1e-8
_ROUNDING = 2e-16  # of an exit rate, which acts as a leak


class MarkovChain:
    """A continuous-time chain of `size` states, given as transitions, to be followed for at most `horizon`.

    Up to 600 states, and for larger chains that are not stiff, nothing is ever subtracted, so a probability
    above 1e-20 keeps its digits whatever the rates. In a large stiff chain that holds for the sums that are
    `watched`, each given as a row of weights of at least 0; the rest is right to about 1e-8 in absolute
    terms.
    """

    def __init__(
        self, size: int, sources: ArrayLike, targets: ArrayLike, rates: ArrayLike, horizon: float
    ) -> None:
        """States are numbered from 0.

        Args:
            size: How many states there are.
            sources: The state that each transition leaves.
            targets: The state that it enters.
            rates: Its rate.
            horizon: The longest time for which the chain will be followed.
        """
        sources, targets, rates = np.asarray(sources, int), np.asarray(targets, int), np.asarray(rates, float)
        exit_rates = np.bincount(sources, rates, size).astype(float)
        fastest = max(float(exit_rates.max()), 1 / horizon)
        work = fastest * horizon * (len(rates) + size + 10_000)
        self._method: _Squaring | Uniformisation | Watched
        if size <= _ALWAYS_DENSE or (size <= _LARGEST_DENSE and work > size**3):
            jumps = np.diag(1 - exit_rates / fastest)
            np.add.at(jumps, (sources, targets), rates / fastest)
            self._method = _Squaring(jumps, fastest, horizon)
            return
        from scipy import sparse

        moves = sparse.csr_array(
            (rates, (sources.astype(np.int32), targets.astype(np.int32))), shape=(size, size)
        )
        moves.eliminate_zeros()
        self._method = by_jumps = Uniformisation(moves, fastest, horizon)
        if work > _QUICK_WORK and (entries := factor_size(moves)) <= _LARGEST_FACTORS:
            # To factorise once and to solve, measured in the multiplications of a jump.
            series_work = entries**2 / size / 8 + 50 * entries
            if work > series_work:
                resolvent = Resolvent(moves - sparse.diags(exit_rates), horizon, entries)
                self._method = Watched(resolvent, by_jumps, _ROUNDING * fastest * horizon, series_work)

    @property
    def error(self) -> float:
        """The share of its size by which a watched sum that was given so far may be off."""
        return self._method.error if isinstance(self._method, Watched) else _USUAL_ERROR

    def advance(self, start: Array, duration: float, *, watched: Array | None = None) -> tuple[Array, Array]:
        """The distribution after a duration, and the expected time spent in each state.

        Args:
            start: Each state's probability at first.
            duration: How long to follow the chain.
            watched: Rows of weights, whose sums keep their digits in a large stiff chain.
        """
        if isinstance(self._method, Watched):
            return self._method.advance(
                start, duration, np.ones((1, len(start))) if watched is None else watched
            )
        return self._method.advance(start, duration)

    def distributions(self, start: Array, times: ArrayLike, *, watched: Array | None = None) -> Array:
        """A row for each time, with each state's probability.

        Args:
            times: The times, from the start.
        """
        return self._sample(start, times, True, np.ones((1, len(start))) if watched is None else watched)

    def expectations(self, values: Array, times: ArrayLike, *, watched: Array | None = None) -> Array:
        """A row for each time, with the expected value of the state then, from each starting state.

        Args:
            values: A value for each state.
            watched: Rows of starting distributions, whose values keep their digits. Default: the first state.
        """
        return self._sample(values, times, False, np.eye(1, len(values)) if watched is None else watched)

    def _sample(self, vector: Array, times: ArrayLike, forward: bool, watched: Array) -> Array:
        if isinstance(self._method, Watched):
            return self._method.sample(vector, np.asarray(times, float), forward, watched)
        return self._method.sample(vector, np.asarray(times, float), forward)


class _Squaring:
    """Uniformise over a tiny step, and square that up to the horizon."""

    def __init__(self, jumps: Array, fastest: float, horizon: float) -> None:
        squarings = max(math.ceil(math.log2(8 * fastest * horizon)), _LEAST_SQUARINGS)
        self._fastest, self._step = fastest, horizon / 2**squarings
        # The chances after 0, 1, 2 ... jumps, and then those after 1, 2, 4 ... steps.
        factors = [np.eye(len(jumps))] + [jumps] * (_TERMS - 1)
        self._jumps = np.array(list(itertools.accumulate(factors, np.matmul)))
        self._powers: list[Array] = []
        power = np.tensordot(self._chances(self._step), self._jumps, 1)
        for _ in range(squarings + 1):
            # Rows add up to 1; any drift from that would double with each squaring.
            power = power / power.sum(axis=1, keepdims=True)
            self._powers.append(power)
            power = power @ power

    def advance(self, start: Array, duration: float) -> tuple[Array, Array]:
        whole, rest = divmod(duration, self._step)
        spent, end = 0.0, start
        if rest:
            spent, end = self._time_spent(start, rest), self._chances(rest) @ (start @ self._jumps)
        # `visits` adds up the distribution at the start of each whole step, one binary digit at a time.
        visits = np.zeros_like(start)
        for level in reversed(range(len(self._powers))):
            visits = visits + visits @ self._powers[level]
            if int(whole) >> level & 1:
                visits, end = visits + end, end @ self._powers[level]
        return end, spent + self._time_spent(visits, self._step)

    def sample(self, vector: Array, times: Array, forward: bool) -> Array:
        whole, rest = np.divmod(times, self._step)
        after_jumps = vector @ self._jumps if forward else self._jumps @ vector
        rows: Array = self._chances(rest[:, None]) @ after_jumps
        halves = np.floor(whole[:, None] * 0.5 ** np.arange(len(self._powers) + 1))
        digits = halves[:, :-1] != 2 * halves[:, 1:]
        for level, power in enumerate(self._powers):
            rows = np.where(digits[:, level, None], rows @ (power if forward else power.T), rows)
        return rows

    def _chances(self, time: Any) -> Any:
        """Of 0, 1, 2 ... jumps in at most one step."""
        return np.exp(-self._fastest * time) * (self._fastest * time) ** _COUNTS / _FACTORIALS

    def _time_spent(self, start: Array, time: float) -> Any:
        more_jumps = self._chances(time)[:0:-1].cumsum()[::-1]  # the chance of more than 0, 1, 2 ...
        return more_jumps @ (start @ self._jumps[:-1]) / self._fastest
