"""The mean of a positive law from its cumulative hazard, however heavy its tail is."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from ramopt._errors import InputError

_FARTHEST_VALUE, _FARTHEST_HAZARD = 1e280, 600.0  # both leave room in a float
_LOG_HAZARDS, _STEP = np.linspace(-40, 30, 3000, retstep=True)
_NEGLIGIBLE = 1e-18
_SPAN = 20.0  # of the logarithm of the value, over which a tail's exponent is measured
_SAME_EXPONENT = 1e-9


def mean_of(cumulative_hazard: Callable[[Any], Any], value_at_hazard: Callable[[Any], Any]) -> float:
    """The cumulative hazard at a random value is exponential with mean 1, so the sum runs over it.

    Past the range of floats, a tail that has settled to a power of the value goes on as that power.
    """
    last_value, last_hazard = _FARTHEST_VALUE, float(cumulative_hazard(_FARTHEST_VALUE))
    if not last_hazard < _FARTHEST_HAZARD:
        last_value, last_hazard = float(value_at_hazard(np.asarray(_FARTHEST_HAZARD))), _FARTHEST_HAZARD
    hazards = np.exp(_LOG_HAZARDS)
    near, far = hazards[hazards <= last_hazard], hazards[hazards > last_hazard]
    body = float(value_at_hazard(near) @ (near * np.exp(-near)) * _STEP)
    at_the_end = last_value * math.exp(-last_hazard)
    if at_the_end <= _NEGLIGIBLE * abs(body):
        return body
    earlier, exponent = np.diff(cumulative_hazard(last_value * np.exp(_SPAN * np.arange(-2, 1)))) / _SPAN
    if exponent <= min(1, earlier) + _SAME_EXPONENT:
        return math.inf
    if not abs(exponent - earlier) <= _SAME_EXPONENT:
        raise InputError("the law's tail is too long for its mean to be found. Check its parameters.")
    decay = 1 - 1 / exponent
    return body + at_the_end * float(far @ np.exp(-decay * (far - last_hazard)) * _STEP)
