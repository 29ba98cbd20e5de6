"""The laws that come with ramopt."""

import math
from collections.abc import Iterator
from typing import Annotated, Any

import attrs
import numpy as np

from ramopt._errors import Finding
from ramopt._settings.fields import Bounds, NonNegative, Positive, Quantity, Rate, field
from ramopt.laws._law import Law

Size = Annotated[Quantity, Bounds(above=0)]
_FAR = 690  # a cumulative hazard past which the chance of exceeding underflows


@attrs.frozen(kw_only=True)
class Exponential(Law):
    """A constant hazard."""

    rate: Annotated[Rate, Bounds(above=0)] = field("The hazard, which is 1 / mean.")

    def hazards(self, values: Any) -> tuple[Any, Any]:
        return self.rate * (values >= 0), self.rate * np.maximum(values, 0)

    def value_at_hazard(self, cumulative: Any) -> Any:
        return cumulative / self.rate

    def expectation(self) -> float:
        return 1 / self.rate


@attrs.frozen(kw_only=True)
class Weibull(Law):
    """A hazard that is a power of the time since `location`."""

    scale: Size = field("The characteristic life (η), counted from location.")
    shape: Positive = field("Above 1 for wear, below 1 for early failures (β).")
    location: Quantity = field("The least value.", default=0.0)

    def hazards(self, values: Any) -> tuple[Any, Any]:
        since = np.maximum(values - self.location, 0)
        cumulative = (since / self.scale) ** self.shape
        return cumulative * (self.shape / np.maximum(since, 1e-300)), cumulative

    def edges(self) -> tuple[float, ...]:
        return (self.location,) if self.location else ()

    def value_at_hazard(self, cumulative: Any) -> Any:
        return self.location + self.scale * cumulative ** (1 / self.shape)

    def expectation(self) -> float:
        return self.location + self.scale * math.gamma(1 + 1 / self.shape)


@attrs.frozen(kw_only=True)
class Lognormal(Law):
    """A value whose logarithm is normal."""

    median: Size = field("The value that is exceeded half the time.")
    sigma: NonNegative = field("The standard deviation of the logarithm.")

    def hazards(self, values: Any) -> tuple[Any, Any]:
        values = np.maximum(values, 1e-300)
        hazard, cumulative = _normal_hazards(np.log(values / self.median) / self.sigma)
        return hazard / (self.sigma * values), cumulative

    def certain_value(self) -> float | None:
        return None if np.any(self.sigma) else self.median

    def value_at_hazard(self, cumulative: Any) -> Any:
        return self.median * np.exp(_normal_deviation(cumulative, self.sigma))

    def sample(self, rng: np.random.Generator, size: int) -> Any:
        return rng.lognormal(np.log(self.median), self.sigma, size)

    def expectation(self) -> float:
        return self.median * math.exp(self.sigma**2 / 2)


@attrs.frozen(kw_only=True)
class Gamma(Law):
    """The sum of `shape` exponential stages."""

    shape: Positive = field("The number of stages, which need not be whole.")
    scale: Size = field("The mean of one stage.")

    def hazards(self, values: Any) -> tuple[Any, Any]:
        from scipy.special import gammainc, gammaincc, gammaln

        stages, shape = np.broadcast_arrays(np.maximum(values / self.scale, 1e-300), self.shape)
        early, cumulative = stages < shape, np.empty(stages.shape)
        cumulative[early] = -np.log1p(-gammainc(shape[early], stages[early]))
        cumulative[~early] = -np.log(gammaincc(shape[~early], stages[~early]))
        log_density = (shape - 1) * np.log(stages) - stages - gammaln(shape)
        # Where the chance of exceeding underflows, the first terms of its continued fraction stand in.
        far_hazard = (stages + 1 - shape + (shape - 1) / (stages + 3 - shape)) / stages
        is_far = cumulative > _FAR
        hazard = np.where(is_far, far_hazard, np.exp(log_density + cumulative)) * (values > 0)
        cumulative = np.where(is_far, np.log(far_hazard) - log_density, cumulative) * (values > 0)
        return hazard / self.scale, cumulative

    def value_at_hazard(self, cumulative: Any) -> Any:
        from scipy.special import gammainccinv, gammaincinv

        early = gammaincinv(self.shape, -np.expm1(-cumulative))
        return self.scale * np.where(cumulative < 1, early, gammainccinv(self.shape, np.exp(-cumulative)))

    def sample(self, rng: np.random.Generator, size: int) -> Any:
        return rng.gamma(self.shape, self.scale, size)

    def expectation(self) -> float:
        return self.shape * self.scale


