"""Planned wear: the most that a unit's batches can add up to within the uncertainty set."""

from collections.abc import Mapping, Sequence
from statistics import NormalDist

import attrs
import numpy as np

import ramopt
from ramopt_plugins.degradation.recipe import Operation


@attrs.frozen
class Worn:
    """A unit's wear at its last maintenance, or at the start, and its batches since."""

    base: float
    batches: Mapping[Operation, int] = attrs.Factory(dict)

    def after(self, operation: Operation) -> "Worn":
        return Worn(self.base, {**self.batches, operation: self.batches.get(operation, 0) + 1})


class WearPlan:
    """Each operation wears by its mean plus a share z of its deviation. The set bounds a unit's z."""

    def __init__(
        self, on_unit: Mapping[str, Sequence[Operation]], law: str, uncertainty: ramopt.UncertaintySet | None
    ) -> None:
        tail = uncertainty.tail_probability() if uncertainty else None
        self._on_unit = on_unit
        self.deviation = {
            operation: _deviation(operation, law, tail)
            for operations in on_unit.values()
            for operation in operations
        }
        self.polytopes = {
            unit: uncertainty.polytope(len(operations))
            for unit, operations in on_unit.items()
            if uncertainty and tail and operations
        }
        self.is_box = not any(len(polytope.limits) for polytope in self.polytopes.values())

    def planned(self, unit: str, worn: Worn) -> float:
        mean = worn.base + sum(count * operation.wear_mean for operation, count in worn.batches.items())
        gains = self._gains(unit, worn.batches)
        if self.is_box or not any(gains):
            return mean + sum(gains)
        return mean + float(gains @ self.worst_shares(unit, worn.batches))

    def worst_shares(self, unit: str, batches: Mapping[Operation, int]) -> np.ndarray:
        """The z of the unit's operations under which these batches wear it most."""
        gains = np.array(self._gains(unit, batches))
        return np.ones(len(gains)) if self.is_box or not len(gains) else _worst(gains, self.polytopes[unit])

    def _gains(self, unit: str, batches: Mapping[Operation, int]) -> list[float]:
        """For each of the unit's operations, the wear that a z of 1 adds."""
        return [batches.get(operation, 0) * self.deviation[operation] for operation in self._on_unit[unit]]


def _deviation(operation: Operation, law: str, tail: float | None) -> float:
    mean, sd = operation.wear_mean, operation.wear_sd
    if tail is None or not sd:
        return 0.0
    if law == "wiener":
        return -sd * NormalDist().inv_cdf(tail)
    from scipy.special import gammainccinv

    # The median of a gamma law lies below its mean, and a robust plan must not be bolder than a nominal one.
    return max(float(gammainccinv((mean / sd) ** 2, tail)) * sd**2 / mean - mean, 0.0)


def _worst(gains: np.ndarray, polytope: ramopt.Polytope) -> np.ndarray:
    if len(polytope.limits) == 1 and (polytope.matrix == 1).all():
        ranks = np.argsort(np.argsort(-gains, kind="stable"))
        return np.asarray(np.clip(polytope.limits[0] - ranks, 0, 1))
    from scipy.optimize import linprog

    return np.asarray(linprog(-gains, polytope.matrix, polytope.limits, bounds=(0, 1)).x)
