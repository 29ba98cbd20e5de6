"""The arithmetic of a 95 % interval, wherever its numbers come from."""

import math
from typing import Any

import numpy as np

from ramopt._problem.measures import Array


def half_width_of_mean(values: Array) -> float:
    """For the mean of independent values. It is exactly 0 if they are all the same."""
    count = len(values)
    deviation = (values - values[0]).std(ddof=1)
    return _student_factor(count) * float(deviation) / math.sqrt(count)


def jackknife_half_widths(replicates: Any) -> Any:
    """From figures that have each group left out in turn, along the first axis."""
    count = len(replicates)
    variances = (count - 1) * (replicates - replicates[0]).var(axis=0)
    return _student_factor(count) * np.sqrt(variances)


def unseen_margin(kind: str, runs: int) -> float:
    """The rule of three: an event that was seldom or never seen may be this much likelier than it looks."""
    return 3 / runs if kind in ("probability", "count") else 0.0


def bounded(mean: float, half_width: float, kind: str) -> list[float]:
    """The interval's ends, within what a metric of this kind can be."""
    least = 0.0 if kind in ("probability", "count", "duration") else -math.inf
    most = 1.0 if kind == "probability" else math.inf
    return [max(mean - half_width, least), min(mean + half_width, most)]


def _student_factor(count: int) -> float:
    from scipy.special import stdtrit

    return float(stdtrit(count - 1, 0.975))
