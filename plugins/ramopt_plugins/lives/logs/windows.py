"""What the statistics of a log are computed from."""

import itertools

import attrs
import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]


@attrs.frozen
class Estimate:
    """A value with its confidence interval."""

    value: float
    low: float
    high: float


@attrs.frozen(kw_only=True)
class Window:
    """A stretch of one unit's record with no renewal inside it. All times are ages, in running time.

    `failures` are sorted, above `start` and at most `end`. With `starts_fresh`, the unit was new or just
    repaired at `start`, so that the time to the first failure is a whole life.
    """

    unit: int
    start: float
    end: float
    failures: tuple[float, ...] = ()
    starts_fresh: bool = True

    def whole_gaps(self) -> list[float]:
        """The lives that were seen from their start to their failure, in order."""
        marks = (self.start, *self.failures) if self.starts_fresh else self.failures
        return [later - earlier for earlier, later in itertools.pairwise(marks) if later > earlier]

    def open_gap(self) -> float:
        """The age of the life that the window's end cut short, or 0 if there is none of known age."""
        if self.failures:
            return self.end - self.failures[-1]
        return self.end - self.start if self.starts_fresh else 0.0
