"""The mean lives and repair times that go into a model, each with its uncertainty."""

import math
from statistics import NormalDist
from typing import Protocol

import attrs

from ramopt_plugins.lives.estimate import Estimate
from ramopt_plugins.lives.groups import least_mean


class Uncertain(Protocol):
    @property
    def mean(self) -> float: ...

    @property
    def shape(self) -> float | None:
        """Weibull's, if that is the law."""

    def mean_at(self, score: float) -> float:
        """The end of the one-sided interval of this normal score. It may be 0 or infinite."""


@attrs.frozen(eq=False)
class Fitted:
    """A law's mean, along its profile likelihood."""

    estimate: Estimate
    mean: float

    @property
    def shape(self) -> float | None:
        return self.estimate.parameters["shape"] if self.estimate.family.name == "weibull" else None

    def mean_at(self, score: float) -> float:
        return self.estimate.value_at(None, score) * self.mean / self.estimate.mean


@attrs.frozen(eq=False)
class Bounded:
    """A constant rate with no fit. `mean` is the bound that the report gives."""

    failures: int
    exposure: float
    mean: float
    shape: None = None

    def mean_at(self, score: float) -> float:
        return least_mean(self.failures, self.exposure, NormalDist().cdf(-score))


@attrs.frozen(eq=False)
class Between:
    """A mean known only with one interval. On each side, its logarithm is taken to be normal."""

    mean: float
    low: float
    high: float
    level: float
    shape: None = None

    def mean_at(self, score: float) -> float:
        share = abs(score) / NormalDist().inv_cdf((1 + self.level) / 2)
        return self.mean * math.pow((self.high if score > 0 else self.low) / self.mean, share)


@attrs.frozen(kw_only=True, eq=False)
class Failing:
    """One failure mode of one group."""

    label: str
    group: str
    mode: str
    life: Uncertain
    repair: Uncertain | None = None
    repair_sigma: float | None = None