@attrs.frozen(kw_only=True)
class Normal(Law):
    """The bell curve. As the law of a time, it is cut off at 0."""

    mean: Quantity = field("Its centre.")
    sd: Annotated[Quantity, Bounds(at_least=0)] = field("Its standard deviation.")

    def hazards(self, values: Any) -> tuple[Any, Any]:
        hazard, cumulative = _normal_hazards((values - self.mean) / self.sd)
        return hazard / self.sd, cumulative

    def certain_value(self) -> float | None:
        return None if np.any(self.sd) else self.mean

    def value_at_hazard(self, cumulative: Any) -> Any:
        return self.mean + _normal_deviation(cumulative, self.sd)

    def expectation(self) -> float:
        return self.mean


@attrs.frozen(kw_only=True)
class Uniform(Law):
    """Any value from `low` to `high`, each as likely."""

    low: Quantity = field("The least value.")
    high: Quantity = field("The greatest value.")

    def validate(self) -> Iterator[Finding]:
        if self.low > self.high:
            yield Finding("low", "it is above high. Swap them.")

    def hazards(self, values: Any) -> tuple[Any, Any]:
        inside = np.clip(values, self.low, self.high)
        left = self.high - inside
        return (values >= self.low) / left, np.log1p((inside - self.low) / left)

    def edges(self) -> tuple[float, ...]:
        return self.low, self.high

    def certain_value(self) -> float | None:
        return self.low if self.low == self.high else None

    def value_at_hazard(self, cumulative: Any) -> Any:
        return self.low - (self.high - self.low) * np.expm1(-cumulative)

    def expectation(self) -> float:
        return (self.low + self.high) / 2


@attrs.frozen(kw_only=True)
class Triangular(Law):
    """An expert's three points: a density that rises from `low` to `mode`, and falls to `high`."""

    low: Quantity = field("The least value.")
    mode: Quantity = field("The likeliest value.")
    high: Quantity = field("The greatest value.")

    def validate(self) -> Iterator[Finding]:
        if not self.low <= self.mode <= self.high:
            yield Finding("mode", "it does not lie from low to high. Put the three in order.")

    def hazards(self, values: Any) -> tuple[Any, Any]:
        inside, span = np.clip(values, self.low, self.high), self.high - self.low
        risen, left = inside - self.low, self.high - inside
        below = risen**2 / (span * (self.mode - self.low))
        above = left**2 / (span * (self.high - self.mode))
        is_rising = values < self.mode
        hazard = np.where(is_rising, 2 * risen / (span * (self.mode - self.low) * (1 - below)), 2 / left)
        cumulative = np.where(is_rising, -np.log1p(-below), np.where(left > 0, -np.log(above), np.inf))
        return np.where(values < self.low, 0, hazard), np.where(risen > 0, cumulative, 0)

    def edges(self) -> tuple[float, ...]:
        return self.low, self.mode, self.high

    def certain_value(self) -> float | None:
        return self.low if self.low == self.high else None

    def value_at_hazard(self, cumulative: Any) -> Any:
        span, below = self.high - self.low, -np.expm1(-cumulative)
        rising = self.low + np.sqrt(below * span * (self.mode - self.low))
        falling = self.high - np.sqrt(np.exp(-cumulative) * span * (self.high - self.mode))
        return np.where(below * span < self.mode - self.low, rising, falling)

    def expectation(self) -> float:
        return (self.low + self.mode + self.high) / 3


@attrs.frozen(kw_only=True)
class Constant(Law):
    """Always the same."""

    value: Quantity = field("That value.")

    def hazards(self, values: Any) -> tuple[Any, Any]:
        return self._hazards(values)

    def certain_value(self) -> float:
        return self.value

    def value_at_hazard(self, cumulative: Any) -> Any:
        return np.full(np.shape(cumulative), self.value)

    def expectation(self) -> float:
        return self.value


FAMILY: dict[str, type[Law]] = {
    kind.__name__.lower(): kind
    for kind in (Exponential, Weibull, Lognormal, Gamma, Normal, Uniform, Triangular, Constant)
}


def _normal_hazards(score: Any) -> tuple[Any, Any]:
    from scipy.special import erfcx, log_ndtr

    return math.sqrt(2 / math.pi) / erfcx(score / math.sqrt(2)), -log_ndtr(-score)


def _normal_deviation(cumulative: Any, sd: Any) -> Any:
    from scipy.special import ndtri_exp

    return np.where(sd > 0, -ndtri_exp(-cumulative), 0) * sd
