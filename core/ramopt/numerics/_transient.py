"""Probabilities over time."""

import functools
import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ramopt._errors import InputError

Array = NDArray[np.float64]

_ALWAYS_DENSE = 150
_LARGEST_DENSE = 1500
_QUICK_WORK = 1e9  # in multiplications
_MOST_WORK = 1e11
_LARGEST_FACTORS = 4e6
_TAYLOR_TERMS = 12
_LEAST_SQUARINGS = 8


class MarkovChain:
    """A continuous-time chain of `size` states, given as transitions, to be followed for at most `horizon`.

    Up to 1,500 states, and for larger chains that are not stiff, nothing is ever subtracted, so a tiny
    probability keeps its digits whatever the rates. A large stiff chain is integrated to about 1e-8.
    """

    def __init__(
        self, size: int, sources: ArrayLike, targets: ArrayLike, rates: ArrayLike, horizon: float
    ) -> None:
        sources, targets, rates = np.asarray(sources, int), np.asarray(targets, int), np.asarray(rates, float)
        exit_rates = np.bincount(sources, rates, size).astype(float)
        fastest = max(float(exit_rates.max()), 1 / horizon)
        work = fastest * horizon * (len(rates) + size + 10_000)
        self._method: _Squaring | _Sparse
        if size <= _ALWAYS_DENSE or (size <= _LARGEST_DENSE and work > size**3):
            jumps = np.diag(1 - exit_rates / fastest)
            np.add.at(jumps, (sources, targets), rates / fastest)
            self._method = _Squaring(jumps, fastest, horizon)
        else:
            self._method = _Sparse(size, sources, targets, rates, exit_rates, fastest, work)

    def advance(self, start: Array, duration: float) -> tuple[Array, Array]:
        """The distribution after a duration, and the expected time spent in each state."""
        return self._method.advance(start, duration)

    def distributions(self, start: Array, times: ArrayLike) -> Array:
        """A row for each time, with each state's probability."""
        return self._method.sample(start, np.asarray(times, float), forward=True)

    def expectations(self, values: Array, times: ArrayLike) -> Array:
        """A row for each time, with the expected value of the state then, from each starting state."""
        return self._method.sample(values, np.asarray(times, float), forward=False)


class _Squaring:
    """Uniformise over a tiny step, and square that up to the horizon."""

    def __init__(self, jumps: Array, fastest: float, horizon: float) -> None:
        self._jumps, self._fastest = jumps, fastest
        squarings = max(math.ceil(math.log2(8 * fastest * horizon)), _LEAST_SQUARINGS)
        self._step, self._levels = horizon / 2**squarings, squarings + 1

    @functools.cached_property
    def _powers(self) -> list[Array]:
        power, powers = self._short(np.eye(len(self._jumps)), self._jumps, np.array(self._step)), []
        for _ in range(self._levels):
            # Rows add up to 1; any drift from that would double with each squaring.
            powers.append(power := power / power.sum(axis=1, keepdims=True))
            power = power @ power
        return powers

    def advance(self, start: Array, duration: float) -> tuple[Array, Array]:
        whole, rest = divmod(duration, self._step)
        spent, end = self._time_spent(start, rest), start
        if rest:
            end = self._short(start, self._jumps, np.array(rest))
        # `visits` adds up the distribution at the start of each whole step, one binary digit at a time.
        visits = np.zeros_like(start)
        for level in reversed(range(self._levels)):
            visits = visits + visits @ self._powers[level]
            if int(whole) >> level & 1:
                visits, end = visits + end, end @ self._powers[level]
        return end, spent + self._time_spent(visits, self._step)

    def sample(self, vector: Array, times: Array, forward: bool) -> Array:
        whole, rest = np.divmod(times, self._step)
        rows = self._short(vector, self._jumps if forward else self._jumps.T, rest[:, None])
        for power in self._powers:
            whole, odd = np.divmod(whole, 2)
            rows = np.where(odd[:, None], rows @ (power if forward else power.T), rows)
        return rows

    def _short(self, start: Array, jumps: Array, time: Array) -> Array:
        total, weight = np.zeros(()), np.exp(-self._fastest * time)
        for count in range(1, _TAYLOR_TERMS + 1):
            total, start, weight = (
                total + weight * start,
                start @ jumps,
                weight * self._fastest * time / count,
            )
        return total

    def _time_spent(self, start: Array, time: float) -> Array:
        spent = np.zeros_like(start)
        for _, later in _poisson(self._fastest * time, _TAYLOR_TERMS) if time else ():
            spent, start = spent + later * start, start @ self._jumps
        return spent / self._fastest


