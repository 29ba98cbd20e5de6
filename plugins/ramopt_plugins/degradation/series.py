"""The increments of one sensor as arrays."""

from collections.abc import Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from ramopt_plugins.degradation.readings import Increment, follows

Array = NDArray[np.float64]
Mask = NDArray[np.bool_]


def spans_and_rises(increments: Sequence[Increment]) -> tuple[Array, Array]:
    spans = np.array([increment.span for increment in increments], float)
    rises = np.array([increment.rise for increment in increments], float)
    return spans, rises


@attrs.frozen(eq=False)
class Series:
    """`groups` numbers the task and mode from 0. `linked` tells which neighbours share a reading."""

    spans: Array
    rises: Array
    groups: NDArray[np.intp]
    linked: Mask

    @classmethod
    def of(cls, increments: Sequence[Increment], groups: Sequence[int]) -> "Series":
        spans, rises = spans_and_rises(increments)
        return cls(spans, rises, np.array(groups), np.array(follows(increments), bool))

    def by_group(self, values: Array) -> Array:
        return np.bincount(self.groups, values).astype(float)

    @property
    def counts(self) -> Array:
        return np.bincount(self.groups).astype(float)

    @property
    def residuals(self) -> Array:
        """What each rise has above its group's mean rate."""
        drifts = self.by_group(self.rises) / self.by_group(self.spans)
        return self.rises - drifts[self.groups] * self.spans

    @property
    def plain_variances(self) -> Array:
        """Each group's variance per unit of time, if all scatter is wear."""
        return self.by_group(self.residuals**2 / self.spans) / self.counts

    def paired(self, wanted: Mask) -> "Series":
        """With each wanted increment joined to the next one, if that goes on in the same group."""
        can_join = wanted[:-1] & self.linked & (self.groups[:-1] == self.groups[1:])
        places = np.arange(len(can_join))
        last_break = np.maximum.accumulate(np.where(can_join, -1, places))
        joins = can_join & ((places - last_break) % 2 == 1)
        firsts = np.flatnonzero(np.append(True, ~joins))
        spans, rises = np.add.reduceat(self.spans, firsts), np.add.reduceat(self.rises, firsts)
        return Series(spans, rises, self.groups[firsts], self.linked[~joins])
