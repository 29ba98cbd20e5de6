"""A state space as a part of a block diagram."""

import functools
import math
from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from ramopt._markov.checks import require_digits
from ramopt._markov.solution import batches, chain_of
from ramopt._markov.space import StateSpace
from ramopt.numerics import MarkovChain

Array = NDArray[np.float64]

_FEW_STATES = 30


class Unavailability:
    """The chain is explored only when a time is asked for."""

    def __init__(self, make_space: Callable[[], StateSpace], horizon: float) -> None:
        self._make_space, self._horizon = make_space, horizon

    def at(self, times: Array) -> Array:
        due, start, down = np.ravel(times), self._space.initial, 1 - self._space.rewards["up"]
        chances = np.empty(len(due))
        for some in batches(due, len(start)):
            distributions = self._chain.distributions(start, due[some], watched=np.array([down, 1 - down]))
            chances[some] = distributions @ down
        require_digits(self._chain.error)
        return np.minimum(chances, 1).reshape(np.shape(times))

    def knots(self) -> Array:
        """With n states no peak at time t is narrower than t / √n, so these times miss none."""
        size, jumps = len(self._space), -self._space.generator.diagonal().min() * self._horizon
        if min(size, jumps) <= _FEW_STATES:
            return np.empty(0)
        e_folds = np.arange(0, math.log(jumps / _FEW_STATES), 8 / math.sqrt(size))
        times: Array = self._horizon * np.exp(-e_folds)
        return times

    @functools.cached_property
    def _space(self) -> StateSpace:
        return self._make_space()

    @functools.cached_property
    def _chain(self) -> MarkovChain:
        return chain_of(self._space, self._horizon)
