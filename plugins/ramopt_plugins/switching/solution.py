"""The distribution over time: the matrix exponential between maintenances, and a switch at each."""

import functools
import math

import numpy as np
from numpy.typing import NDArray

from ramopt.numerics import MarkovChain
from ramopt_plugins.switching.process import Array, Arrows, Process

_EVEN_SAMPLES = 48
_SAMPLES_PER_E_FOLD = 8
_REFINEMENTS = 3


class Solution:
    """Distributions here are given that no maintenance has failed; `intact` is the chance of that."""

    def __init__(self, process: Process) -> None:
        self._process, count = process, process.maintenances
        self._interval = min(process.interval, process.horizon)
        self._lengths = np.append(np.full(count, self._interval), process.horizon - count * self._interval)
        self._chain = self._chain_of(process.transitions, process.size)
        self._down = (~process.is_up).astype(float)
        if process.failure_probability < 1:
            self._broken = -np.expm1(np.arange(count + 1) * math.log1p(-process.failure_probability))
        else:
            self._broken = np.minimum(np.arange(count + 1), 1.0)
        self.intact = (1 - process.failure_probability) ** np.arange(count + 1)
        self._starts, self._ends, self._spent = self._follow(
            self._chain, process.moves, np.ones(process.size)
        )

    def metrics(self) -> dict[str, float]:
        process, up = self._process, self._process.is_up
        downtime = float(self.intact @ (self._spent @ self._down) + self._broken @ self._lengths)
        return {
            "availability": min(float(self.intact @ (self._spent @ up)) / process.horizon, 1.0),
            "unavailability": min(downtime / process.horizon, 1.0),
            "min_availability": self._least_availability(),
            "final_availability": min(float(self.intact[-1] * (self._ends[-1] @ up)), 1.0),
            "downtime": downtime,
            "failures": self._failures(),
            "reliability": self._reliability(),
            "undetected_probability": self._undetected_probability(),
        }

    def probabilities(self, stretches: Array, offsets: Array) -> Array:
        """Each state's probability, some time into some stretches between maintenances."""
        rows = np.empty((len(offsets), self._process.size))
        kinds = self._start_kinds[1][stretches.astype(int)]
        for kind in np.unique(kinds):
            rows[kinds == kind] = self._chain.distributions(
                self._start_kinds[0][kind], offsets[kinds == kind]
            )
        weighted: Array = rows * self.intact[stretches.astype(int), None]
        return weighted

    def unavailability(self, times: Array) -> Array:
        """Just after any maintenance at that time."""
        stretches = np.minimum(times // self._interval, len(self._lengths) - 1).astype(int)
        offsets = np.clip(times - stretches * self._interval, 0, self._interval)
        down = np.einsum("ts,ts->t", self._chain.expectations(self._down, offsets), self._starts[stretches])
        total: Array = self._broken[stretches] + self.intact[stretches] * down
        return total

    @functools.cached_property
    def _start_kinds(self) -> tuple[Array, NDArray[np.intp]]:
        distinct, kinds = np.unique(self._starts, axis=0, return_inverse=True)
        return distinct, kinds.ravel()

    def _chain_of(self, arrows: Arrows, size: int) -> MarkovChain:
        return MarkovChain(size, arrows.sources, arrows.targets, arrows.weights, self._interval)

    def _follow(self, chain: MarkovChain, moves: Arrows, kept: Array) -> tuple[Array, Array, Array]:
        """For each stretch: the distribution at its start and its end, and the time spent in each state.

        Each start is made of the `kept` states alone, scaled up to 1.
        """
        size = self._process.size
        staying = np.maximum(1 - moves.leaving(size), 0)
        start = (np.arange(size) == self._process.initial).astype(float)
        rows: list[tuple[Array, Array, Array]] = []
        is_settled = False
        for length in self._lengths.tolist():
            if is_settled and length == self._interval:
                rows.append(rows[-1])
                continue
            end, spent = chain.advance(start, min(length, self._interval))
            rows.append((start, end, spent))
            start = kept * (
                end * staying + np.bincount(moves.targets, end[moves.sources] * moves.weights, size)
            )
            start /= start.sum() or 1
            is_settled = bool((np.abs(start - rows[-1][0]) <= 1e-15 * start).all())
        starts, ends, spent = np.array(rows).transpose(1, 0, 2)
        return starts, ends, spent

    def _failures(self) -> float:
        process, up = self._process, self._process.is_up
        rate, chance = (
            arrows.leaving(process.size, up[arrows.sources] & ~up[arrows.targets])
            for arrows in (process.transitions, process.moves)
        )
        at_a_switch = process.failure_probability * up + (1 - process.failure_probability) * chance
        return float(self.intact @ (self._spent @ rate) + self.intact[:-1] @ (self._ends[:-1] @ at_a_switch))

    def _reliability(self) -> float:
        """Follow a chain in which nothing leaves a down state, and multiply the stretches' chances."""
        process, up = self._process, self._process.is_up
        transitions, moves = (
            Arrows(arrows.sources, arrows.targets, arrows.weights * up[arrows.sources])
            for arrows in (process.transitions, process.moves)
        )
        _, ends, _ = self._follow(self._chain_of(transitions, process.size), moves, up.astype(float))
        surviving_a_switch = np.maximum(up - moves.leaving(process.size, ~up[moves.targets]), 0)
        return min(float(self.intact[-1] * np.prod(ends[:-1] @ surviving_a_switch) * (ends[-1] @ up)), 1.0)

    def _undetected_probability(self) -> float:
        process, unnoticed = self._process, 0.0
        for intact in self.intact[:-1].tolist():
            unnoticed = process.undetected * (unnoticed + process.failure_probability * intact)
        return unnoticed

    def _least_availability(self) -> float:
        """The dip may lie inside a stretch, at any time scale; so sample it finely and zoom in."""
        up = self._process.is_up.astype(float)
        least = float(min((self.intact * (rows @ up)).min() for rows in (self._starts, self._ends)))
        fastest = max(float(self._process.transitions.leaving(self._process.size).max()), 1 / self._interval)
        e_folds = math.log(100 * fastest * self._interval)
        early = self._interval * np.exp(np.linspace(-e_folds, 0, math.ceil(_SAMPLES_PER_E_FOLD * e_folds)))
        offsets = np.union1d(np.linspace(0, self._interval, _EVEN_SAMPLES), early)
        for _ in range(_REFINEMENTS):
            sampled = self.intact[:, None] * (self._starts @ self._chain.expectations(up, offsets).T)
            lowest = np.where(offsets <= self._lengths[:, None], sampled, np.inf).min(axis=0)
            if lowest[at := int(lowest.argmin())] >= least - 1e-12:
                break
            least = float(lowest[at])
            offsets = np.linspace(
                offsets[max(at - 1, 0)], offsets[min(at + 1, len(offsets) - 1)], _EVEN_SAMPLES
            )
        return min(least, 1.0)
