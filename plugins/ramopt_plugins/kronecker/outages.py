"""The rate of outages, from the stages alone. The plant's own chain is never built.

Each formula turns a stage's chain into a few arrays (`terms`), and folds those of one design per row
into a rate for each cover time (`rates`). So the time is linear in the number of stages.
"""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ramopt_plugins.kronecker.laplace import DAMPING, LaplaceGrid
from ramopt_plugins.kronecker.stage import Array, Chain

Terms = NDArray[Any]


class Sojourns:
    """The paper's equation 17: the sum of π σ exp(−σ τ) over the plant's down states."""

    ALWAYS_UP = (1.0, 0.0, 0.0, 0.0)  # the terms of a stage that never fails

    def __init__(self, cover_times: Sequence[float]) -> None:
        self._cover_times = np.array(cover_times)

    def terms(self, chain: Chain) -> Terms:
        """Σ π exp(−σ τ) and its flow Σ π σ exp(−σ τ), over the up and then the down states."""
        staying = np.exp(-np.outer(self._cover_times, chain.exit_rate)) * chain.probability
        is_up, is_down = ~chain.is_down, chain.is_down
        up = staying @ is_up.astype(float)
        up_flow = staying @ (is_up * chain.exit_rate)
        down = staying @ is_down.astype(float)
        down_flow = staying @ (is_down * chain.exit_rate)
        return np.array([up, up_flow, down, down_flow])

    def rates(self, stages: Iterable[Terms], availability: Array, least_decay: Array) -> Array:
        """The stages join the plant one by one. Exit rates add, so flows follow the product rule."""
        up, up_flow, down, down_flow = np.reshape(self.ALWAYS_UP, (4, 1, 1))
        for terms in stages:
            stage_up, stage_up_flow, stage_down, stage_down_flow = terms.transpose(1, 0, 2)
            stage_any = stage_up + stage_down
            stage_any_flow = stage_up_flow + stage_down_flow
            # The plant was down already, or this stage stops it. "All states less up states" would cancel.
            down_flow = down_flow * stage_any + down * stage_any_flow
            down_flow = down_flow + up_flow * stage_down + up * stage_down_flow
            down = down * stage_any + up * stage_down
            up_flow = up_flow * stage_up + up * stage_up_flow
            up = up * stage_up
        return np.asarray(down_flow)


class WholeStops:
    """The rate of whole stops that outlast each cover time.

    With P(t) the chance that the plant is up at t having started up, and q = −P′, the survival function
    S of a stop solves Λ S = q + q * Λ S, a convolution. So Λ S is q, and then the overlaps q*q + q*q*q + …,
    whose Laplace transform is Q² / (1 − Q).
    """

    def __init__(self, cover_times: Sequence[float], fastest_rate: float, damping: float = DAMPING) -> None:
        self._cover_times = np.array(cover_times)
        self._grid = LaplaceGrid(self._cover_times, fastest_rate, damping)
        self._times = np.concatenate([self._cover_times, self._grid.ray])

    def terms(self, chain: Chain) -> Terms:
        """p and −p′ for the stage with its up states merged, at the cover times and then along the ray."""
        weights, decay = chain.fading
        fading = np.exp(-np.outer(self._times, decay))
        up = chain.availability + fading @ (weights / decay)
        falling = fading @ weights
        return np.array([up, falling])

    def rates(self, stages: Iterable[Terms], availability: Array, least_decay: Array) -> Array:
        up = np.ones((1, 1), complex)  # P
        falling = np.zeros((1, 1), complex)  # q
        for terms in stages:
            stage_up, stage_falling = terms[:, 0], terms[:, 1]
            falling = falling * stage_up + up * stage_falling
            up = up * stage_up
        covers = len(self._cover_times)
        at_covers, along_ray = falling[:, :covers].real, falling[:, covers:]
        transformed = self._grid.transform(along_ray, least_decay[:, None])  # Q
        overlaps = self._grid.invert(transformed**2 / (1 - transformed), least_decay[:, None])
        rates: Array = availability[:, None] * (at_covers + np.maximum(overlaps, 0))
        return rates


def least_decay_of(availability: Array, slowest_decay: Array, memory: Array) -> Array:
    """A rate at which S decays at least, from the stages' slowest decay and the sum of their memories.

    P(t) is A + Σ c exp(−d t), and S decays at the s for which A = s Σ c / (d − s). That sum is no more than
    (1 − A) / (d₀ − s), with d₀ the slowest decay, nor than the memory over 1 − s / d₀.
    """
    with np.errstate(divide="ignore", invalid="ignore"):
        by_memory = availability / (memory + availability / slowest_decay)
        least_decay = np.fmax(availability * slowest_decay, by_memory)
    return np.where(np.isfinite(least_decay), least_decay, 0.0)  # or else the plant never stops
