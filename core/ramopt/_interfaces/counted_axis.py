"""Sampling, moving and encoding a subset whose items have copies."""

import bisect
from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np

from ramopt._interfaces.variables import Subset

_HALVINGS = 12
_NARROWEST = 1e-6  # a count's stretch of its coordinate, beside that of the count 0


class CountedSubsets:
    """One coordinate for each item, which rises with its count.

    Higher counts get shorter stretches of it, so that random points have sizes round the middle of those
    allowed. With equal stretches, nearly all would have the greatest size.
    """

    def __init__(self, variable: Subset) -> None:
        self._items, self._sizes, self.width = variable.items, variable.sizes, len(variable.items)
        self._copies = [min(most, self._sizes[-1]) for most in variable.copies]
        ratio = _ratio_for(self._copies, (self._sizes[0] + self._sizes[-1]) / 2)
        self._edges = [[0.0, *_stretches(most, ratio).cumsum().tolist()] for most in self._copies]

    def encode(self, value: Any) -> Sequence[float]:
        counts = self._counts(value)
        return [(edges[n] + edges[n + 1]) / 2 for edges, n in zip(self._edges, counts, strict=True)]

    def decode(self, point: Sequence[float]) -> Any:
        counts = [
            bisect.bisect(edges, x, 1, len(edges) - 1) - 1
            for edges, x in zip(self._edges, point, strict=True)
        ]
        while sum(counts) > self._sizes[-1]:
            counts[min(_taken(counts), key=lambda at: point[at] - self._edges[at][counts[at]])] -= 1
        while sum(counts) < self._sizes[0]:
            counts[min(self._free(counts), key=lambda at: self._edges[at][counts[at] + 1] - point[at])] += 1
        return self._value(counts)

    def move(self, value: Any, rng: np.random.Generator, reach: float) -> Any:
        """Add one copy, drop one, or swap one for a copy of another item."""
        counts = self._counts(value)
        taken, free = _taken(counts), self._free(counts)
        swappable = [at for at in taken if free and free != [at]]
        changes = [change for change in (1, -1) if len(value) + change in self._sizes]
        changes += [0, 0] if swappable else []
        change = _any_of(changes, rng) if changes else None
        if change in (-1, 0):
            dropped = _any_of(taken if change else swappable, rng)
            counts[dropped] -= 1
            free = [at for at in free if at != dropped]
        if change in (1, 0):
            counts[_any_of(free, rng)] += 1
        return self._value(counts)

    def _counts(self, value: Any) -> list[int]:
        counts = Counter(value)
        return [counts[item] for item in self._items]

    def _free(self, counts: Sequence[int]) -> list[int]:
        return [at for at, most in enumerate(self._copies) if counts[at] < most]

    def _value(self, counts: Sequence[int]) -> tuple[Any, ...]:
        return tuple([item for item, count in zip(self._items, counts, strict=True) for _ in range(count)])


def _taken(counts: Sequence[int]) -> list[int]:
    return [at for at, count in enumerate(counts) if count]


def _any_of(options: Sequence[int], rng: np.random.Generator) -> int:
    return options[int(rng.integers(len(options)))]


def _stretches(most: int, ratio: float) -> Any:
    lengths = np.maximum(ratio ** np.arange(most + 1), _NARROWEST)
    return lengths / lengths.sum()


def _ratio_for(copies: Sequence[int], mean_size: float) -> float:
    """The ratio of each stretch to the one before, at most 1, that gives random points this mean size."""
    low, high, kinds = 0.0, 1.0, Counter(copies)
    for _ in range(_HALVINGS):
        ratio = (low + high) / 2
        size = sum(n * _stretches(most, ratio) @ np.arange(most + 1) for most, n in kinds.items())
        low, high = (low, ratio) if size > mean_size else (ratio, high)
    return high
