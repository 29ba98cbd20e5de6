"""Components failing and being repaired, event by event, with no list of modes and no balance equations."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from ramopt import InputError
from ramopt_plugins.enumeration.logic import Logic
from ramopt_plugins.enumeration.modes import Array

# Both in units of the time in which the slowest component forgets its state.
_WARM_UP = 15
_WATCHED = 45
_MOST_EVENTS = 200_000


def values_in_runs(logic: Logic, working: NDArray[np.int64], rng: np.random.Generator) -> dict[str, Any]:
    """Each run meets a row of the profile at random."""
    names: dict[str, Any] = dict(zip(logic.components, working.T, strict=True))
    if logic.profile:
        rows = rng.integers(logic.row_count, size=len(working))
        names |= {name: column[rows] for name, column in logic.columns.items()}
    return logic.apply(names)


@attrs.frozen(eq=False)
class Process:
    counts: Sequence[int]
    failure_rates: Array
    repair_rates: Array
    max_failed: int
    max_events: int

    def long_run(self, logic: Logic, runs: int, rng: np.random.Generator) -> dict[str, Array]:
        """Each run's average over time of every output and status."""
        memory = float(max(1 / (self.failure_rates + self.repair_rates), default=1))
        start, end = _WARM_UP * memory, (_WARM_UP + _WATCHED) * memory
        averages: dict[str, Array] = {}
        for working, began, ended in self.spells(end, runs, rng):
            share = (np.clip(ended, start, end) - np.clip(began, start, end)) / (end - start)
            for name, value in values_in_runs(logic, working, rng).items():
                averages[name] = averages.get(name, 0.0) + share * value
        return averages

    def spells(
        self, end: float, runs: int, rng: np.random.Generator
    ) -> Iterator[tuple[NDArray[np.int64], Array, Array]]:
        """From all up: how many copies work in each run, and from when until when."""
        counts, every_run = np.array(self.counts), np.arange(runs)
        companions = [math.comb(len(counts) - 1, size) for size in range(min(self.max_events, len(counts)))]
        working, now = np.tile(counts, (runs, 1)), np.zeros(runs)
        if not self.counts:
            yield working, now, now + end
            return
        for _ in range(_MOST_EVENTS):
            # A change of several components has the sum of their rates. So let each of them lead it at its
            # own rate, take the others at random, and drop the changes that would pass max_failed.
            failing = working * self.failure_rates
            repairing = (counts - working) * self.repair_rates
            summed_rates = np.hstack([failing, repairing]).cumsum(axis=1)
            until = now + rng.exponential(size=runs) / (summed_rates[:, -1] * sum(companions))
            yield working, now, until
            if until.min() >= end:
                return
            event = (summed_rates < rng.random((runs, 1)) * summed_rates[:, -1:]).sum(axis=1)
            leader, change = event % len(counts), np.zeros_like(working)
            if self.max_events > 1:
                sizes = rng.choice(len(companions), (runs, 1), p=np.array(companions) / sum(companions))
                lots = rng.random(working.shape)
                lots[every_run, leader] = 2
                is_companion = lots < np.take_along_axis(np.sort(lots), sizes, axis=1)
                change = is_companion * (1 - 2 * working)
            change[every_run, leader] = np.where(event < len(counts), -1, 1)
            allowed = (counts - working - change).sum(axis=1, keepdims=True) <= self.max_failed
            working, now = working + change * allowed, until
        raise InputError(
            f"one simulated run takes more than {_MOST_EVENTS:,} events. Its rates lie too far apart."
        )
