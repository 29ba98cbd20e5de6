"""The likelihood of censored lives with late entry."""

import math
from typing import Any

import numpy as np

from ramopt import Law
from ramopt_plugins.lives.sample import Sample

IMPOSSIBLE = -1e100  # finite, so that a search can compute with it

_Weighted = tuple[Any, Any]  # ages, and how many units each stands for


class Likelihood:
    """The sum of log h at each failure, −H at the last age known to be survived, +H at each entry, and
    the logarithm of the chance of failing between two inspections. Ages are divided by `unit`.

    With `condense`, a few hundred ages stand in for the many of a large sample.
    """

    def __init__(self, sample: Sample, unit: float, *, condense: bool = False) -> None:
        is_exact, is_watched = sample.low == sample.high, sample.low > sample.entry
        is_found = sample.failed & ~is_exact
        terms = [
            (sample.low[is_exact] / unit, sample.count[is_exact]),
            (sample.low[is_watched] / unit, sample.count[is_watched]),
            (sample.entry[is_watched] / unit, sample.count[is_watched]),
        ]
        bins = math.ceil(20 * sample.size**0.25)  # the error falls with the fourth power of their width
        self.is_condensed = condense and len(sample.low) > 4 * bins
        if self.is_condensed:
            terms = [_condensed(*term, bins) for term in terms]
        ranges, which = np.unique(sample.low[is_found] + 1j * sample.high[is_found], return_inverse=True)
        self._found = np.bincount(which, sample.count[is_found])
        self._failed, self._survived, self._entered = (counts for _, counts in terms)
        ages = [*(ages for ages, _ in terms), ranges.real / unit, ranges.imag / unit]
        ends = np.cumsum([len(block) for block in ages]).tolist()
        self._parts = [slice(start, end) for start, end in zip([0, *ends], ends, strict=False)]
        self._ages = np.concatenate(ages)
        self._of_the_unit = -math.log(unit) * float(sample.count[is_exact].sum())

    def __call__(self, law: Law) -> float:
        """Its logarithm. Call it with NumPy's warnings off."""
        hazard, cumulative = law.hazards(self._ages)
        failed, survived, entered, before, after = self._parts
        total = self._failed @ np.log(hazard[failed])
        total -= self._survived @ cumulative[survived] - self._entered @ cumulative[entered]
        if len(self._found):
            total += self._found @ np.log(-np.expm1(cumulative[before] - cumulative[after]))
        return max(float(total), IMPOSSIBLE) if math.isfinite(total) else IMPOSSIBLE

    def aic(self, highest: float, parameters: int) -> float:
        """In the sample's own unit of time."""
        return 2 * parameters - 2 * (highest + self._of_the_unit)


def _condensed(ages: Any, counts: Any, bins: int) -> _Weighted:
    """Gauss's rule on each bin of log age: two ages that have the bin's first four moments."""
    is_new = ages == 0
    logs, weights = np.log(ages[~is_new]), counts[~is_new]
    if len(logs) and (span := np.ptp(logs)):
        bin_of = ((logs - logs.min()) * (bins / span)).astype(np.intp)
        logs, weights = _two_for_each_bin(logs, weights, bin_of)
    ages, counts = np.append(np.exp(logs), 0.0), np.append(weights, counts[is_new].sum())
    return ages[counts > 0], counts[counts > 0]


def _two_for_each_bin(logs: Any, weights: Any, bin_of: Any) -> _Weighted:
    mass = np.bincount(bin_of, weights)
    divisor = np.where(mass > 0, mass, 1)
    mean = np.bincount(bin_of, weights * logs) / divisor
    deviations = logs - mean[bin_of]
    squares = weights * deviations * deviations
    variance = np.bincount(bin_of, squares) / divisor + 1e-40
    third_moment = np.bincount(bin_of, squares * deviations) / divisor
    offset = third_moment / variance / 2  # of the two ages' midpoint from the mean
    reach = np.sqrt(variance + offset**2)
    upper_share = (1 - offset / reach) / 2
    nodes = np.concatenate([mean + offset - reach, mean + offset + reach])
    return nodes, np.concatenate([mass * (1 - upper_share), mass * upper_share])
