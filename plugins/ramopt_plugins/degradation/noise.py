"""Telling a sensor's noise from wear.

An error in one reading adds to one increment what it takes from the next. So noise shows as a negative
covariance between neighbours, where wear has none.
"""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from ramopt_plugins.degradation.readings import Increment, follows

Array = NDArray[np.float64]

_FALSE_ALARMS = 1e-3
_HINT = 1.0  # standard errors
_OVERSTATED = 1.05
_NOISE_RATIOS = np.logspace(-2, 5, 57)  # its variance over that of the wear in a typical span
_MEND = "Give fewer readings, further apart, or a steadier signal."


def noise_warnings(
    increments: Sequence[Increment], groups: Mapping[str, Sequence[Increment]]
) -> Iterator[str]:
    """`groups` has the same increments by the name of what is fitted to them."""
    from scipy.special import ndtri

    threshold = -float(ndtri(_FALSE_ALARMS / len(groups)))
    found = [doubt for name, own in groups.items() if (doubt := _doubt(name, own, threshold))]
    yield from found
    if found or len(groups) == 1:
        return
    # Where the task changes at every reading, neighbours lie in different groups.
    by_increment = {
        id(each): residual
        for own in groups.values()
        for each, residual in zip(own, _residuals(own), strict=True)
    }
    residuals = np.array([by_increment[id(each)] for each in increments])
    if _alternation(increments, residuals) > threshold:
        yield (
            "High and low increments alternate, so sensor noise is being taken for wear, "
            f"and wear_sd is too large. {_MEND}"
        )


def _doubt(name: str, increments: Sequence[Increment], threshold: float) -> str | None:
    alternation = _alternation(increments, _residuals(increments))
    # The likelihood ratio needs fewer readings, but the skew of a signal that only rises can fool it.
    only_rises = min(each.rise for each in increments) >= 0
    if alternation < (threshold if only_rises else _HINT):
        return None
    spans, rises = np.array([(each.span, each.rise) for each in increments]).T
    linked, ratios = np.array(follows(increments), float), _NOISE_RATIOS * np.median(spans)
    plain_deviance, plain_variance = _fit(spans, rises, linked, 0.0)
    (deviance, variance), ratio = min((_fit(spans, rises, linked, ratio), ratio) for ratio in ratios)
    if plain_deviance - deviance < threshold**2 or plain_variance < _OVERSTATED**2 * variance:
        return None
    return (
        f"In {name}, sensor noise of about {math.sqrt(ratio * variance):.2g} is being taken for wear, "
        "so wear_sd is too large. Allowing for the noise, Wiener wear has "
        f"{math.sqrt(variance / plain_variance):.2g} times the wear_sd that is given for it. {_MEND}"
    )


def _residuals(increments: Sequence[Increment]) -> Array:
    spans, rises = np.array([(each.span, each.rise) for each in increments]).T
    residuals: Array = (rises - rises.sum() / spans.sum() * spans) / np.sqrt(spans)
    return residuals / float(residuals.std())


def _alternation(increments: Sequence[Increment], residuals: Array) -> float:
    """By how many standard errors the covariance of neighbours is below 0, whatever the law of the wear."""
    products = residuals[:-1] * residuals[1:] * follows(increments)
    return -float(products.sum()) / (math.sqrt(products @ products) or 1.0)


def _fit(spans: Array, rises: Array, linked: Array, ratio: float) -> tuple[float, float]:
    """−2 log likelihood and the wear's variance per unit of time, if the noise's is `ratio` times that."""
    from scipy.linalg import cho_solve_banded, cholesky_banded

    factor = cholesky_banded(np.array([np.append(0, -ratio * linked), spans + 2 * ratio]))
    weights = cho_solve_banded((factor, False), spans)
    residuals = rises - (weights @ rises) / (weights @ spans) * spans
    variance = float(residuals @ cho_solve_banded((factor, False), residuals)) / len(spans)
    return len(spans) * math.log(variance) + 2 * float(np.log(factor[1]).sum()), variance
