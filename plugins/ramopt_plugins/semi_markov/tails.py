"""What a heavy tail adds to a mean stay, beyond the lags that the mesh reaches."""

import math
from collections.abc import Callable
from typing import Any

import attrs
import numpy as np

from ramopt import Law
from ramopt_plugins.semi_markov.polynomials import Array

Hazards = Callable[[Array], tuple[Array, Array]]  # of all exits together, at some lags

_NEGLIGIBLE = 1e-15


@attrs.frozen(kw_only=True)
class _Rest(Law):
    """The rest of a stay that has lasted until `reach`."""

    _of_stay: Hazards
    reach: float
    hazard_so_far: float

    def hazards(self, values: Any) -> tuple[Any, Any]:
        rate, cumulative = self._of_stay(self.reach + np.ravel(values))
        return rate.reshape(np.shape(values)), cumulative.reshape(np.shape(values)) - self.hazard_so_far


def tail_beyond(reach: float, hazards: Hazards, mean_within: float) -> tuple[float, float]:
    """The chance of outlasting `reach`, and what such stays add to the mean, which may be endless."""
    hazard_so_far = float(hazards(np.array([reach]))[1][0])
    chance = math.exp(-hazard_so_far)
    if chance * reach <= _NEGLIGIBLE * mean_within:
        return chance, 0.0
    return chance, chance * _Rest(of_stay=hazards, reach=reach, hazard_so_far=hazard_so_far).expectation()
