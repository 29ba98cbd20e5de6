"""The mean time to the plant's first stop, from the stages alone.

The stages are independent, so the plant's reliability is the product of theirs. Its integral is taken by
the trapezoid rule in log time, whose error does not depend on how far apart the rates lie.
"""

import functools
import math
from collections.abc import Iterable

import attrs
import numpy as np
from numpy.typing import NDArray

from ramopt import InputError
from ramopt.numerics import MarkovChain, stationary_distribution
from ramopt_plugins.kronecker.stage import Array, Chain

_TOLERANCE = 1e-7
_POINTS_PER_DOUBLING = (8, 16, 32, 64, 128)
_SURELY_UP = 1e-11  # as a share of a mean life
_SURELY_DOWN = 100  # in mean lives
_SETTLED = 60  # in the longest backlogs of repairs
_LONGEST_LIFE = 1e250
_NOTHING = 1e-100


def mean_time_to_failure(chains: Iterable[Chain]) -> float:
    lives = [_life_of(chain) for chain in chains if chain.is_down.any()]
    shortest = min((life.mean for life in lives), default=math.inf)
    if len(lives) <= 1:
        return shortest
    rough_mean = 1 / sum(1 / life.mean for life in lives)
    is_plain = [life.tail_error(rough_mean) <= _TOLERANCE / len(lives) for life in lives]
    for density in _POINTS_PER_DOUBLING:
        points = _points(_SURELY_UP * rough_mean, _SURELY_DOWN * shortest, density)
        times = np.exp2(points / density)
        areas = times * math.log(2) / density
        for life, tail_will_do in zip(lives, is_plain, strict=True):
            areas *= life.tail(times) if tail_will_do else life.reliability(points, density)
        fine, coarse = float(areas.sum()), 2 * float(areas[::2].sum())
        if abs(fine - coarse) + areas[-1] <= _TOLERANCE * fine:
            return fine
    raise InputError("the integral of the plant's reliability does not settle, so there is no mttf.")


@attrs.frozen(eq=False)
class _Followed:
    """A stage's reliability on the grid until it has `settled`, and the mean life that is left then."""

    first_point: int
    early: Array
    settled: float
    survivors: float
    rest: float


class _Life:
    """The time to one stage's first stop, from all its units healthy.

    Once the stage has forgotten its start, what is left of that time is exponential. So its chain is
    followed only until then, and not at all if stops are so rare that the start hardly counts.
    """

    def __init__(self, chain: Chain) -> None:
        self._moves = _until_down(chain)
        self._up = np.append(np.ones((~chain.is_down).sum()), 0.0)
        self._fresh = np.eye(1, len(self._up))[0]
        self.mean, self._shares = _mean_life(*self._moves, self._fresh[:-1])
        self._first_failure = 1 / float(chain.exit_rate[0])
        self._backlog = chain.most_failed / chain.slowest_repair_rate
        self._followed: dict[int, _Followed] = {}

    def tail(self, times: Array) -> Array:
        """The one exponential that has the first two moments of the life."""
        chances: Array = self.mean / self._mean_left * np.exp(-times / self._mean_left)
        return chances

    def tail_error(self, plant_mean: float) -> float:
        """A high estimate of what `tail` does to the plant's mean life, as a share of it."""
        if len(self._shares) == 1:
            return 0.0
        memory = max(self._backlog, abs(self.mean - self._mean_left))
        return memory / self.mean * min(memory / plant_mean, 1)

    def reliability(self, points: NDArray[np.intp], density: int) -> Array:
        """At the times 2^(point / density)."""
        if density not in self._followed:
            self._followed[density] = self._follow(density)
        followed = self._followed[density]
        since_settled = np.maximum(np.exp2(points / density) - followed.settled, 0)
        chances: Array = followed.survivors * np.exp(-since_settled / followed.rest)
        places = points - followed.first_point
        is_early = places < len(followed.early)
        chances[is_early] = followed.early[np.maximum(places[is_early], 0)]
        return chances

    @functools.cached_property
    def _mean_left(self) -> float:
        """The mean life that is left at a random moment of a life."""
        return _mean_life(*self._moves, self._shares)[0]

    def _follow(self, density: int) -> _Followed:
        last = _SURELY_DOWN * self.mean
        settled = min(_SETTLED * self._backlog, last)
        while True:
            points = _points(min(_SURELY_UP * self._first_failure, settled / 2), settled, density)
            over_time = MarkovChain(len(self._up), *self._moves, settled)
            times = np.append(np.exp2(points / density), settled / 2)
            chances = over_time.expectations(self._up, times)[:, 0]
            early, halfway = chances[:-1].copy(), chances[-1]
            end, spent = over_time.advance(self._fresh, settled, watched=self._up[None])
            survivors = float(end @ self._up)
            time_left = self.mean - float(spent @ self._up)
            rest = time_left / survivors if min(survivors, time_left) > _NOTHING else self.mean
            if_exponential = halfway * math.exp(-settled / 2 / rest)
            unsettled = abs(if_exponential - survivors)
            if over_time.error > 5 * _TOLERANCE:
                message = "a stage is so large and stiff that mttf would not have six digits."
                raise InputError(f"{message} Give it fewer units.")
            if unsettled <= _TOLERANCE / 100 or settled == last:
                return _Followed(int(points[0]), early, settled, survivors, rest)
            # A unit that waits for a crew is down for longer than its repair.
            settled = min(16 * settled, last)


_life_of = functools.lru_cache(maxsize=5000)(_Life)


def _points(start: float, end: float, density: int) -> NDArray[np.intp]:
    """All stages share one grid, so that each design of a stage is followed only once."""
    return np.arange(math.floor(density * math.log2(start)), math.floor(density * math.log2(end)) + 1)


def _until_down(chain: Chain) -> tuple[NDArray[np.intp], NDArray[np.intp], Array]:
    """The moves out of the up states. One last state stands for all that are down."""
    is_up = ~chain.is_down
    numbers = np.where(is_up, is_up.cumsum() - 1, is_up.sum())
    from_up = is_up[chain.sources]
    return numbers[chain.sources[from_up]], numbers[chain.targets[from_up]], chain.rates[from_up]


def _mean_life(
    sources: NDArray[np.intp], targets: NDArray[np.intp], rates: Array, start: Array
) -> tuple[float, Array]:
    """With each up state's share of it. A stage that starts afresh at each stop has one stop in each life."""
    matrix = np.zeros((len(start), len(start) + 1))
    np.add.at(matrix, (sources, targets), rates)
    stopping = matrix[:, -1]
    renewed = matrix[:, :-1] + np.outer(stopping, start)
    np.fill_diagonal(renewed, 0)
    shares = stationary_distribution(renewed)
    if (stop_rate := float(shares @ stopping)) < 1 / _LONGEST_LIFE:
        raise InputError(f"a stage's mttf is above {_LONGEST_LIFE:g}. Check the units of its times.")
    return 1 / stop_rate, shares
