"""The rate of outages, from the stages alone. The plant's own chain is never built.

Each formula turns a stage's chain into a few arrays (`terms`), and folds those of one design per row
into a rate for each cover time (`rates`). So the time is linear in the number of stages.
"""

import math
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ramopt_plugins.kronecker.stage import Array, Chain

Terms = NDArray[Any]

# The Euler inversion of Abate and Whitt (1995). Its relative error is about exp(-damping).
_DAMPING = 20.0
_PLAIN_TERMS = 20
_AVERAGED_TERMS = 14
# The trapezoid rule in log time, along a ray this far below the real axis, is right to rounding.
_RAY = -0.74
_LOG_STEP = 0.14
_LARGEST_EXPONENT = 600.0


class Sojourns:
    """The paper's equation 17: the sum of π σ exp(−σ τ) over the plant's down states."""

    def __init__(self, cover_times: Sequence[float]) -> None:
        self._cover_times = np.array(cover_times)

    def terms(self, chain: Chain) -> Terms:
        """Σ π exp(−σ τ) and Σ π σ exp(−σ τ), over the up and then the down states."""
        staying = np.exp(-np.outer(self._cover_times, chain.exit_rate)) * chain.probability
        weights = (1.0, chain.exit_rate)
        return np.array([staying @ (part * w) for part in (~chain.is_down, chain.is_down) for w in weights])

    def rates(self, stages: Iterable[Terms], availability: Array, slowest_decay: Array) -> Array:
        up, up_flow, down, down_flow = np.array([1.0, 0.0, 0.0, 0.0]).reshape(4, 1, 1)
        for terms in stages:
            own_up, own_up_flow, own_down, own_down_flow = terms.transpose(1, 0, 2)
            own_any, own_any_flow = own_up + own_down, own_up_flow + own_down_flow
            # Only additions: "all states minus up states" would cancel.
            down_flow = down_flow * own_any + down * own_any_flow + up_flow * own_down + up * own_down_flow
            down = down * own_any + up * own_down
            up, up_flow = up * own_up, up_flow * own_up + up * own_up_flow
        return np.asarray(down_flow)


class WholeStops:
    """The rate of whole stops that outlast each cover time.

    With P(t) the chance that the plant is up at t having started up, and q = −P′, the survival function
    S of a stop solves Λ S = q + q * Λ S, a convolution. It is solved by Laplace transform, on a grid in
    log time: the error does not depend on how stiff the data are, and each tenfold adds 16 points.
    """

    def __init__(self, cover_times: Sequence[float], fastest_rate: float, damping: float = _DAMPING) -> None:
        self._cover_times = np.array(cover_times)
        positive = np.where(self._cover_times > 0, self._cover_times, 1 / fastest_rate)
        points = (damping / 2 + 1j * math.pi * np.arange(_PLAIN_TERMS + _AVERAGED_TERMS + 1))[
            :, None
        ] / positive
        first, last = 1e-7 / (fastest_rate + np.abs(points).max()), 5 * positive.max()
        self._ray = np.exp(np.arange(math.log(first), math.log(last) + _LOG_STEP, _LOG_STEP) + 1j * _RAY)
        widths = _LOG_STEP * self._ray
        widths[0] /= -math.expm1(-_LOG_STEP)  # it stands for all the earlier points too
        self._transform = widths[:, None] * np.exp(-np.outer(self._ray, points.T))
        self._inverse = np.outer((self._cover_times > 0) * math.exp(damping / 2) / positive, _euler_weights())
        self._times = np.concatenate([self._cover_times, self._ray])

    def terms(self, chain: Chain) -> Terms:
        """p and −p′ for the stage with its up states merged, at the cover times and then along the ray."""
        weights, decay = chain.fading
        fading = np.exp(-np.outer(self._times, decay))
        return np.array([chain.availability + fading @ (weights / decay), fading @ weights])

    def rates(self, stages: Iterable[Terms], availability: Array, slowest_decay: Array) -> Array:
        up, falling = np.ones((1, 1), complex), np.zeros((1, 1), complex)
        for terms in stages:
            up, falling = up * terms[:, 0], falling * terms[:, 0] + up * terms[:, 1]
        covers = len(self._cover_times)
        # S decays at least this fast. Taking that out first keeps far tails accurate.
        shift = (availability * slowest_decay)[:, None]
        exponent = shift * self._ray
        exponent.real = np.minimum(exponent.real, _LARGEST_EXPONENT)
        # Row by row, so that a design's last digits do not depend on which others share its batch.
        transformed = ((falling[:, covers:] * np.exp(exponent))[:, None] @ self._transform)[:, 0]
        overlaps = (transformed**2 / (1 - transformed)).real.reshape(len(shift), covers, -1)
        prolonged = np.maximum((overlaps * self._inverse).sum(axis=2), 0) * np.exp(-shift * self._cover_times)
        rates: Array = availability[:, None] * (falling[:, :covers].real + prolonged)
        return rates


def _euler_weights() -> Array:
    binomial = (
        np.array([math.comb(_AVERAGED_TERMS, k) for k in range(_AVERAGED_TERMS + 1)]) / 2**_AVERAGED_TERMS
    )
    weights = np.concatenate([[0.5], np.ones(_PLAIN_TERMS - 1), binomial[::-1].cumsum()[::-1]])
    signed: Array = weights * (-1.0) ** np.arange(len(weights))
    return signed
