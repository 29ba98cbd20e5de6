"""The power-law process (Crow, 1974): a unit expects (age / scale) ** shape failures by an age.

For a given shape, the likelihood is highest where the windows expect as many failures as they hold. What
is left is concave in the shape. A quantity's likelihood-ratio interval is its range over the region where
the log-likelihood is within half a chi-square quantile of its top.
"""

import math
from collections.abc import Callable, Sequence

import attrs
import numpy as np

from ramopt_plugins.lives.logs.windows import Estimate, Floats, Window

_FEWEST_FAILURES = 2
_LOG_SHAPES = (math.log(1e-6), math.log(1e6))
_LARGEST_LOG = 700.0
_GRID = 17


@attrs.frozen(kw_only=True)
class PowerLaw:
    """`mtbf_at_end` is 1 over the units' mean rate of failures, each at the age where its record ends."""

    shape: Estimate
    scale: Estimate
    mtbf_at_end: Estimate

    def expected(self, ages: Floats) -> Floats:
        return (ages / self.scale.value) ** self.shape.value


class _Likelihood:
    """Ages are relative to the oldest, so that no power of one overflows."""

    def __init__(self, windows: Sequence[Window]) -> None:
        starts = np.array([window.start for window in windows])
        ends = np.array([window.end for window in windows])
        failures = np.array([age for window in windows for age in window.failures])
        last_ends = np.array(list({window.unit: window.end for window in windows}.values()))
        self.oldest = float(ends.max())
        self.count = len(failures)
        self.log_ages = float(np.log(failures / self.oldest).sum())
        self.log_ends = np.log(ends / self.oldest)
        self.log_last_ends = np.log(last_ends / self.oldest)
        with np.errstate(divide="ignore"):
            self.log_starts_over_ends = np.log(starts / ends)

    def log_exposure(self, shape: float) -> float:
        """Of the sum of end ** shape - start ** shape."""
        return math.log(np.exp(shape * self.log_ends) @ -np.expm1(shape * self.log_starts_over_ends))

    def profile(self, log_shape: float) -> float:
        shape = math.exp(log_shape)
        return self.count * (log_shape - self.log_exposure(shape)) + shape * self.log_ages

    def log_scale(self, shape: float, expected: float) -> float:
        """Where all the windows together expect that many failures."""
        return math.log(self.oldest) + (self.log_exposure(shape) - math.log(expected)) / shape

    def log_mtbf_at_end(self, shape: float, expected: float) -> float:
        powers = (shape - 1) * self.log_last_ends
        log_mean_power = float(powers.max()) + math.log(np.exp(powers - powers.max()).mean())
        return math.log(self.oldest / (shape * expected)) + self.log_exposure(shape) - log_mean_power


def fit_power_law(windows: Sequence[Window], level: float) -> PowerLaw | None:
    """One process for all the windows. None where the likelihood has no top."""
    from scipy.optimize import brentq, minimize_scalar
    from scipy.special import chdtri

    if len({age for window in windows for age in window.failures}) < _FEWEST_FAILURES:
        return None
    likelihood = _Likelihood(windows)
    peak = minimize_scalar(
        lambda log_shape: -likelihood.profile(log_shape), bounds=_LOG_SHAPES, options={"xatol": 1e-10}
    )
    best, top = float(peak.x), -float(peak.fun)
    if max(map(likelihood.profile, _LOG_SHAPES)) >= top - 1e-7:
        return None
    floor = top - float(chdtri(1, 1 - level)) / 2

    def slack(log_shape: float) -> float:
        return likelihood.profile(log_shape) - floor

    low, high = (limit if slack(limit) > 0 else float(brentq(slack, limit, best)) for limit in _LOG_SHAPES)

    def estimate(log_quantity: Callable[[float, float], float]) -> Estimate:
        def on_edge(log_shape: float, side: int) -> float:
            expected = likelihood.count * _count_ratio(slack(log_shape) / likelihood.count, side)
            return log_quantity(math.exp(log_shape), expected)

        value = log_quantity(math.exp(best), likelihood.count)
        least = _least(lambda log_shape: on_edge(log_shape, 1), low, high)
        most = -_least(lambda log_shape: -on_edge(log_shape, -1), low, high)
        return Estimate(_exp(value), _exp(least), _exp(most))

    shape = Estimate(
        math.exp(best),
        0.0 if low in _LOG_SHAPES else math.exp(low),
        math.inf if high in _LOG_SHAPES else math.exp(high),
    )
    scale = estimate(likelihood.log_scale)
    if not 0 < scale.value < math.inf:
        return None
    return PowerLaw(shape=shape, scale=scale, mtbf_at_end=estimate(likelihood.log_mtbf_at_end))


def _count_ratio(loss: float, side: int) -> float:
    """The ratio of expected to seen failures, above or below 1, that loses so much likelihood a failure."""
    from scipy.special import lambertw

    if loss < 1e-8:  # Lambert's function loses its digits at the branch point
        return 1 + side * math.sqrt(2 * max(loss, 0.0))
    return -float(lambertw(-math.exp(-1 - loss), -1 if side > 0 else 0).real)


def _least(function: Callable[[float], float], low: float, high: float) -> float:
    from scipy.optimize import minimize_scalar

    grid = np.linspace(low, high, _GRID)
    values = [function(point) for point in grid]
    best = int(np.argmin(values))
    around = (grid[max(best - 1, 0)], grid[min(best + 1, _GRID - 1)])
    refined = minimize_scalar(function, bounds=around, options={"xatol": 1e-7 * (high - low)})
    return min(float(refined.fun), values[best])


def _exp(log_value: float) -> float:
    if abs(log_value) > _LARGEST_LOG:
        return math.inf if log_value > 0 else 0.0
    return math.exp(log_value)
