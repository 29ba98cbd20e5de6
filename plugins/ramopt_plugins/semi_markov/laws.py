"""The laws of the time to a transition. Parameters may be arrays."""

from collections.abc import Callable
from typing import Any

import attrs
import numpy as np


@attrs.frozen
class Law:
    """`hazards` gives the hazard and the cumulative hazard. `inverse` is the time at a cumulative hazard."""

    parameters: tuple[str, ...]
    hazards: Callable[..., tuple[Any, Any]]
    inverse: Callable[..., Any]
    sample: Callable[..., Any]


def _weibull_hazards(time: Any, scale: Any, shape: Any) -> tuple[Any, Any]:
    cumulative = (time / scale) ** shape
    return cumulative * (shape / time), cumulative


def _lognormal_hazards(time: Any, median: Any, sigma: Any) -> tuple[Any, Any]:
    from scipy.special import erfcx, log_ndtr

    score = np.log(time / median) / sigma
    return np.sqrt(2 / np.pi) / (erfcx(score / np.sqrt(2)) * sigma * time), -log_ndtr(-score)


def _lognormal_inverse(cumulative: Any, median: Any, sigma: Any) -> Any:
    from scipy.special import ndtri_exp

    return median * np.exp(-sigma * ndtri_exp(-cumulative))


def _gamma_hazards(time: Any, shape: Any, scale: Any) -> tuple[Any, Any]:
    from scipy.special import gammainc, gammaincc, gammaln

    reduced, shape = np.broadcast_arrays(time / scale, shape)
    early, cumulative = reduced < shape, np.empty(reduced.shape)
    cumulative[early] = -np.log1p(-gammainc(shape[early], reduced[early]))
    cumulative[~early] = -np.log(gammaincc(shape[~early], reduced[~early]))
    log_density = (shape - 1) * np.log(reduced) - reduced - gammaln(shape)
    # Where the survival underflows, the first terms of its continued fraction stand in.
    far_hazard = (reduced + 1 - shape + (shape - 1) / (reduced + 3 - shape)) / reduced
    is_far = cumulative > 690
    hazard = np.where(is_far, far_hazard, np.exp(log_density + cumulative))
    return hazard / scale, np.where(is_far, np.log(far_hazard) - log_density, cumulative)


def _gamma_inverse(cumulative: Any, shape: Any, scale: Any) -> Any:
    from scipy.special import gammainccinv, gammaincinv

    early, late = gammaincinv(shape, -np.expm1(-cumulative)), gammainccinv(shape, np.exp(-cumulative))
    return scale * np.where(cumulative < 1, early, late)


LAWS = {
    "exponential": Law(
        ("rate",),
        lambda time, rate: (rate + 0 * time, rate * time),
        lambda cumulative, rate: cumulative / rate,
        lambda rng, size, rate: rng.standard_exponential(size) / rate,
    ),
    "weibull": Law(
        ("scale", "shape"),
        _weibull_hazards,
        lambda cumulative, scale, shape: scale * cumulative ** (1 / shape),
        lambda rng, size, scale, shape: scale * rng.weibull(shape, size),
    ),
    "lognormal": Law(
        ("median", "sigma"),
        _lognormal_hazards,
        _lognormal_inverse,
        lambda rng, size, median, sigma: rng.lognormal(np.log(median), sigma, size),
    ),
    "gamma": Law(
        ("shape", "scale"),
        _gamma_hazards,
        _gamma_inverse,
        lambda rng, size, shape, scale: rng.gamma(shape, scale, size),
    ),
}
