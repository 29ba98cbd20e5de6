"""The diagram and its maintenance as arrays."""

import functools
from collections.abc import Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from ramopt_plugins.switching.calendar import Array, Calendar


@attrs.frozen(eq=False)
class Arrows:
    """Transitions with their rates, or moves with their probabilities."""

    sources: NDArray[np.intp]
    targets: NDArray[np.intp]
    weights: Array

    @classmethod
    def of(cls, rows: list[tuple[int, int, float]]) -> "Arrows":
        sources, targets, weights = np.array(rows, float).reshape(-1, 3).T
        return cls(sources.astype(np.intp), targets.astype(np.intp), weights)

    def leaving(self, size: int, chosen: NDArray[np.bool_] | bool = True) -> Array:
        return np.bincount(self.sources, self.weights * chosen, size).astype(float)


@attrs.frozen(eq=False)
class Kind:
    """One kind of maintenance."""

    first: float
    interval: float
    moves: Arrows
    staying: Array  # each state's chance that no move is made
    failure_probability: float
    undetected: float

    def applied_to(self, distribution: Array) -> Array:
        moved = distribution[self.moves.sources] * self.moves.weights
        return distribution * self.staying + np.bincount(self.moves.targets, moved, len(distribution))

    def expected(self, values: Array) -> Array:
        """From each state, the expected value of the state that it leads to."""
        moved = values[self.moves.targets] * self.moves.weights
        return values * self.staying + np.bincount(self.moves.sources, moved, len(values))


@attrs.frozen(eq=False)
class Process:
    horizon: float
    initial: int
    is_up: NDArray[np.bool_]
    transitions: Arrows
    kinds: Sequence[Kind]

    @property
    def size(self) -> int:
        return len(self.is_up)

    @functools.cached_property
    def fastest_rate(self) -> float:
        return float(self.transitions.leaving(self.size).max())

    @functools.cached_property
    def calendar(self) -> Calendar:
        return Calendar.of([(kind.first, kind.interval) for kind in self.kinds], self.horizon)
