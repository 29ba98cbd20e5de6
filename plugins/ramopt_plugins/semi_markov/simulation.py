"""Competing random times and maintenances as they happen, for many histories at once."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ramopt import InputError
from ramopt.numerics import SAME_TIME, DownSpells
from ramopt_plugins.semi_markov.diagram import Transition
from ramopt_plugins.semi_markov.polynomials import Array
from ramopt_plugins.semi_markov.process import Process

_MOST_JUMPS = 100_000


class _Histories:
    def __init__(self, process: Process, runs: int, rng: np.random.Generator) -> None:
        self._process, self._rng = process, rng
        self.state, self.next_state = np.full(runs, process.initial), np.zeros(runs, int)
        self.since, self.next_time, self.failures = np.zeros((3, runs))
        self.pieces: list[tuple[Any, Any, Any]] = []
        self._draw(np.arange(runs), np.zeros(runs))

    def enter(self, run: Any, state: Any, now: Array, age: Array) -> None:
        was_up = self._process.is_up[self.state[run]]
        self.pieces.append((run[~was_up], self.since[run[~was_up]], now[~was_up]))
        self.failures[run] += was_up & ~self._process.is_up[state]
        self.state[run], self.since[run] = state, now
        self._draw(run, age)

    def _draw(self, run: Any, age: Array) -> None:
        """Each way out of the new state draws a time, and the first one wins."""
        states = self.state[run]
        self.next_time[run] = np.inf
        for state in np.flatnonzero(np.bincount(states)).tolist():
            if exits := self._process.exits[state]:
                here, ages = run[states == state], age[states == state]
                with np.errstate(divide="ignore"):
                    waits = np.array([self._wait(way, ages) for _, way in exits])
                self.next_time[here] = self.since[here] + waits.min(axis=0)
                self.next_state[here] = np.array([target for target, _ in exits])[waits.argmin(axis=0)]

    def _wait(self, way: Transition, ages: Array) -> Any:
        law = self._process.law(way, ages)
        start = ages if way.clock == "age" else np.zeros(len(ages))
        with np.errstate(all="ignore"):
            _, before = law.hazards(start)
            if not np.any(before) and way.clock == "state":
                return law.sample(self._rng, len(ages))
            reached = before + self._rng.standard_exponential(len(ages))
            return np.maximum(law.value_at_hazard(reached) - start, 0)


def simulate(
    process: Process, finishes: Sequence[float], runs: int, rng: np.random.Generator
) -> tuple[DownSpells, Array]:
    """The spells down, and each run's failures."""
    histories = _Histories(process, runs, rng)
    lag, jumps = 0.0, 0  # the virtual age is the time less this
    for end in [*finishes, process.horizon]:
        run = np.flatnonzero(histories.next_time < end * (1 - SAME_TIME))
        while len(run):
            if (jumps := jumps + 1) > _MOST_JUMPS:
                raise InputError(
                    f"one simulated run takes more than {_MOST_JUMPS:,} jumps. Shorten the horizon."
                )
            now = histories.next_time[run]
            histories.enter(run, histories.next_state[run], now, now - lag)
            run = run[histories.next_time[run] < end * (1 - SAME_TIME)]
        if end < process.horizon:
            lag = end - process.maintenance.rejuvenation * (end - lag)
            run = np.flatnonzero(process.is_restored[histories.state])
            histories.enter(run, process.initial, np.full(len(run), end), np.full(len(run), end - lag))
            histories.pieces.append((np.arange(runs), end - process.stop, end))
    run = np.flatnonzero(~process.is_up[histories.state])
    histories.pieces.append((run, histories.since[run], process.horizon))
    return DownSpells.from_pieces(runs, histories.pieces), histories.failures
