"""The route for an output that reads a few sums whose weights lie on a lattice."""

import functools
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from ramopt_plugins.enumeration.lattice import Lattice, lattice_of, span_of
from ramopt_plugins.enumeration.modes import Array
from ramopt_plugins.enumeration.routes import Chances, Failures, Route, Test
from ramopt_plugins.enumeration.row_means import row_means
from ramopt_plugins.enumeration.terms import Axis, Formula
from ramopt_plugins.enumeration.values import is_condition

_NOISE = 1e-14  # of a total over many rows, relative to its size


@attrs.frozen(eq=False)
class Packing:
    """Several sums as the digits of one. A sum that follows from others needs no digit."""

    lattice: Lattice
    digits: Array  # a row of weights for each
    mixes: dict[Axis, Array]  # each sum in terms of the digits

    @classmethod
    def of(cls, formula: Formula, counts: Sequence[int], most_levels: int) -> "Packing | None":
        column = {component: index for index, component in enumerate(formula.components)}
        copies = tuple(counts[component] for component in column)
        mixes: dict[Axis, Any] = {}
        digits = np.zeros((0, len(column)))
        packed = np.zeros(len(column))
        size = 1.0
        for axis in sorted(formula.axes, key=lambda axis: len(axis.components)):
            weights = np.zeros(len(column))
            weights[[column[component] for component in axis.components]] = axis.weights
            mix = np.linalg.lstsq(digits.T, weights, rcond=None)[0] if len(digits) else np.zeros(0)
            if np.abs(mix @ digits - weights).max() > 1e-9:
                digits, mix = np.vstack([digits, weights]), np.append(0 * mix, 1)
                packed += size * weights
                size *= 1 + span_of(weights.tolist(), copies)
            if size > most_levels or not axis.is_whole:
                return None
            mixes[axis] = mix
        return cls(lattice_of(tuple(map(int, packed)), copies), digits, mixes)

    def places(self) -> dict[Axis, Array]:
        """Where each of the lattice's levels lies on each axis."""
        counts = np.array(self.lattice.counts)
        rest, sums = self.lattice.levels, []
        for weights in self.digits:
            rest, digit = np.divmod(rest, 1 + int(np.abs(weights) @ counts))
            sums.append(digit + np.minimum(weights, 0) @ counts)
        return {axis: np.rint(mix @ np.array(sums[: len(mix)])) for axis, mix in self.mixes.items()}


class Convolved(Route):
    def __init__(self, formula: Formula, packing: Packing, row_count: int) -> None:
        self._components, self._lattice = formula.components, packing.lattice
        self._values = row_means(formula, packing.places(), len(self._lattice.levels), row_count)
        self.is_condition = is_condition(self._values)

    def mean(self, chances: Chances) -> float:
        return float(self._probabilities(chances) @ self._values)

    def gains(self, chances: Chances) -> Array:
        rises = np.zeros(self._lattice.size - 1)
        rises[self._lattice.levels[:-1]] = rises_of(self._values)
        gains = np.zeros(len(chances.up))
        gains[list(self._components)] = self._lattice.gains(rises, *chances.of(self._components))
        return gains

    def find(self, test: Test) -> Failures | None:
        if not (passing := self._lattice.levels[test(self._values)]).size:
            return None
        nearest = passing[np.abs(passing - self._lattice.all_up).argmin()]
        return {self._components[i]: failed for i, failed in self._lattice.failures_at(int(nearest)).items()}

    def chances_of_zero(self, cases: Sequence[Chances]) -> Array:
        return np.array([self._probabilities(chances) @ (1 - self._values) for chances in cases])

    def _probabilities(self, chances: Chances) -> Array:
        return distribution(self._lattice, self._components, chances)[self._lattice.levels]


def rises_of(values: Array) -> Array:
    """From each value to the next. Rounding must not pass for a rise where the values are level."""
    rises = np.diff(values)
    return np.where(np.abs(rises) > _NOISE * np.abs(values[1:]), rises, 0.0)


@functools.lru_cache(maxsize=3)
def distribution(lattice: Lattice, components: tuple[int, ...], chances: Chances) -> Array:
    """Outputs that read the same sum share it."""
    return lattice.chances(*chances.of(components))
