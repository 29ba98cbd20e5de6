"""The diagram and its maintenance as arrays."""

import math

import attrs
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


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
class Process:
    horizon: float
    initial: int
    is_up: NDArray[np.bool_]
    transitions: Arrows
    interval: float
    moves: Arrows
    failure_probability: float
    undetected: float

    @property
    def size(self) -> int:
        return len(self.is_up)

    @property
    def maintenances(self) -> int:
        """One that falls on the horizon, but for rounding, is not before it."""
        return max(math.ceil(self.horizon / self.interval * (1 - 1e-12)) - 1, 0)
