"""The interface of a law."""

import abc
from collections.abc import Sequence
from typing import Any, ClassVar, Self

import attrs
import numpy as np
from numpy.typing import ArrayLike

from ramopt._settings.base import Settings
from ramopt.laws._mean import mean_of

_LARGEST_LOG = 690.0
_HALVINGS = 64


@attrs.frozen(kw_only=True)
class Law(Settings, abc.ABC):
    """The law of a random time or value. Only `hazards` is required; the rest follows for a positive one.

    Every method takes arrays and keeps the digits of both tails. In `hazards`, fields may be arrays too.
    """

    _role: ClassVar[str] = "law"
    _named_by: ClassVar[str] = "law"

    @abc.abstractmethod
    def hazards(self, values: Any) -> tuple[Any, Any]:
        """The hazard at each value, and the cumulative hazard: −log of the chance of exceeding it.

        Args:
            values: Times or values, as a number or an array.
        """

    @classmethod
    def of_arrays(cls, **parameters: ArrayLike) -> Self:
        """Many laws at once. Nothing is checked.

        Args:
            parameters: An array for each parameter, by its attribute's name.
        """
        law = object.__new__(cls)
        for attribute in attrs.fields(cls):
            object.__setattr__(law, attribute.name, parameters.get(attribute.name, attribute.default))
        return law

    def edges(self) -> Sequence[float]:
        """The values at which the density starts, ends or bends, if any but 0."""
        return ()

    def certain_value(self) -> float | None:
        """The only value of a law that has no spread."""
        return None

    def survival(self, values: ArrayLike) -> Any:
        """The chance of exceeding each value.

        Args:
            values: Times or values, as a number or an array.
        """
        return np.exp(-self._hazards(values)[1])

    def probability(self, values: ArrayLike) -> Any:
        """The chance of being at most each value."""
        return -np.expm1(-self._hazards(values)[1])

    def density(self, values: ArrayLike) -> Any:
        """The probability density at each value."""
        hazard, cumulative = self._hazards(values)
        return np.where(np.isfinite(cumulative), hazard, 0) * np.exp(-cumulative)

    def value_at_hazard(self, cumulative: Any) -> Any:
        """The inverse of the cumulative hazard.

        Args:
            cumulative: The cumulative hazards to reach.
        """
        low, width = np.asarray(-_LARGEST_LOG), 2 * _LARGEST_LOG
        for _ in range(_HALVINGS):
            width /= 2
            low = low + width * (self._hazards(np.exp(low + width))[1] < cumulative)
        return np.exp(low)

    def quantile(self, probabilities: ArrayLike) -> Any:
        """The inverse of `probability`.

        Args:
            probabilities: The chances of being at most the values that are sought.
        """
        with np.errstate(divide="ignore"):
            return self.value_at_hazard(-np.log1p(-np.asarray(probabilities, float)))

    def sample(self, rng: np.random.Generator, size: int) -> Any:
        """An array of independent draws.

        Args:
            size: How many to draw.
        """
        return self.value_at_hazard(rng.standard_exponential(size))

    def expectation(self) -> float:
        """The mean, which is `inf` for a tail that falls no faster than 1 / value."""
        return mean_of(lambda values: self._hazards(values)[1], self.value_at_hazard)

    def _hazards(self, values: ArrayLike) -> tuple[Any, Any]:
        if (certain := self.certain_value()) is not None:
            return np.zeros(np.shape(values)), np.where(np.less(values, certain), 0.0, np.inf)
        with np.errstate(all="ignore"):
            return self.hazards(np.asarray(values, float))
