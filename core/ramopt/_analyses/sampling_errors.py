"""How far a sample's measures may lie from the law's own: half-widths of 95 % intervals.

They come from the scatter among consecutive parts of the sample. That is right for independent draws, and
errs on the safe side for a Sobol sequence, whose parts fill each other's gaps.
"""

import math

import numpy as np

from ramopt._problem import measures
from ramopt._problem.confidence import half_width_of_mean
from ramopt._problem.measures import Array

_PARTS = 8


def of_mean(values: Array) -> float:
    if len(values) > 1 and values.min() == values.max():
        return 0.0
    if len(values) < 2 or not np.isfinite(values).all():
        return math.inf
    parts = np.array_split(values, min(_PARTS, len(values)))
    return half_width_of_mean(np.array([part.mean() for part in parts]))


def of_probability(happens: Array) -> float:
    """Parts that agree exactly still cannot resolve less than one scenario."""
    return max(of_mean(happens), 1 / len(happens))


def of_measure(losses: Array, measure: str, level: float) -> float:
    if measure == "mean":
        return of_mean(losses)
    if measure == "worst" or level == 1:
        return math.inf  # no sample bounds what it has not met
    weights = np.full(len(losses), 1 / len(losses))
    if not math.isfinite(edge := measures.quantile(losses, weights, level)):
        return math.inf
    if measure == "cvar":  # an error in the quantile itself counts only in the second order
        return of_mean(np.maximum(losses - edge, 0)) / (1 - level)
    # Woodruff's interval: that of the probability, read back through the sample's own law.
    reach = of_probability((losses <= edge).astype(float))
    low, high = (measures.quantile(losses, weights, min(max(level + by, 0), 1)) for by in (-reach, reach))
    return max(high - edge, edge - low)
