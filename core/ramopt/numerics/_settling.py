"""Telling that a chain has settled, so that the rest of a long time needs no jumps.

The chain's matrices have no negative entry. So if one leg of time changes no state's probability by more than
a share ε, then no later leg does, and r more legs change it by at most r ε. That is a proof, where a small
change alone is none. Probability may still drain into absorbing states, at a rate that has settled likewise.
"""

from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

_TOLERANCE = 1e-8
_NEGLIGIBLE = 1e-30


@attrs.frozen(eq=False)
class Tail:
    """From now on `lasting` stays, and `draining` decays at `rate` while it feeds `inflows` per unit time."""

    lasting: Array
    draining: Array
    inflows: Array
    rate: float

    def at(self, times: Array) -> Array:
        decays = self.rate * times[:, None]
        waited = times[:, None] if self.rate == 0 else -np.expm1(-decays) / self.rate
        return self.lasting + np.exp(-decays) * self.draining + waited * self.inflows

    def time_spent(self, duration: float) -> Array:
        from scipy.special import exprel, hyp1f1

        decay = self.rate * duration
        # The mean of (1 − exp(−rate t)) / rate; its plain formula cancels when the rate is small.
        mean_waited = duration * (hyp1f1(1, 3, -decay) / 2 if decay < 1 else (1 - exprel(-decay)) / decay)
        spent: Array = duration * (self.lasting + exprel(-decay) * self.draining + mean_waited * self.inflows)
        return spent


def tail_of_distribution(before: Array, after: Array, legs_left: float, moves: Any) -> Tail | None:
    is_left = np.diff(moves.indptr) > 0
    draining, earlier = after * is_left, before * is_left
    if not (mass := float(draining.sum())):
        return Tail(after, draining, draining, 0.0)
    if _excess(earlier / earlier.sum(), draining / mass, legs_left).sum() > _NEGLIGIBLE:
        return None
    inflows = (draining @ moves) * ~is_left
    return Tail(after * ~is_left, draining, inflows, float(inflows.sum()) / mass)


def tail_of_expectations(before: Array, after: Array, legs_left: float) -> Tail | None:
    if _excess(before, after, legs_left).max() > _NEGLIGIBLE * np.abs(after).max():
        return None
    return Tail(after, np.zeros_like(after), np.zeros_like(after), 0.0)


def _excess(before: Array, after: Array, legs_left: float) -> Array:
    excess: Array = np.maximum(max(legs_left, 1) * np.abs(after - before) - _TOLERANCE * before, 0)
    return excess
