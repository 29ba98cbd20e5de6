"""When each kind of maintenance falls due."""

from collections.abc import Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from ramopt.numerics import SAME_TIME

Array = NDArray[np.float64]

_MOST_STRETCHES_DRAWN = 400


def curve_samples(stretches: int, points: int) -> tuple[NDArray[np.intp], Array]:
    """As many stretches as a curve can tell apart, and the shares of each at which it has a point."""
    spread = np.linspace(0, stretches - 1, min(stretches, _MOST_STRETCHES_DRAWN))
    drawn = np.unique(spread.round().astype(int))
    shares = np.linspace(0, 1, max(points // len(drawn), 4)) ** 2
    return drawn, shares


def count_before(horizon: float, first: float, interval: float) -> float:
    """One that falls on the horizon, but for rounding, is not before it."""
    return max(float(np.ceil((horizon * (1 - SAME_TIME) - first) / interval)), 0.0)


@attrs.frozen(eq=False)
class Calendar:
    """The stretches between switches. `due` has the kinds that end each but the last, in their order."""

    starts: Array
    lengths: Array
    due: Sequence[tuple[int, ...]]

    @classmethod
    def of(cls, kinds: Sequence[tuple[float, float]], horizon: float) -> "Calendar":
        """From each kind's first time and interval."""
        dates = sorted(
            (first - interval + count * interval if count > 1 else first, number)
            for number, (first, interval) in enumerate(kinds)
            for count in range(1, int(count_before(horizon, first, interval)) + 1)
        )
        starts, lengths = [0.0], []
        due: list[tuple[int, ...]] = []
        for time, number in dates:
            if due and time - starts[-1] <= SAME_TIME * time:
                due[-1] = tuple(sorted((*due[-1], number)))
                continue
            # Stretches of one interval get the very same length, so that they are solved once.
            lengths.append(kinds[number][1] if due and number in due[-1] else time - starts[-1])
            starts.append(time)
            due.append((number,))
        return cls(np.array(starts), np.array([*lengths, horizon - starts[-1]]), due)
