"""Jumps and maintenances as they happen, for many histories at once. No formula is used."""

import itertools
from typing import Any

import numpy as np

from ramopt import InputError
from ramopt.numerics import DownSpells
from ramopt_plugins.switching.calendar import Array
from ramopt_plugins.switching.process import Arrows, Process

_MOST_JUMPS = 100_000


class _Lottery:
    """Draws one of a state's arrows in proportion to their weights."""

    def __init__(self, arrows: Arrows, size: int) -> None:
        possible = np.flatnonzero(arrows.weights)
        order = possible[np.argsort(arrows.sources[possible], kind="stable")]
        self.total = arrows.leaving(size)
        sources = arrows.sources[order]
        # Shares within each state, so that a rate of 1e-9 is not lost beside one of 1e3 elsewhere.
        self._edges = (arrows.weights[order] / self.total[sources]).cumsum()
        self._first, self._after = np.searchsorted(sources, [np.arange(size), np.arange(size) + 1])
        self._targets = arrows.targets[order]

    def draw(self, states: Any, rng: np.random.Generator) -> Any:
        first, last = self._first[states], self._after[states] - 1
        drawn = np.searchsorted(self._edges, self._edges[last] - rng.random(len(states)))
        return self._targets[np.clip(drawn, first, last)]


def simulate(process: Process, runs: int, rng: np.random.Generator) -> tuple[DownSpells, Array]:
    """The spells down, and for each run whether it ends with a failed maintenance that nobody noticed."""
    jumps = _Lottery(process.transitions, process.size)
    moves = [_Lottery(kind.moves, process.size) for kind in process.kinds]
    pieces: list[tuple[Any, Any, Any]] = []
    state, steps = np.full(runs, process.initial), 0
    broken, unnoticed = np.zeros(runs, bool), np.zeros(runs, bool)
    calendar = process.calendar
    stretches = itertools.pairwise([*calendar.starts.tolist(), process.horizon])
    for (began, end), due in zip(stretches, [(), *calendar.due], strict=True):
        for number in due:
            kind = process.kinds[number]
            fails = ~broken & (rng.random(runs) < kind.failure_probability)
            unnoticed = (unnoticed | fails) & (rng.random(runs) < kind.undetected)
            pieces.append((np.flatnonzero(fails), began, process.horizon))
            broken |= fails
            moved = np.flatnonzero(rng.random(runs) < moves[number].total[state])
            state[moved] = moves[number].draw(state[moved], rng)
        run = np.flatnonzero(~broken)
        now = np.full(len(run), began)
        while len(run):
            if (steps := steps + 1) > _MOST_JUMPS + len(calendar.due):
                raise InputError(
                    f"one simulated run takes more than {_MOST_JUMPS:,} jumps. Shorten the horizon."
                )
            with np.errstate(divide="ignore"):
                until = np.minimum(now + rng.exponential(size=len(run)) / jumps.total[state[run]], end)
            down = ~process.is_up[state[run]]
            pieces.append((run[down], now[down], until[down]))
            run, now = run[until < end], until[until < end]
            state[run] = jumps.draw(state[run], rng)
    return DownSpells.from_pieces(runs, pieces), unnoticed.astype(float)
