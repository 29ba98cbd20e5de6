"""The lives of one group, as the fits take them."""

from typing import Any, Self

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray


@attrs.frozen(kw_only=True, eq=False)
class Sample:
    """Each row stands for `count` units, first seen working at the age `entry`, whose life ended after
    `low` and no later than `high`.

    The two are equal for a failure at a known age, and `high` is infinite for a unit that still worked.
    """

    low: NDArray[np.float64]
    high: NDArray[np.float64]
    entry: NDArray[np.float64]
    count: NDArray[np.float64]

    @classmethod
    def of(
        cls, time: ArrayLike, failed: ArrayLike = True, entry: ArrayLike = 0.0, count: ArrayLike = 1.0
    ) -> Self:
        """Lives that ended at `time`, by a failure or not."""
        low = np.asarray(time, float)
        return cls(
            low=low,
            high=np.where(failed, low, np.inf),
            entry=np.broadcast_to(np.asarray(entry, float), low.shape),
            count=np.broadcast_to(np.asarray(count, float), low.shape),
        )

    @property
    def failed(self) -> NDArray[np.bool_]:
        return np.isfinite(self.high)

    @property
    def failures(self) -> int:
        return int(self.count[self.failed].sum())

    @property
    def size(self) -> int:
        return int(self.count.sum())

    @property
    def exposure(self) -> float:
        """The time for which the units are known to have worked while they were watched."""
        return float(self.count @ (self.low - self.entry))

    def rows(self, which: Any) -> Self:
        return type(self)(
            low=self.low[which], high=self.high[which], entry=self.entry[which], count=self.count[which]
        )
