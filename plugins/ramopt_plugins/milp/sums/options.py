"""The options that are still open, variable by variable."""

import functools

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Places = NDArray[np.intp]
Mask = NDArray[np.bool_]

ROUNDING = 1e-13  # of a term, for a sum of thousands


class Options:
    """A sum is an array with a term for each option, and a decision is one place for each variable.

    The last option belongs to no variable of the study. It is always chosen, and carries constants.
    """

    def __init__(self, numbers: Places, owners: Places) -> None:
        self.numbers, self.owners = numbers, owners
        self.starts = owners.searchsorted(np.arange(owners[-1] + 1))
        self.ends = np.append(self.starts[1:], len(owners))

    def __len__(self) -> int:
        return len(self.numbers)

    @property
    def is_settled(self) -> bool:
        return len(self.starts) == len(self)

    @functools.cached_property
    def blocks(self) -> list[Places]:
        """Places with a column for each variable, which repeats its last. Like sizes share a block."""
        counts = self.ends - self.starts
        classes = np.ceil(np.log2(counts))
        members = (classes == each for each in np.unique(classes))
        return [
            np.minimum(self.starts[own] + np.arange(counts[own].max())[:, None], self.ends[own] - 1)
            for own in members
        ]

    def keep(self, kept: Mask) -> "Options | None":
        """None if that leaves a variable with no value."""
        if not np.logical_or.reduceat(kept, self.starts).all():
            return None
        return Options(self.numbers[kept], self.owners[kept])

    def lowest(self, terms: Array) -> Array:
        """For each variable. Here and below, `terms` may hold several sums, one in each row."""
        return np.minimum.reduceat(terms, self.starts, axis=-1)

    def least(self, terms: Array) -> Array:
        total: Array = self.lowest(terms).sum(axis=-1)
        return total

    def above_lowest(self, terms: Array) -> Array:
        return terms - self.lowest(terms)[..., self.owners]

    def best(self, terms: Array) -> Places:
        """The decision with the least sum."""
        places = (terms == self.lowest(terms)[self.owners]).nonzero()[0]
        firsts: Places = places[places.searchsorted(self.starts)]
        return firsts

    def constant(self, value: float) -> Array:
        terms = np.zeros(len(self))
        terms[-1] = value
        return terms


def shaved(terms: Array) -> Array:
    """A little lower, so that no rounding can lift their sum above the true one."""
    return terms - ROUNDING * np.abs(terms)
