"""Whether a log calls for a measurement error."""

import math
from collections.abc import Sequence
from typing import Literal

import numpy as np

from ramopt import InputError
from ramopt_plugins.degradation.likeliest import likeliest
from ramopt_plugins.degradation.likelihood import without_noise
from ramopt_plugins.degradation.series import Series

Noise = Literal["auto", "on", "off"] | float

FALSE_ALARMS = 0.005
REJECTED = 6.634897  # a rise in deviance that one parameter gives by chance once in 100


def read_noise(given: object) -> Noise:
    if isinstance(given, bool):
        return "on" if given else "off"
    for word in ("auto", "on", "off"):
        if given == word:
            return word
    try:
        sd = float(str(given))
    except ValueError:
        sd = math.nan
    if not 0 <= sd < 1e100:
        raise InputError(
            f'noise: "{given}" is not auto, on, off or a number of at least 0. '
            "A number is the standard deviation of one reading's error, in the signal's unit."
        )
    return sd or "off"


def evidence(series: Series, gamma_deviance: float | None) -> float:
    """The likelihood-ratio statistic for noise. It is restricted, or short logs would seem noisy."""
    plain = without_noise(series, restricted=True)
    ratio = plain.deviance - likeliest(series, restricted=True).deviance
    if gamma_deviance is None or ratio == 0:
        return ratio
    # The skew of gamma wear can fool that ratio. So the noise must also beat gamma wear, or show in a way
    # that holds for any law.
    over_gamma = ratio - (without_noise(series).deviance - gamma_deviance)
    return min(ratio, max(over_gamma, max(_alternation(series), 0) ** 2))


def p_value(statistics: Sequence[float]) -> float:
    """For these sensors together. No noise is a boundary, where each statistic is 0 half of the time."""
    from scipy.special import chdtrc, gammaln

    total, count = sum(statistics), len(statistics)
    if total <= 0:
        return 1.0
    positive = np.arange(1, count + 1)
    log_ways = gammaln(count + 1) - gammaln(positive + 1) - gammaln(count - positive + 1)
    return float(np.exp(log_ways - count * math.log(2)) @ chdtrc(positive, total))


def called_for(statistics: Sequence[float]) -> list[bool]:
    """For each sensor. Those that show no noise alone may still show it together."""
    if len(statistics) == 1:
        return [p_value(statistics) < FALSE_ALARMS]
    alone = [p_value([each]) < FALSE_ALARMS / 2 / len(statistics) for each in statistics]
    others = [each for each, is_noisy in zip(statistics, alone, strict=True) if not is_noisy]
    together = p_value(others) < FALSE_ALARMS / 2
    return [is_noisy or together for is_noisy in alone]


def _alternation(series: Series) -> float:
    """By how many standard errors the covariance of neighbours is below 0, whatever the law of the wear."""
    scores = series.residuals / np.sqrt(series.plain_variances[series.groups] * series.spans)
    products = scores[:-1] * scores[1:] * series.linked
    # A fitted drift alone makes the products negative, by 1 in all for each group.
    expected = -float((series.linked / series.counts[series.groups[1:]]).sum())
    return (expected - float(products.sum())) / (math.sqrt(products @ products) or 1.0)
