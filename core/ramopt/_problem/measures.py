"""The mean, the quantile and the CVaR of a discrete law of losses. More is worse, and no weight is 0."""

import math
import sys

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

# A level of 0.9 must meet nine weights of 0.1, although neither is exact as a float.
_ROUNDING = 2 * sys.float_info.epsilon


def measure_of(losses: Array, weights: Array, measure: str, level: float) -> float:
    if measure == "mean":
        return mean(losses, weights)
    if measure == "cvar":
        return cvar(losses, weights, level)
    return quantile(losses, weights, level if measure == "quantile" else 1.0)


def mean(losses: Array, weights: Array) -> float:
    return float(means(losses[None], weights)[0])


def means(rows: Array, weights: Array) -> Array:
    """Of each row. It is exact where all are alike, and an endless loss outweighs an endless gain."""
    least, most = rows.min(axis=1), rows.max(axis=1)
    with np.errstate(invalid="ignore"):
        weighted = (rows * weights).sum(axis=1) / weights.sum()
    found: Array = np.where((least == most) | (most == math.inf), most, np.clip(weighted, least, most))
    return found


def quantile(losses: Array, weights: Array, level: float) -> float:
    """The least loss that is not exceeded with probability `level`."""
    return float(losses[quantile_index(losses, weights, level)])


def quantile_index(losses: Array, weights: Array, level: float) -> int:
    return _tail(losses, weights, level)[1]


def cvar(losses: Array, weights: Array, level: float) -> float:
    """The mean of the worst 1 − `level` of the probability, which may split an atom.

    This is the definition of Rockafellar and Uryasev (2002) for general laws.
    """
    beyond, edge, share_of_edge = _tail(losses, weights, level)
    if len(beyond) and not share_of_edge:
        return mean(losses[beyond], weights[beyond])
    return mean(np.append(losses[beyond], losses[edge]), np.append(weights[beyond], share_of_edge))


def _tail(losses: Array, weights: Array, level: float) -> tuple[NDArray[np.intp], int, float]:
    """The outcomes wholly beyond the quantile, the one at it, and how much of that one the tail takes."""
    worst_first = np.argsort(-losses, kind="stable")
    # Summed from the bad end, so that the rarest outcomes keep their digits.
    reached = np.cumsum(weights[worst_first], dtype=np.longdouble)
    tail = 1 - level
    slack = _ROUNDING + tail * len(losses) * np.finfo(np.longdouble).eps if tail else 0.0
    count = min(int(np.searchsorted(reached, tail + slack, side="right")), len(losses) - 1)
    left = float(tail - reached[count - 1]) if count else tail
    return worst_first[:count], int(worst_first[count]), left if left > slack else 0.0
