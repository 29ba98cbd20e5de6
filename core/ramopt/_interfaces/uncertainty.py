"""The interface of an uncertainty set."""

import abc
from collections.abc import Collection, Mapping, Sequence
from typing import ClassVar

import attrs
import numpy as np
from numpy.typing import NDArray

from ramopt._settings.base import Settings


@attrs.frozen(kw_only=True, eq=False)
class Polytope:
    """The deviations z with 0 ≤ z ≤ 1 and `matrix @ z ≤ limits`. Each is a share of its largest.

    Attributes:
        matrix: A row for each limit, and a column for each quantity.
        limits: The most that each row may add up to.
    """

    matrix: NDArray[np.float64]
    limits: NDArray[np.float64]


@attrs.frozen(kw_only=True)
class UncertaintySet(Settings, abc.ABC):
    """The values that uncertain inputs may take.

    Scenarios serve any model: the goal is judged at its worst over them. A model that has random
    quantities of its own (`HasRandomQuantities`) asks for `tail_probability` and `polytope` instead.
    """

    _role: ClassVar[str] = "uncertainty"

    def paths(self) -> Collection[str]:
        """The study values that are uncertain."""
        return ()

    def scenarios(self, nominal: Mapping[str, float]) -> Sequence[Mapping[str, float]]:
        """Values of `paths` among which the worst case lies.

        Args:
            nominal: Each path's value in the study.
        """
        return [nominal]

    def continuous_ranges(self, nominal: Mapping[str, float]) -> Mapping[str, tuple[float, float]] | None:
        """Each path's least and greatest value if all between belong to the set, as far as `polytope` allows.

        Core then seeks the worst case between the `scenarios` too. With None there are only those.
        """
        return None

    def tail_probability(self) -> float | None:
        """The chance that a random quantity lies above its interval, or None if the set gives it none."""
        return None

    def polytope(self, dimension: int) -> Polytope:
        """How far some quantities may deviate together. Unless overridden, each on its own.

        Args:
            dimension: How many quantities there are.
        """
        return Polytope(matrix=np.zeros((0, dimension)), limits=np.zeros(0))
