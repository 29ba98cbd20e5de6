"""A large sparse chain, followed jump by jump until it settles."""

import math
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from ramopt._errors import InputError
from ramopt.numerics._settling import Tail, tail_of_distribution, tail_of_expectations

Array = NDArray[np.float64]

_FEW_JUMPS = 64  # so many are expected between the times that share one pass
_TERMS_AT_ONCE = 16
_SHORTEST_LEG = 1000  # in jumps
_LEG_SHARE = 0.25  # of the time so far
_MOST_WORK = 4e11  # in multiplications
_WORK_IN_HOPE = 3e10  # for a chain that must settle early if it is to be followed at all


@attrs.define
class _Path:
    """A vector at the start of each leg so far. If it has settled, `tail` follows the last."""

    forward: bool
    times: list[float]
    vectors: list[Array]
    tail: Tail | None = None


class Uniformisation:
    """Jumps at the fastest rate, most of which stay put, weighted by the Poisson law."""

    def __init__(self, moves: Any, fastest: float, horizon: float) -> None:
        from scipy import sparse

        jumps = moves / fastest + sparse.diags_array(np.maximum(1 - moves.sum(axis=1) / fastest, 0))
        self._jumps, self.fastest = {False: jumps.tocsr(), True: jumps.T.tocsr()}, fastest
        self._moves, self._horizon = moves, horizon
        self.work_per_time = fastest * (moves.nnz + moves.shape[0] + 10_000)
        self._latest: _Path | None = None  # a curve is asked for in many batches of times

    def advance(self, start: Array, duration: float) -> tuple[Array, Array]:
        now, spent = 0.0, np.zeros_like(start)
        while now < duration:
            later = min(self._leg_end(now), duration)
            mean_jumps = self.fastest * (later - now)
            exactly = _poisson(mean_jumps, _terms(mean_jumps))
            more = np.append(exactly[::-1].cumsum()[-2::-1], 0)
            end, visits = self._mix(start, np.array([exactly, more]), forward=True)
            spent += visits / self.fastest
            if later < duration and (tail := self._tail(start, end, now, later, forward=True)):
                return tail.at(np.array([duration - later]))[0], spent + tail.time_spent(duration - later)
            start, now = end, later
        return start, spent

    def sample(self, vector: Array, times: Array, forward: bool) -> Array:
        path = self._latest
        if path is None or path.forward != forward or not np.array_equal(path.vectors[0], vector):
            path = _Path(forward, [0.0], [vector.copy()])
        self._latest = None
        rows, leg, last = np.empty((len(times), len(vector))), 0, times.max(initial=-1)
        while leg < len(path.times) and (now := path.times[leg]) <= last:
            is_known = leg + 1 < len(path.times)
            if path.tail and not is_known:
                rows[times >= now] = path.tail.at(times[times >= now] - now)
                break
            later = self._leg_end(now)
            is_due = (now <= times) & (times < later)
            goes_on = not is_known and later <= last
            offsets = np.append(times[is_due], [later] * bool(goes_on)) - now
            in_leg = self._within_leg(path.vectors[leg], offsets, forward)
            rows[is_due] = in_leg[: is_due.sum()]
            if goes_on:
                path.tail = self._tail(path.vectors[leg], in_leg[-1], now, later, forward)
                path.times.append(later)
                path.vectors.append(in_leg[-1].copy())
            leg += 1
        self._latest = path
        return rows

    def _leg_end(self, now: float) -> float:
        if self._horizon * self.work_per_time > _MOST_WORK and now * self.work_per_time > _WORK_IN_HOPE:
            raise InputError(
                f"a tangled chain of {self._moves.shape[0]:,} states whose fastest rate is "
                f"{self.fastest:.3g} would take too long to follow. Merge the states that are left fastest, "
                "or shorten the horizon."
            )
        return now + max(_SHORTEST_LEG / self.fastest, _LEG_SHARE * now)

    def _tail(self, before: Array, after: Array, now: float, later: float, forward: bool) -> Tail | None:
        legs_left = (self._horizon - later) / (later - now)
        if forward:
            return tail_of_distribution(before, after, legs_left, self._moves)
        return tail_of_expectations(before, after, legs_left)

    def _within_leg(self, vector: Array, times: Array, forward: bool) -> Array:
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
        rows, terms = np.zeros((len(weights), len(vector))), np.empty((_TERMS_AT_ONCE, len(vector)))
        for first in range(0, weights.shape[1], _TERMS_AT_ONCE):
            some = weights[:, first : first + _TERMS_AT_ONCE]
            for count in range(some.shape[1]):
                terms[count] = vector
                vector = self._jumps[forward] @ vector
            vector[vector < 1e-200] = 0  # denormal numbers are a hundred times slower
            if some.any():
                rows += some @ terms[: some.shape[1]]
        return rows


def _terms(mean: float) -> int:
    """More jumps than this have a chance below 1e-32."""
    return math.ceil(mean + 12 * math.sqrt(mean) + 30)


def _poisson(mean: float, terms: int) -> Array:
    """The chance of exactly 0, 1, 2 ... events."""
    mode, ratios = int(mean), mean / np.arange(1, terms + 1)
    below_mode = np.cumprod(1 / ratios[:mode][::-1])[::-1]
    above_mode = np.cumprod(ratios[mode:])
    weights = np.concatenate([below_mode, [1.0], above_mode])
    return np.where(weights < 1e-100, 0, weights / weights.sum())
