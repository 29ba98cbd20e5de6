"""A large sparse chain whose fastest rate is far above 1 / horizon.

Z = (I − γ Q)⁻¹ has its spectrum between 0 and 1 however stiff Q is, and exp(t Q) is a smooth function of Z
for t near 16 γ. Its Chebyshev series needs one factorisation and a fixed number of solves. Where
probability drifts one way the series can diverge; that shows in its last terms, and the step is then cut.
"""

import functools
import math
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

Array = NDArray[np.float64]

# With `relax` at its default, SuperLU pads the factors of a grid to several times their size.
SUPERLU_SETTINGS = {
    "permc_spec": "MMD_AT_PLUS_A",
    "diag_pivot_thresh": 0,
    "relax": 1,
    "options": {"SymmetricMode": True},
}
_TERMS = 48  # later coefficients are only rounding
BAND = 4  # one factorisation serves times from 8 γ to 32 γ
_LONGEST = 32.0
_ENTRIES_KEPT = 20_000_000
_TOLERANCE = 1e-11
_ROUNDING = 2e-16
_NODES = chebyshev.chebpts1(_TERMS)
_FIT = np.linalg.inv(chebyshev.chebvander(_NODES, _TERMS - 1))
_DECAYS = 2 / (_NODES + 1) - 1  # −γ times the eigenvalue of Q for which 2 Z − 1 has each node


class Step(NamedTuple):
    """What one series gives: a row for each time, and how far off each of its entries may be."""

    rows: Array
    errors: Array


class Resolvent:
    def __init__(self, generator: Any, horizon: float, entries: int) -> None:
        self._generator, self._horizon, self._entries = generator.tocsc(), horizon, entries
        kept = min(max(_ENTRIES_KEPT // (entries + 1), 2), 32)
        self._factors = functools.lru_cache(maxsize=kept)(self._factorise)

    def __reduce__(self) -> tuple[Any, ...]:
        return Resolvent, (self._generator, self._horizon, self._entries)

    def advance(self, start: Array, duration: float) -> tuple[Array, Array]:
        if (step := self.in_one_step(start, np.array([duration]), True, with_mean=True)) is not None:
            end, mean = step.rows
            return end, duration * mean
        spent = np.zeros_like(start)
        for _ in range(BAND):
            start, more = self.advance(start, duration / BAND)
            spent += more
        return start, spent

    def sample(self, vector: Array, times: Array, forward: bool) -> Array:
        rows = np.tile(vector, (len(times), 1))
        bands = np.array([self.band_end(time) if time > 0 else 0 for time in times.tolist()])
        for band_end in np.unique(bands[bands > 0]).tolist():
            due = times[bands == band_end]
            step = self.in_one_step(vector, due, forward)
            rows[bands == band_end] = self._in_steps(vector, due, forward) if step is None else step.rows
        return rows

    def _in_steps(self, vector: Array, times: Array, forward: bool) -> Array:
        rows, step = np.empty((len(times), len(vector))), float(times.max()) / BAND
        steps = np.minimum(times // step, BAND - 1)
        for number in range(BAND):
            reached = self.sample(vector, np.append(times[steps == number] - number * step, step), forward)
            rows[steps == number], vector = reached[:-1], reached[-1]
        return rows

    def band_end(self, time: float) -> float:
        return float(self._horizon / float(BAND) ** math.floor(math.log(self._horizon / time, BAND) + 1e-12))

    def _factorise(self, band_end: float) -> Any:
        from scipy import sparse
        from scipy.sparse.linalg import splu

        matrix = sparse.eye(self._generator.shape[0], format="csc") - band_end / _LONGEST * self._generator
        return splu(matrix, **SUPERLU_SETTINGS)

    def in_one_step(self, vector: Array, times: Array, forward: bool, with_mean: bool = False) -> Step | None:
        """A row for each time, all in one band. None if the band is too long.

        `with_mean` adds a row for the mean up to each time.
        """
        band_end = self.band_end(float(times.min()))
        factors, terms = self._factors(band_end), [vector]
        for count in range(1, _TERMS):
            product = 2 * factors.solve(terms[-1], "T" if forward else "N") - terms[-1]
            terms.append(product if count == 1 else 2 * product - terms[-2])
        basis, exponents = np.array(terms), np.outer(times / (band_end / _LONGEST), _DECAYS)
        functions = [_ending, _staying] if with_mean else [_ending]
        weights = np.vstack([function(exponents) for function in functions]) @ _FIT.T
        magnitudes, last_weights = np.abs(basis), np.abs(weights[:, -4:])
        sizes = magnitudes.sum(axis=1) if forward else magnitudes.max(axis=1)
        if not float((last_weights * sizes[-4:]).max()) <= _TOLERANCE * sizes[0]:
            return None
        rows = np.maximum(weights @ basis, 0)
        if forward:  # rounding in the factors drains or adds a little probability at every solve
            rows *= vector.sum() / rows.sum(axis=1, keepdims=True)
        return Step(rows, errors=last_weights @ magnitudes[-4:] + _ROUNDING * magnitudes.sum(axis=0))


def _ending(exponents: Array) -> Array:
    return np.exp(-exponents)


def _staying(exponents: Array) -> Array:
    return -np.expm1(-exponents) / exponents


def factor_size(moves: Any) -> int:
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
