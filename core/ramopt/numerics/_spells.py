"""Simulated histories, as the spells during which something is down."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]

_STATES_AT_ONCE = 4_000_000


@attrs.frozen(eq=False)
class DownSpells:
    """When a system is down in each of some histories. No two spells touch.

    Attributes:
        runs: How many histories there are.
        run: The number of each spell's history.
        began: When each spell began.
        ended: When it ended.
    """

    runs: int
    run: NDArray[np.intp]
    began: Array
    ended: Array

    @classmethod
    def from_pieces(cls, runs: int, pieces: Iterable[tuple[Any, Any, Any]]) -> "DownSpells":
        """Join pieces, which may touch or overlap, into whole spells.

        Args:
            pieces: Arrays of run, beginning and end.
        """
        arrays = [np.array(np.broadcast_arrays(*piece), float).reshape(3, -1) for piece in pieces]
        run, began, ended = np.concatenate([np.empty((3, 0)), *arrays], axis=1)
        kept = ended > began
        loose = cls(runs, run[kept].astype(np.intp), began[kept], ended[kept])
        return cls.combine([loose], lambda down: down[0])

    @classmethod
    def combine(cls, parts: Sequence["DownSpells"], is_down: Callable[[list[Any]], Any]) -> "DownSpells":
        """The spells of a whole, which must be up while all its parts are.

        Args:
            parts: Each part's spells, over the same runs.
            is_down: Gets an array for each part, true where that part is down, and gives the whole's. It may
                get them a stretch at a time.
        """
        run = np.concatenate([np.tile(part.run, 2) for part in parts])
        times = np.concatenate([edge for part in parts for edge in (part.began, part.ended)])
        order = np.lexsort((times, run))
        run, times = run[order], times[order]
        # Of several changes at one instant, only the state after the last one counts.
        settled = (np.diff(times, append=np.inf) != 0) | (np.diff(run, append=-1) != 0)
        instants = np.empty(len(order), np.intp)
        instants[order] = settled.cumsum() - settled
        of_parts = np.split(instants, np.cumsum([2 * len(part.run) for part in parts])[:-1])
        stretches = _states(of_parts, int(settled.sum()))
        down = np.concatenate([np.broadcast_to(is_down(states), len(states[0])) for states in stretches])
        edges = np.diff(down.astype(int), prepend=0)
        run, times = run[settled], times[settled]
        return cls(parts[0].runs, run[edges == 1], times[edges == 1], times[edges == -1])

    def count(self, weights: Any) -> Array:
        """Each run's sum of a value per spell.

        Args:
            weights: A value for each spell.
        """
        return np.bincount(self.run, np.asarray(weights, float), self.runs).astype(float)

    def metrics(self, start: float, end: float) -> dict[str, Array]:
        """Each run's `availability`, `unavailability` and `downtime` between two times.

        Args:
            start: The beginning of the period.
            end: Its end.
        """
        downtime = self.count(np.clip(self.ended, start, end) - np.clip(self.began, start, end))
        share = downtime / (end - start)
        return {"availability": 1 - share, "unavailability": share, "downtime": downtime}

    def up_just_before(self, time: float) -> Array:
        """For each run, 1 if the system is up just before a time, and else 0.

        Args:
            time: That time.
        """
        return 1 - self.count((self.began < time) & (time <= self.ended))


def _states(of_parts: Sequence[NDArray[np.intp]], count: int) -> Iterator[list[Any]]:
    """Whether each part is down after each instant, from those at which its spells begin and then end."""
    histories = []
    for instants in of_parts:
        order = instants.argsort(kind="stable")
        open_spells = np.where(order < len(order) // 2, 1, -1).cumsum()
        histories.append((instants[order], np.append(False, open_spells > 0)))
    step = max(_STATES_AT_ONCE // len(of_parts), 10_000)
    for start in range(0, max(count, 1), step):
        end, states = min(start + step, count), []
        for instants, is_down in histories:
            first, last = instants.searchsorted([start, end])
            lengths = np.diff(np.concatenate([[start], instants[first:last], [end]]))
            states.append(is_down[first : last + 1].repeat(lengths))
        yield states
