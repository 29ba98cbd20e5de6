"""One number for what a run has found, and its quartiles over the seeds."""

import math
from collections.abc import Sequence
from typing import Any

import attrs
import numpy as np

from ramopt._analyses.hypervolume import growing_volumes, undominated
from ramopt._interfaces.goal import Objective, as_float

Found = Sequence[Sequence[float]]  # signed objectives

_MARGIN = 0.1  # so that the ends of the front have a volume too


@attrs.frozen
class Score:
    """A loss is the score signed so that less is better: the objective, or minus the hypervolume.

    The hypervolume is a share of the box from `ideal` to `reference`, which all runs have in common.
    """

    objectives: Sequence[Objective]
    ideal: Sequence[float] = ()
    reference: Sequence[float] = ()

    @classmethod
    def over(cls, objectives: Sequence[Objective], found: Found) -> "Score":
        if len(objectives) == 1 or not found:
            return cls(objectives)
        points = _as_array(found)
        ends = [_ends(*columns) for columns in zip(undominated(points).T, points.T, strict=True)]
        return cls(objectives, *zip(*ends, strict=True))

    @property
    def is_volume(self) -> bool:
        return len(self.objectives) > 1

    @property
    def name(self) -> str:
        return "hypervolume" if self.is_volume else self.objectives[0].metric

    @property
    def sign(self) -> int:
        return -1 if self.is_volume else self.objectives[0].sign

    def losses(self, found: Found) -> list[float]:
        """With nothing, after the first point, after the first two, and so on."""
        if not self.is_volume:
            return [math.inf, *(as_float(point[0]) for point in found)]
        if not found or not self.ideal:
            return [0.0] * (1 + len(found))
        shares = (_as_array(found) - self.ideal) / np.subtract(self.reference, self.ideal)
        return [0.0, *(-volume for volume in growing_volumes(np.maximum(shares, 0)))]

    def shown(self, loss: float) -> float | None:
        return None if loss == math.inf else self.sign * loss + 0.0

    def quartiles(self, losses: Sequence[float]) -> dict[str, float | None]:
        """A run with nothing feasible ranks last. Leaving it out would flatter whoever often fails."""
        shares = (0.25, 0.5, 0.75)[:: self.sign]
        names = ("lower_quartile", "median", "upper_quartile")
        return {name: self.shown(_quantile(losses, share)) for name, share in zip(names, shares, strict=True)}

    def box(self) -> list[dict[str, Any]]:
        return [
            {
                "objective": each.metric,
                "best": each.sign * best + 0.0,
                "reference": each.sign * reference + 0.0,
            }
            for each, best, reference in zip(self.objectives, self.ideal, self.reference, strict=False)
        ]


def _as_array(found: Found) -> Any:
    return np.array([[as_float(value) for value in point] for point in found])


def _ends(on_the_front: Any, of_all: Any) -> tuple[float, float]:
    """By the joint front's extent; where that is nil, by that of all answers, or by the value's size."""
    finite = [column[np.isfinite(column)] for column in (on_the_front, of_all)]
    best = float(finite[1].min()) if finite[1].size else 0.0
    extents = [float(column.max()) - best for column in finite if column.size]
    extent = next((each for each in extents if each > 1e-12 * abs(best)), abs(best) or 1.0)
    return best, best + (1 + _MARGIN) * extent


def _quantile(values: Sequence[float], share: float) -> float:
    """Linear between neighbours, as numpy's is, which gives no answer next to an infinity."""
    ordered, place = sorted(values), share * (len(values) - 1)
    below, above = ordered[math.floor(place)], ordered[math.ceil(place)]
    if math.isinf(above) or math.isinf(below):
        return above if math.isinf(above) else below
    return below + (place - math.floor(place)) * (above - below)
