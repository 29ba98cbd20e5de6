"""Rising maps that may make a metric easier to learn. Less is better before and after."""

import attrs
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

_LARGEST_EXPONENT = 50


class Warp:
    """The values as they are."""

    def apply(self, values: Array) -> Array:
        return values

    def undo(self, warped: Array) -> Array:
        return warped

    def log_slope(self, values: Array) -> Array:
        """What makes likelihoods under different warps comparable (Snelson and others, 2004)."""
        return np.zeros_like(values)


@attrs.frozen
class Logarithm(Warp):
    """Of the distance from a pole. `side` is 1 where the values lie above it, and -1 below."""

    pole: float
    side: int = 1

    def apply(self, values: Array) -> Array:
        return self.side * np.log(self.side * (values - self.pole))

    def undo(self, warped: Array) -> Array:
        return np.asarray(self.pole + self.side * np.exp(np.minimum(self.side * warped, _LARGEST_EXPONENT)))

    def log_slope(self, values: Array) -> Array:
        return -np.log(self.side * (values - self.pole))


@attrs.frozen
class Squeeze(Warp):
    """Straight near the centre, and logarithmic far from it on both sides."""

    centre: float
    scale: float

    def apply(self, values: Array) -> Array:
        return np.arcsinh((values - self.centre) / self.scale)

    def undo(self, warped: Array) -> Array:
        return self.centre + self.scale * np.sinh(np.clip(warped, -_LARGEST_EXPONENT, _LARGEST_EXPONENT))

    def log_slope(self, values: Array) -> Array:
        return np.asarray(-np.log(np.hypot(values - self.centre, self.scale)))


def warps_for(values: Array, bound: float | None) -> dict[str, Warp]:
    """Those that are defined at all the values and at the bound, if the metric has one."""
    covered = values if bound is None else np.append(values, bound)
    low, high = float(covered.min()), float(covered.max())
    warps = {"plain": Warp()}
    if values.min() == values.max():
        return warps
    if low > 0 or high < 0:
        warps["ratio"] = Logarithm(0.0, 1 if low > 0 else -1)
    if low > -1 and high < 0:  # an availability, which is negated because more is better
        warps["complement"] = Logarithm(-1.0)
    # Long tails would flatten all that matters near the best value or the bound.
    distances = np.abs(values - (low if bound is None else bound))
    usual = float(np.median(distances[distances > 0]))
    if bound is not None:
        warps["tails"] = Squeeze(bound, usual)
    elif low - usual < low:
        warps["tails"] = Logarithm(low - usual)
    return warps
