"""Ways to an output's mean that need no list of all modes. Here are the simple ones."""

import abc
from collections.abc import Callable, Sequence
from typing import Any

import attrs
import numpy as np

from ramopt_plugins.enumeration import independent
from ramopt_plugins.enumeration.modes import Array, Modes
from ramopt_plugins.enumeration.terms import Formula, Sum
from ramopt_plugins.enumeration.values import is_condition, means_in_modes

Failures = dict[int, int]
Test = Callable[[Array], Any]


@attrs.frozen(eq=False)
class Chances:
    """For one copy of each component. Both are kept, as either may be tiny."""

    up: Array
    down: Array

    def of(self, components: Sequence[int]) -> tuple[Array, Array]:
        return self.up[list(components)], self.down[list(components)]


class Route(abc.ABC):
    """A value here is the mean over the rows of the profile."""

    is_condition = False

    @abc.abstractmethod
    def mean(self, chances: Chances) -> float: ...

    @abc.abstractmethod
    def gains(self, chances: Chances) -> Array:
        """By component, what the repair of one copy adds to the mean."""

    @abc.abstractmethod
    def find(self, test: Test) -> Failures | None:
        """How many copies are down in some mode whose value passes the test."""

    def chances_of_zero(self, cases: Sequence[Chances]) -> Array:
        """Only for a condition."""
        raise NotImplementedError

    def error(self, chances: Chances) -> float | None:
        """How far off the mean may be, if anything was rounded."""
        return None


class Linear(Route):
    """The mean of a sum is the sum of the means."""

    def __init__(self, total: Sum, counts: Sequence[int]) -> None:
        self._counts, self._weights = np.array(counts), np.zeros(len(counts))
        self._weights[list(total.weights)] = [float(weight) for weight in total.weights.values()]
        # Counted from its least value, so that `2 - a - b` keeps its digits.
        least = total.constant + sum(weight * counts[i] for i, weight in total.weights.items() if weight < 0)
        self._least = float(least) + float(np.mean(total.by_row))

    def mean(self, chances: Chances) -> float:
        raising = np.where(self._weights > 0, chances.up, chances.down)
        return self._least + float(np.abs(self._weights) * self._counts @ raising)

    def gains(self, chances: Chances) -> Array:
        return self._weights

    def find(self, test: Test) -> None:
        """It is only asked for what is not finite."""


class Parts(Route):
    """A weighted sum of values, each by its own route."""

    def __init__(self, parts: Sequence[tuple[float, Route]]) -> None:
        self._parts = parts

    def mean(self, chances: Chances) -> float:
        return sum(factor * part.mean(chances) for factor, part in self._parts)

    def gains(self, chances: Chances) -> Array:
        return np.asarray(sum(factor * part.gains(chances) for factor, part in self._parts))

    def find(self, test: Test) -> Failures | None:
        examples = (part.find(test) for _, part in self._parts)
        return next((failures for failures in examples if failures is not None), None)

    def error(self, chances: Chances) -> float | None:
        errors = [(factor, part.error(chances)) for factor, part in self._parts]
        sizes = [abs(factor) * error for factor, error in errors if error is not None]
        return sum(sizes) if sizes else None


class OwnModes(Route):
    """A list of the modes of just those components that the formula reads."""

    def __init__(self, formula: Formula, counts: Sequence[int], row_count: int) -> None:
        self._components = formula.components
        copies = [counts[index] for index in self._components]
        self._modes = Modes(copies, sum(copies))
        self._values = means_in_modes(formula, self._modes, self._components, row_count)
        self.is_condition = is_condition(self._values)

    def mean(self, chances: Chances) -> float:
        return float(self._probabilities(chances) @ self._values)

    def gains(self, chances: Chances) -> Array:
        gains, probabilities = np.zeros(len(chances.up)), self._probabilities(chances)
        for index, (where, failed) in enumerate(self._modes.down):
            weights = probabilities[where] * failed
            rises = self._values[self._modes.after_repair(where, index)] - self._values[where]
            gains[self._components[index]] = weights @ rises / (weights.sum() or 1)
        return gains

    def find(self, test: Test) -> Failures | None:
        if not (passing := test(self._values)).any():
            return None
        failures = self._modes.failures(int(passing.argmax()))
        return {self._components[index]: failed for index, failed in failures.items()}

    def chances_of_zero(self, cases: Sequence[Chances]) -> Array:
        return np.array([self._probabilities(chances) @ (1 - self._values) for chances in cases])

    def _probabilities(self, chances: Chances) -> Array:
        up, down = chances.of(self._components)
        with np.errstate(divide="ignore"):
            return independent.probabilities(self._modes, down / up)
