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
        ends = np.cumsum([len(each) for each in ages]).tolist()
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
        mass = np.bincount(bin_of, weights)
        divisor = np.where(mass > 0, mass, 1)
        mean = np.bincount(bin_of, weights * logs) / divisor
        deviations = logs - mean[bin_of]
        squares = weights * deviations * deviations
        variance = np.bincount(bin_of, squares) / divisor + 1e-40
        centre = np.bincount(bin_of, squares * deviations) / divisor / variance / 2
        reach = np.sqrt(variance + centre**2)
        upper_share = (1 - centre / reach) / 2
        logs = np.concatenate([mean + centre - reach, mean + centre + reach])
        weights = np.concatenate([mass * (1 - upper_share), mass * upper_share])
    ages, counts = np.append(np.exp(logs), 0.0), np.append(weights, counts[is_new].sum())
    return ages[counts > 0], counts[counts > 0]
