"""The cumulative hazard that the lives show with no law assumed."""

from typing import Any

import attrs
import numpy as np

from ramopt_plugins.lives.sample import Sample

_MOST_ROUNDS, _SETTLED = 5000, 1e-7


@attrs.frozen(kw_only=True, eq=False)
class Curve:
    """−log of the chance of surviving each age, for a unit that has survived the age `since`."""

    name: str
    since: float
    ages: Any
    hazards: Any


def empirical_curve(sample: Sample) -> Curve:
    """Kaplan and Meier's estimate with late entry or, where failures lie in ranges, Turnbull's."""
    if (sample.low == sample.high)[sample.failed].all():
        name, (ages, chances) = "Kaplan–Meier", _kaplan_meier(sample)
    else:
        name, ages, chances = _turnbull(sample)
    # With late entry, all of the first few units may fail. The curve then starts afresh after them.
    since = float(sample.entry.min())
    last = np.flatnonzero(np.isfinite(ages) & (chances > _SETTLED / sample.size)).max(initial=0)
    if len(emptied := np.flatnonzero(chances[:last] >= 1 - _SETTLED)):
        since, ages, chances = float(ages[emptied[-1]]), ages[emptied[-1] + 1 :], chances[emptied[-1] + 1 :]
    is_shown = np.isfinite(ages) & (chances > _SETTLED / sample.size) & (chances < 1 - _SETTLED)
    return Curve(name=name, since=since, ages=ages[is_shown], hazards=-np.log1p(-chances[is_shown]).cumsum())


def _kaplan_meier(sample: Sample) -> tuple[Any, Any]:
    """The ages of failures, and the share of the units at risk that failed at each."""
    ages, which = np.unique(sample.low[sample.failed], return_inverse=True)
    failures = np.bincount(which, sample.count[sample.failed], len(ages))
    first, last = _at_risk(sample, ages), np.searchsorted(ages, sample.low, "right")
    return ages, failures / _spread(first, last, sample.count, len(ages))


def _turnbull(sample: Sample) -> tuple[str, Any, Any]:
    """Expectation and maximisation on the chance of failing in each span between the ages that occur.

    In this form, late entry only shortens the time at risk.
    """
    ages = np.unique(np.concatenate([sample.high, sample.entry[sample.entry > 0]]))
    size = len(ages)
    is_exact = sample.low == sample.high
    first = np.where(is_exact, np.searchsorted(ages, sample.low), np.searchsorted(ages, sample.low, "right"))
    survived = _spread(_at_risk(sample, ages), first, sample.count, size)
    first, counts = first[sample.failed], sample.count[sample.failed]
    last = np.searchsorted(ages, sample.high[sample.failed], "right")
    chances = np.full(size, 1 / (size + 1))
    for _ in range(_MOST_ROUNDS):
        hazards = np.append(0, -np.log1p(-np.minimum(chances, 1 - _SETTLED / 10)).cumsum())
        alive = np.exp(-np.minimum(hazards, 600))
        shares = counts / np.maximum(alive[first] - alive[last], 1e-300)
        covering = _spread(first, last, shares, size)
        failures = np.maximum(covering * alive[:-1] * chances, 0)
        # A failure within a range was at risk in each span of it up to its own.
        later = np.append(failures[:0:-1].cumsum()[::-1], 0) - _from_later_ranges(first, counts, size)
        at_risk = survived + failures + np.maximum(later, 0)
        before, chances = chances, np.divide(failures, at_risk, out=np.zeros(size), where=at_risk > 0)
        if np.abs(chances - before).max() < _SETTLED:
            return "Turnbull", ages, chances
    return "Turnbull, not settled", ages, chances


def _at_risk(sample: Sample, ages: Any) -> Any:
    """The first of the ages at which each row could have been seen to fail."""
    at_entry = np.searchsorted(ages, sample.entry)
    return np.where(sample.high == sample.entry, at_entry, np.searchsorted(ages, sample.entry, "right"))


def _from_later_ranges(first: Any, counts: Any, size: int) -> Any:
    return counts.sum() - np.bincount(first, counts, size).cumsum()


def _spread(first: Any, last: Any, weights: Any, size: int) -> Any:
    """For each place, the sum of the weights whose range from `first` to before `last` holds it."""
    steps = np.bincount(first, weights, size + 1) - np.bincount(last, weights, size + 1)
    return steps.cumsum()[:size]
