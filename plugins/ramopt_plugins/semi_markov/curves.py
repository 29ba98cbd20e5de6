"""A solved stretch over time, and what it adds to the metrics."""

import functools

import attrs
import numpy as np
from numpy.typing import NDArray

from ramopt.numerics import SAME_TIME
from ramopt_plugins.semi_markov import polynomials
from ramopt_plugins.semi_markov.polynomials import Array

# The last axis of a summary. The least chance of being up is negated, so that it too is a greatest value.
DOWNTIME, UPTIME, FAILURES, MOST_DOWN, MINUS_LEAST_UP, FINAL_DOWN, FINAL_UP = range(7)
SUMS, EXTREMES, FINALS = slice(0, 3), slice(3, 5), slice(5, 7)


@attrs.frozen(eq=False)
class Curves:
    """Series by order of accuracy, problem, state, cell and term. `failures` is a rate, and has no states."""

    edges: Array
    states: Array
    failures: Array
    sudden_failures: Array  # at the very start of each cell
    is_up: NDArray[np.bool_]
    noise: float  # what a chance may be off by unseen, as a share of its greatest so far
    is_resolved: bool

    @property
    def down(self) -> Array:
        return self._down_and_up[0]

    @property
    def up(self) -> Array:
        return self._down_and_up[1]

    @functools.cached_property
    def _down_and_up(self) -> tuple[Array, Array]:
        """In each cell the smaller chance has the digits, and the other is the rest."""
        down, up = (self.states[:, :, group].sum(axis=2) for group in (~self.is_up, self.is_up))
        certain, is_mostly_up = np.eye(polynomials.TERMS)[0], down[0, ..., :1] <= up[0, ..., :1]
        return np.where(is_mostly_up, down, certain - up), np.where(is_mostly_up, certain - down, up)

    def locate(self, times: Array) -> tuple[NDArray[np.intp], Array]:
        """Each time's cell, and its place there. A time on an edge belongs to the earlier cell."""
        cell = np.clip(self.edges.searchsorted(times * (1 - SAME_TIME)) - 1, 0, len(self.edges) - 2)
        return cell, np.clip((times - self.edges[cell]) / np.diff(self.edges)[cell], 0, 1)

    def at(self, series: Array, times: Array) -> Array:
        cell, place = self.locate(times)
        return polynomials.value(series[..., cell, :], place)

    def states_at(self, time: float) -> Array:
        """Of the first problem: each state's chance, by order of accuracy."""
        return self.at(self.states[:, 0], np.array([time]))[..., 0]

    def summary(self, length: float, stop: float) -> tuple[Array, Array]:
        """Of the first problem and one length."""
        values, errors = self.summaries(np.array([length]), np.array([stop]))
        return values[0, 0], errors[0, 0]

    def summaries(self, lengths: Array, stops: Array) -> tuple[Array, Array]:
        """By problem and length, for stretches that end in a stop of these durations; and their errors."""
        running = np.maximum(lengths - stops, 0)
        downtime = self._integral(self.down, running) + (lengths - running)
        uptime = self._integral(self.up, running)
        last_cells, _ = self.locate(lengths)
        failures = (
            self._integral(self.failures, lengths) + self.sudden_failures.cumsum(axis=-1)[..., last_cells]
        )
        sums = [(fine, np.abs(fine - coarse)) for fine, coarse in (downtime, uptime, failures)]
        extremes = [self._greatest(series, lengths) for series in (self.down, -self.up)]
        ends = [self._end(series, lengths) for series in (self.down, self.up)]
        columns = [*sums, *extremes, *ends]
        values = np.stack([value for value, _ in columns], axis=-1)
        errors = np.stack([error for _, error in columns], axis=-1)
        values[:, stops > 0, EXTREMES], errors[:, stops > 0, EXTREMES] = (1, 0), 0
        return values, errors

    def _integral(self, series: Array, times: Array) -> Array:
        cell, place = self.locate(times)
        widths = np.diff(self.edges)
        before = np.insert((series[..., 0] * widths).cumsum(axis=-1), 0, 0, axis=-1)
        within = widths[cell] * polynomials.integral(series[..., cell, :], place)
        integrals: Array = before[..., cell] + within
        return integrals

    def _unresolved(self, series: Array) -> Array:
        means = np.abs(series[0, ..., 0])
        smaller = np.minimum(means, np.abs(1 - means))
        unseen = self.noise * np.maximum.accumulate(smaller, axis=-1)
        return np.maximum(polynomials.unresolved(series[0]), unseen)

    def _end(self, series: Array, times: Array) -> tuple[Array, Array]:
        fine, coarse = self.at(series, times)
        return fine, np.maximum(np.abs(fine - coarse), self._unresolved(series)[:, self.locate(times)[0]])

    def _greatest(self, series: Array, times: Array) -> tuple[Array, Array]:
        cell, place = self.locate(times)
        doubt = np.maximum(self._unresolved(series), np.abs(series[0] - series[1]).max(axis=-1))
        whole = polynomials.greatest(series[0], np.ones(len(self.edges) - 1))
        last = polynomials.greatest(series[0][:, cell], place)

        def running(margin: Array) -> Array:
            before = np.insert(np.maximum.accumulate(whole + margin, axis=-1), 0, -np.inf, axis=-1)
            so_far: Array = np.maximum(before[:, cell], last + margin[:, cell])
            return so_far

        greatest = running(0 * doubt)
        return greatest, running(doubt) - greatest
