"""The route for a sum whose weights lie on no lattice of bearable size: round them, and bound the error.

The sum is counted down from all up, so only the few copies that are down bring their rounding into it. With
the weights all rounded down, and all up, it lies on either side of the true sum in every mode.
"""

import math
from collections.abc import Sequence

import numpy as np

from ramopt import InputError
from ramopt_plugins.enumeration.convolved import distribution, rises_of
from ramopt_plugins.enumeration.lattice import Lattice, lattice_of, span_of
from ramopt_plugins.enumeration.modes import Array
from ramopt_plugins.enumeration.routes import Chances, Failures, Route, Test
from ramopt_plugins.enumeration.row_means import row_means
from ramopt_plugins.enumeration.terms import Formula

STEPS = 2_000_000


class Rounded(Route):
    def __init__(self, formula: Formula, counts: Sequence[int], row_count: int) -> None:
        (axis,) = formula.axes
        self._components, weights = axis.components, np.array(axis.weights)
        copies = tuple(counts[index] for index in axis.components)
        step = span_of(axis.weights, copies) / STEPS
        self._nearest, self._above, self._below = (
            lattice_of(tuple(map(int, rounding(weights / step))), copies)
            for rounding in (np.rint, np.floor, np.ceil)
        )
        self._all_up = self._below.all_up
        size = self._all_up + self._above.size - self._above.all_up
        least, most = np.minimum(weights, 0) @ copies, np.maximum(weights, 0) @ copies
        places = (least + most + step * (np.arange(size) - self._all_up)).clip(least, most)
        self._values = row_means(formula, {axis: places}, size, row_count)
        if not np.isfinite(self._values).all():
            raise InputError(
                "it is infinite or undefined at some values of its sum. Guard it with min or max."
            )

    def mean(self, chances: Chances) -> float:
        probabilities = distribution(self._nearest, self._components, chances)
        return float(probabilities @ self._values[self._window(self._nearest)])

    def gains(self, chances: Chances) -> Array:
        rises = rises_of(self._values[self._window(self._nearest)])
        gains = np.zeros(len(chances.up))
        gains[list(self._components)] = self._nearest.gains(rises, *chances.of(self._components))
        return gains

    def find(self, test: Test) -> Failures | None:
        if not (is_passing := test(self._values[self._window(self._nearest)])).any():
            return None
        if not (passing := self._nearest.levels[is_passing[self._nearest.levels]]).size:
            return None
        # Of those, one well inside, where rounding does not decide.
        failures = self._nearest.failures_at(int(passing[len(passing) // 2]))
        return {self._components[index]: failed for index, failed in failures.items()}

    def error(self, chances: Chances) -> float:
        """Each rise of the value counts with the chance that it lies between the rounded and the true sum."""
        if not (rises := rises_of(self._values)).any():
            return math.inf  # all that matters may lie between two steps
        below, nearest, above = (self._on_grid(x, chances) for x in (self._below, self._nearest, self._above))
        too_high, too_low = _chances_between(below, nearest), _chances_between(nearest, above)
        ups, downs = np.maximum(rises, 0), np.maximum(-rises, 0)
        most_understated = ups @ too_low + downs @ too_high
        most_overstated = ups @ too_high + downs @ too_low
        return float(max(most_understated, most_overstated))

    def _window(self, lattice: Lattice) -> slice:
        start = self._all_up - lattice.all_up
        return slice(start, start + lattice.size)

    def _on_grid(self, lattice: Lattice, chances: Chances) -> Array:
        probabilities = np.zeros(len(self._values))
        probabilities[self._window(lattice)] = distribution(lattice, self._components, chances)
        return probabilities


def _chances_between(lower: Array, higher: Array) -> Array:
    """For each step, that one sum is under it and the other over it. Each tail is added from its own end."""
    from_below = np.cumsum(lower - higher)[:-1]
    from_above = np.cumsum((higher - lower)[::-1])[-2::-1]
    return np.abs(np.where(np.cumsum(lower)[:-1] < 0.5, from_below, from_above))
