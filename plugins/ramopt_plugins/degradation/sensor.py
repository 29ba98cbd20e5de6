"""Wiener wear as one sensor reads it, with noise and rounding."""

import math
from collections.abc import Sequence

import attrs
import numpy as np

from ramopt_plugins.degradation import rounding
from ramopt_plugins.degradation.likeliest import likeliest, sd_intervals
from ramopt_plugins.degradation.likelihood import Likelihood
from ramopt_plugins.degradation.noise import REJECTED
from ramopt_plugins.degradation.series import Series

_FEWEST = 20  # increments, to tell that readings are rounded, and to be left after pooling
_FEWEST_IN_GROUP = 8
_COARSE = 0.05  # rounding matters from this share of the scatter's variance
_FEW = 0.1  # the share of the increments whose rounding errors may stay alike


@attrs.frozen(eq=False, kw_only=True)
class SensorFit:
    """`step` is that of a coarse rounding, or 0. `likeliest_noise` is set if the log rejects a given one."""

    best: Likelihood
    intervals: Sequence[tuple[float, float]]
    step: float
    is_resolved: bool
    is_only_rounding: bool
    is_noise_fitted: bool
    likeliest_noise: float | None


def coarse_step(series: Series) -> float:
    """The step to which the readings are rounded, if that adds to their scatter; else 0."""
    if len(series.spans) < _FEWEST:
        return 0.0
    step = rounding.grid(series.rises)
    added = series.by_group(step**2 / 6 / series.spans) / series.counts
    return step if (added > _COARSE * series.plain_variances).any() else 0.0


def fit_sensor(series: Series, known_sd: float | None) -> SensorFit:
    step = coarse_step(series)
    series, is_resolved = _pooled(series, step) if step else (series, True)
    noise_sd, is_only_rounding, likeliest_noise = known_sd, False, None
    if proposed := known_sd or step / math.sqrt(12):
        free = likeliest(series, restricted=True)
        is_rejected = likeliest(series, proposed, restricted=True).deviance - free.deviance > REJECTED
        if known_sd and is_rejected:
            likeliest_noise = free.noise_sd
        elif not known_sd and not is_rejected:
            noise_sd, is_only_rounding = proposed, True
    return SensorFit(
        best=likeliest(series, noise_sd),
        intervals=sd_intervals(series, noise_sd),
        step=step,
        is_resolved=is_resolved,
        is_only_rounding=is_only_rounding,
        is_noise_fitted=noise_sd is None,
        likeliest_noise=likeliest_noise,
    )


def _pooled(series: Series, step: float) -> tuple[Series, bool]:
    """Increments long enough for their rounding errors to be independent, and whether the log has such.

    They are where the rise before rounding scatters by half a step: the correlation is then below 0.005.
    """
    while True:
        variances = likeliest(series).variances
        scatter = variances[series.groups] * series.spans + 2 * (variances[-1] - step**2 / 12)
        is_short = scatter < step**2 / 4
        if (series.by_group(is_short.astype(float)) <= _FEW * series.counts).all():
            return series, True
        longer = series.paired(is_short)
        is_enough = (longer.counts >= np.minimum(series.counts, _FEWEST_IN_GROUP)).all()
        has_scatter = (longer.by_group(longer.residuals**2) > 1e-12 * step**2).all()
        if not (is_enough and has_scatter and _FEWEST <= len(longer.spans) < len(series.spans)):
            return series, False
        series = longer
