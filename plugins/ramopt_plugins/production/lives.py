"""The law of a row's life, in one of the two forms that the event loop draws from."""

import math
from typing import Any

import attrs
import numpy as np

from ramopt import InputError, Law
from ramopt.laws import Exponential, Weibull
from ramopt_plugins.production.records import FIRST_LOG_HAZARD, LAST_LOG_HAZARD, STEPS_PER_LOG
from ramopt_plugins.production.sheet import Row

_TOLERANCE = 1e-4


@attrs.frozen(eq=False, kw_only=True)
class Life:
    """A Weibull law, unless it has a table."""

    mean: float
    scale: float = math.inf
    shape: float = 1.0
    location: float = 0.0
    table: Any = None

    def failures_without_renewal(self, time: float) -> float:
        """The cumulative hazard, which is the mean count if no repair makes the unit younger."""
        if self.table is not None:
            return math.exp(FIRST_LOG_HAZARD + int(np.searchsorted(self.table, time)) / STEPS_PER_LOG)
        with np.errstate(over="ignore"):
            return float(np.float64(max(time - self.location, 0) / self.scale) ** self.shape)


def life_of(row: Row, rate_scale: float) -> Life:
    """`rate_scale` divides every life."""
    law = row.life
    if law is None:
        mean, shape = (row.mtbf or math.inf) / rate_scale, row.shape or 1.0
        return Life(mean=mean, scale=mean / math.gamma(1 + 1 / shape), shape=shape)
    if type(law) is Exponential:
        return Life(mean=1 / (law.rate * rate_scale), scale=1 / (law.rate * rate_scale))
    if type(law) is Weibull and law.location >= 0 and law.shape >= 0.05:
        scale, location = law.scale / rate_scale, law.location / rate_scale
        return Life(mean=law.expectation() / rate_scale, scale=scale, shape=law.shape, location=location)
    table, mean = _tabulated(law)
    return Life(mean=mean / rate_scale, table=table / rate_scale)


def _tabulated(law: Law) -> tuple[Any, float]:
    """The table and the mean. A law that reaches below 0 is cut off there."""
    logs = np.arange(FIRST_LOG_HAZARD, LAST_LOG_HAZARD + 0.25 / STEPS_PER_LOG, 0.5 / STEPS_PER_LOG)
    hazards = np.exp(logs)  # at the table's steps, and halfway between them
    with np.errstate(all="ignore"):
        lives = np.maximum(law.value_at_hazard(hazards - np.log(law.survival(0.0))), 0.0)
    if not np.isfinite(lives).all() or not lives.any():
        raise InputError("this law gives no positive, finite lives. Check its values.")
    table, halfway = lives[::2], lives[1::2]
    chances = (hazards * np.exp(-hazards))[1::2] / STEPS_PER_LOG
    interpolated = (table[:-1] + table[1:]) / 2
    errors = np.abs(interpolated - halfway)
    mean = float(chances @ halfway)
    if chances @ errors > _TOLERANCE * mean:
        raise InputError(
            f"this law is too uneven to be drawn from within {_TOLERANCE:g}. Take a smoother one."
        )
    return table, mean
