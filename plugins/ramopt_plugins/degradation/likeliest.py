"""The likeliest variances of wear and noise, and how far the wear's may lie from them."""

import functools
import math
from collections.abc import Mapping

import numpy as np

from ramopt_plugins.degradation.likelihood import Likelihood, likelihood, without_noise
from ramopt_plugins.degradation.series import Array, Series

LEVEL = 0.9
_RISE_AT_LEVEL = 2.705543  # of the deviance: that quantile of chi-squared with one degree of freedom
_LEAST_NOISE = 1e-9  # of its scale; it keeps the covariance regular where a group's wear is 0
_WIDEST = 70.0  # in log variance


def likeliest(series: Series, noise_sd: float | None = None, *, restricted: bool = False) -> Likelihood:
    """With this noise, or else the likeliest. Any of the variances may come out as 0."""
    held = {} if noise_sd is None else {-1: noise_sd**2}
    fits = [_climb(series, start, held, restricted) for start in _starts(series, noise_sd, restricted)]
    best = min(fits, key=lambda fit: fit.deviance)
    if noise_sd is None:
        plain = without_noise(series, restricted=restricted)
        return plain if plain.deviance <= best.deviance + 1e-8 else best
    return best


def sd_intervals(series: Series, noise_sd: float | None) -> list[tuple[float, float]]:
    """For each group's wear, from the profile of the restricted likelihood."""
    best = likeliest(series, noise_sd, restricted=True)
    held = {} if noise_sd is None else {-1: noise_sd**2}
    return [_sd_interval(series, best, group, held) for group in range(len(best.drifts))]


def plain_sd_intervals(series: Series) -> list[tuple[float, float]]:
    """The same where there is no noise, and so exact."""
    from scipy.special import chdtri

    squares = series.plain_variances * series.counts
    lows, highs = (np.sqrt(squares / chdtri(series.counts - 1, (1 + side) / 2)) for side in (-LEVEL, LEVEL))
    return list(zip(lows.tolist(), highs.tolist(), strict=True))


def _scales(series: Series) -> Array:
    """Variances too small to show. The search is linear below them and logarithmic above."""
    least = float((series.plain_variances[series.groups] * series.spans).min())
    typical = series.by_group(series.residuals**2) / series.counts
    return np.append(typical / series.by_group(series.spans) / series.counts, least / len(series.spans))


def _starts(series: Series, noise_sd: float | None, restricted: bool) -> list[Array]:
    """The peaks along a line from all noise to all wear, since the likelihood can have several."""
    plain, scales = series.plain_variances, _scales(series)
    freedom = len(series.spans) - restricted * len(plain)
    noise = float(np.mean(series.residuals**2)) / 2 if noise_sd is None else noise_sd**2
    lowest = float((scales[:-1] / plain).min()) / 10
    highest = 10.0 if noise_sd else 10 * noise / (scales[-1] * len(series.spans))
    starts, deviances = [], []
    for share in np.exp(np.arange(math.log(lowest), math.log(highest) + 1, 1.0)):
        fit = likelihood(series, np.append(share * plain, noise), restricted=restricted)
        # Where the noise is free, the best common factor of all variances has a closed form.
        factor = fit.squares / freedom if noise_sd is None else 1.0
        starts.append(fit.variances * factor)
        deviances.append(fit.deviance + freedom * math.log(factor) + fit.squares * (1 / factor - 1))
    padded = np.array([np.inf, *deviances, np.inf])
    is_peak = (padded[1:-1] <= padded[:-2]) & (padded[1:-1] <= padded[2:])
    return [starts[at] for at in np.argsort(deviances) if is_peak[at]][:3]


def _climb(
    series: Series, start: Array, held: Mapping[int, float], restricted: bool, *, slope: float = 1e-6
) -> Likelihood:
    """From `start` to the nearest peak, with some variances held."""
    from scipy.optimize import minimize

    variances, is_free = start.copy(), np.ones(len(start), bool)
    for index, value in held.items():
        variances[index], is_free[index] = value, False
    if not is_free.any():
        return likelihood(series, variances, restricted=restricted)
    scales = _scales(series)[is_free]
    lows = np.append(np.zeros(len(start) - 1), _LEAST_NOISE)[is_free]

    def at(point: Array) -> Likelihood:
        trial = variances.copy()
        trial[is_free] = scales * np.expm1(point)
        return likelihood(series, trial, restricted=restricted)

    def deviance(point: Array) -> tuple[float, Array]:
        fit = at(point)
        return fit.deviance, fit.gradient[is_free] * scales * np.exp(point)

    first = np.clip(np.log1p(variances[is_free] / scales), lows, _WIDEST)
    bounds = [(low, _WIDEST) for low in lows]
    options = {"ftol": 1e-14, "gtol": slope, "maxcor": 30}
    return at(minimize(deviance, first, jac=True, method="L-BFGS-B", bounds=bounds, options=options).x)


def _sd_interval(
    series: Series, best: Likelihood, group: int, held: Mapping[int, float]
) -> tuple[float, float]:
    from scipy.optimize import brentq

    scale = float(_scales(series)[group])
    centre = math.log1p(best.variances[group] / scale)

    @functools.cache
    def excess(point: float) -> float:
        """As a root of the deviance's rise, which is nearly straight."""
        if point == centre:
            return -math.sqrt(_RISE_AT_LEVEL)
        fit = _climb(series, best.variances, {**held, group: scale * math.expm1(point)}, True, slope=0.02)
        return math.sqrt(max(fit.deviance - best.deviance, 0)) - math.sqrt(_RISE_AT_LEVEL)

    def end(direction: int) -> float:
        inner, stride = centre, 5 / math.sqrt(series.counts[group])
        while excess(outer := min(max(inner + direction * stride, 0), _WIDEST)) < 0:
            if outer in (0, _WIDEST):
                return outer
            inner, stride = outer, 2 * stride
        return float(brentq(excess, inner, outer, xtol=1e-3))

    return math.sqrt(scale * math.expm1(end(-1))), math.sqrt(scale * math.expm1(end(1)))
