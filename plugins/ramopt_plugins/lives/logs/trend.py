"""Whether the times between failures drift, by a permutation test.

If repairs renew a unit, its whole gaps are equally likely to come in any order. That holds whatever their
law, whatever the unit's own rate, and whether the record stops at a date or at a failure. The Laplace test
needs a Poisson process, and that of Lewis and Robinson needs long records. The gaps enter by their
exponential scores (Savage, 1956), which lose no power in a long Poisson record and blunt outliers.
"""

import math
from collections.abc import Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from ramopt_plugins.lives.logs.windows import Floats

LEVEL = 0.05
_NORMAL_FROM = 100  # gaps; below this the statistic is too coarse for the normal law
_LONG_RUN = 20
_SHUFFLES = 1999
_DIGITS = 9


@attrs.frozen(kw_only=True)
class Trend:
    """The two-sided test. `gaps` is how many it could compare with another of the same unit.

    `alone_p_value` is that of the long run with the clearest trend of its own, times the number of long runs.
    """

    p_value: float
    direction: str
    gaps: int
    alone_p_value: float

    @property
    def is_found(self) -> bool:
        return self.p_value <= LEVEL


def find_trend(runs: Sequence[Sequence[float]]) -> Trend | None:
    """Test runs of gaps, each in its order. None if no order of so few gaps could show a trend."""
    runs = [run for run in runs if len(run) > 1]
    log_orders = sum(math.lgamma(len(run) + 1) for run in runs)
    if log_orders < math.log(2 / LEVEL):
        return None
    sizes = np.array([len(run) for run in runs])
    owner = np.repeat(np.arange(len(runs)), sizes)
    first = (np.cumsum(sizes) - sizes)[owner]
    place = (np.arange(len(owner)) - first + 0.5) / sizes[owner] - 0.5
    ranks = _ranks(np.concatenate(runs), owner) - first
    scores = -np.log1p(-ranks / (sizes[owner] + 1))
    scores -= (np.bincount(owner, scores) / sizes)[owner]
    statistics = np.bincount(owner, place * scores)
    variances = np.bincount(owner, place**2) * np.bincount(owner, scores**2) / (sizes - 1)
    statistic, variance = float(statistics.sum()), float(variances.sum())
    if variance < 1e-20:
        p_value = 1.0
    elif len(owner) < _NORMAL_FROM:
        p_value = _by_shuffling(statistic, place, scores, owner)
    else:
        p_value = math.erfc(abs(statistic) / math.sqrt(2 * variance))
    is_long = (sizes >= _LONG_RUN) & (variances > 1e-20)
    deviates = np.abs(statistics[is_long]) / np.sqrt(variances[is_long])
    alone = len(deviates) * math.erfc(deviates.max() / math.sqrt(2)) if len(deviates) else 1.0
    return Trend(
        p_value=p_value,
        direction="worsening" if statistic < 0 else "improving",
        gaps=len(owner),
        alone_p_value=min(alone, 1.0),
    )


def _ranks(gaps: Floats, owner: NDArray[np.int_]) -> Floats:
    """From 1, run after run. Equal gaps share their mean rank."""
    largest = np.zeros(owner[-1] + 1)
    np.maximum.at(largest, owner, gaps)
    # Rounding errors grow along a record, and must not put equal gaps in an order.
    shares = np.round(gaps / np.where(largest > 0, largest, 1.0)[owner], _DIGITS)
    keys = owner * 2 * 10**_DIGITS + np.rint(shares * 10**_DIGITS).astype(np.int64)
    _, which, counts = np.unique(keys, return_inverse=True, return_counts=True)
    ranks: Floats = (np.cumsum(counts) - (counts - 1) / 2)[which]
    return ranks


def _by_shuffling(statistic: float, place: Floats, scores: Floats, owner: NDArray[np.int_]) -> float:
    # A fixed seed, so that one log has one answer.
    draws = np.random.default_rng(0).random((_SHUFFLES, len(owner)))
    shuffled = scores[np.argsort(owner + draws, axis=1)] @ place
    as_extreme = np.count_nonzero(np.abs(shuffled) >= abs(statistic) - 1e-9)
    return float(as_extreme + 1) / (_SHUFFLES + 1)
