"""Gamma wear from the increments of one task and mode."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from ramopt_plugins.degradation import rounding
from ramopt_plugins.degradation.readings import Increment

_KEYS = ("gamma_shape", "gamma_scale", "gamma_aic")


def by_moments(drift: float, variance: float) -> dict[str, Any]:
    """For noisy readings. It has no likelihood, and so no AIC."""
    if drift <= 0 or variance == 0:
        return dict.fromkeys(_KEYS)
    return {"gamma_shape": drift**2 / variance, "gamma_scale": variance / drift, "gamma_aic": None}


def rounded(
    increments: Sequence[Increment], spans: Any, rises: Any, drift: float, step: float
) -> tuple[dict[str, Any], str]:
    ties = int((rises == 0).sum())
    shape, is_resolved = rounding.fit_shape(increments, drift, step)
    scale = drift / shape
    likelihood = float(np.log(rounding.densities(shape * spans, scale, rises, step)).sum())
    note = f"{ties} of {len(rises)} increments are 0. Gamma" if ties else "gamma"
    note += f" wear is fitted as if the readings were rounded to {step:.3g}, "
    note += "and its wear_sd leaves the rounding out."
    expected_ties = step * float(rounding.densities(shape * spans, scale, 0 * rises, step).sum())
    if not is_resolved:
        note += " But the scatter is too small beside that step to be told. Give a finer or a longer log."
    elif abs(ties - expected_ties) > 4 * math.sqrt(expected_ties) + 2:
        note += (
            f" But rounding would give about {expected_ties:.0f} ties, so the fit is doubtful. "
            "If the unit stood still, take that time out of the log."
        )
    return {"gamma_shape": shape, "gamma_scale": scale, "gamma_aic": 4 - 2 * likelihood}, note


def exact(spans: Any, rises: Any, drift: float, variance: float) -> dict[str, Any]:
    from scipy.optimize import brentq
    from scipy.special import digamma, gammaln

    if rises.min() < 0:
        return dict.fromkeys(_KEYS)

    def slope(log_shape: float) -> float:
        shape = math.exp(log_shape)
        return float(spans @ (np.log(rises * shape / drift) - digamma(shape * spans)))

    start = math.log(drift**2 / variance)
    low = start - 25
    high = next((start + step for step in (1, 3, 10) if slope(start + step) < 0), None)
    shape = math.exp(start if high is None else brentq(slope, low, high, xtol=1e-13))
    scale = drift / shape
    shapes, scaled = shape * spans, rises / scale
    likelihood = shapes @ np.log(scaled) - (np.log(rises) + scaled + gammaln(shapes)).sum()
    return {"gamma_shape": shape, "gamma_scale": scale, "gamma_aic": 4 - 2 * float(likelihood)}