class _Sparse:
    """Uniformisation, or an implicit integrator where that would take too many steps."""

    def __init__(
        self,
        size: int,
        sources: Any,
        targets: Any,
        rates: Array,
        exit_rates: Array,
        fastest: float,
        work: float,
    ) -> None:
        from scipy import sparse

        moves = sparse.csr_array((rates, (sources, targets)), shape=(size, size))
        jumps, generator = (
            moves / fastest + sparse.diags(1 - exit_rates / fastest),
            moves - sparse.diags(exit_rates),
        )
        self._is_stiff = work > _QUICK_WORK and _envelope(moves) <= _LARGEST_FACTORS
        if work > _MOST_WORK and not self._is_stiff:
            raise InputError(
                f"a tangled chain of {size:,} states whose fastest rate is {fastest:.3g} would take too long "
                f"to follow. Merge the states that are left fastest, or keep to {_LARGEST_DENSE} states."
            )
        matrix = generator if self._is_stiff else jumps
        self._matrices, self._fastest = {False: matrix.tocsr(), True: matrix.T.tocsr()}, fastest

    def advance(self, start: Array, duration: float) -> tuple[Array, Array]:
        if not self._is_stiff:
            return self._uniformise(start, duration, self._matrices[True])
        from scipy import sparse

        size = len(start)
        blocks = [[self._matrices[True], None], [sparse.eye(size) / duration, sparse.csr_array((size, size))]]
        (both,) = _integrate(
            sparse.bmat(blocks), np.concatenate([start, np.zeros(size)]), np.array([duration])
        )
        return both[:size], both[size:] * duration

    def sample(self, vector: Array, times: Array, forward: bool) -> Array:
        distinct, places = np.unique(times, return_inverse=True)
        if self._is_stiff and distinct[-1] > 0:
            return _integrate(self._matrices[forward], vector, distinct)[places]
        rows = []
        for duration in np.diff(distinct, prepend=0).tolist():
            rows.append(vector := self._uniformise(vector, duration, self._matrices[forward])[0])
        return np.array(rows)[places]

    def _uniformise(self, vector: Array, duration: float, jumps: Any) -> tuple[Array, Array]:
        if not (mean := self._fastest * duration):
            return vector, np.zeros_like(vector)
        end, spent = np.zeros_like(vector), np.zeros_like(vector)
        for exactly, later in _poisson(mean, math.ceil(mean + 12 * math.sqrt(mean) + 30)):
            if exactly:
                end += exactly * vector
            spent += later * vector
            vector = jumps @ vector
            vector[vector < 1e-280] = 0  # denormal numbers are a hundred times slower
        return end, spent / self._fastest


def _poisson(mean: float, terms: int) -> Iterator[tuple[float, float]]:
    """The chance of exactly 0, 1, 2 ... events, and of more than that."""
    mode, counts = int(mean), np.arange(1, terms + 1)
    ratios = mean / counts
    weights = np.concatenate([np.cumprod(1 / ratios[:mode][::-1])[::-1], [1.0], np.cumprod(ratios[mode:])])
    weights /= weights.sum()
    return zip(weights.tolist(), weights[::-1].cumsum()[-2::-1].tolist(), strict=False)


def _integrate(matrix: Any, start: Array, times: Array) -> Array:
    from scipy.integrate import solve_ivp

    matrix = matrix.tocsc()
    solved = solve_ivp(
        lambda _, y: matrix @ y, (0, times[-1]), start, "Radau", times, jac=matrix, rtol=1e-8, atol=1e-15
    )
    if not solved.success:
        raise InputError(
            f"the chain could not be followed: {solved.message} Bring its rates closer together."
        )
    rows: Array = np.maximum(solved.y.T, 0)
    return rows


def _envelope(moves: Any) -> int:
    """A bound on the entries of the matrix's factors, after reordering."""
    from scipy.sparse.csgraph import reverse_cuthill_mckee

    pattern = (moves + moves.T).tocsr()
    degrees = np.diff(pattern.indptr)
    # A state that most others lead to, such as a common failure, goes last and costs one full row.
    ordinary = np.flatnonzero(degrees <= 10 * math.sqrt(len(degrees)))
    pattern = pattern[ordinary][:, ordinary]
    order = reverse_cuthill_mckee(pattern, symmetric_mode=True)
    rows, columns = pattern[order][:, order].nonzero()
    widths = np.zeros(len(order), int)
    np.maximum.at(widths, rows, rows - columns)
    return int(widths.sum()) + (len(degrees) - len(ordinary)) * len(degrees)
