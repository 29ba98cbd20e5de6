"""The laws of the time to a transition. Parameters may be arrays."""

from collections.abc import Callable
from typing import Any

import attrs
import numpy as np


@attrs.frozen
class Law:
    parameters: tuple[str, ...]
    cumulative_hazard: Callable[..., Any]
    typical_time: Callable[..., Any]
    sample: Callable[..., Any]


def _lognormal_hazard(time: Any, median: Any, sigma: Any) -> Any:
    from scipy.special import log_ndtr

    return -log_ndtr((np.log(median) - np.log(time)) / sigma)


def _gamma_hazard(time: Any, shape: Any, scale: Any) -> Any:
    from scipy.special import gammainc, gammaincc

    time, shape = np.broadcast_arrays(time / scale, shape)
    early, hazard = time < shape, np.empty(time.shape)
    hazard[early] = -np.log1p(-gammainc(shape[early], time[early]))
    hazard[~early] = -np.log(gammaincc(shape[~early], time[~early]))
    return hazard


LAWS = {
    "exponential": Law(
        ("rate",),
        lambda time, rate: rate * time,
        lambda rate: np.divide(1, rate),
        lambda rng, size, rate: rng.standard_exponential(size) / rate,
    ),
    "weibull": Law(
        ("scale", "shape"),
        lambda time, scale, shape: (time / scale) ** shape,
        lambda scale, shape: scale,
        lambda rng, size, scale, shape: scale * rng.weibull(shape, size),
    ),
    "lognormal": Law(
        ("median", "sigma"),
        _lognormal_hazard,
        lambda median, sigma: median,
        lambda rng, size, median, sigma: rng.lognormal(np.log(median), sigma, size),
    ),
    "gamma": Law(
        ("shape", "scale"),
        _gamma_hazard,
        lambda shape, scale: shape * scale,
        lambda rng, size, shape, scale: rng.gamma(shape, scale, size),
    ),
}
