"""The integral equations for the entries into each state, solved forwards on a grid.

Entries are taken as spread evenly over their cell. Blocks of cells are solved at once, and what they
cause later is then added as one matrix product. Several problems on one grid are solved side by side.
"""

import math
from typing import Any

import attrs
import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from ramopt_plugins.semi_markov.kernel import Fate, fates
from ramopt_plugins.semi_markov.process import Array, Process

_COARSEST_CELLS = 48
_COARSEST_GRADING = 0.2
_UNKNOWNS_PER_BLOCK = 200


@attrs.frozen
class Grid:
    """Each level halves the step and refines the kernel's mesh alike, so that comparing two sees both."""

    level: int
    cells_per_slot: int
    step: float
    cells: int

    @classmethod
    def at_level(cls, process: Process, level: int) -> "Grid":
        per_slot = math.ceil(_COARSEST_CELLS / process.slots) << level
        return cls(level, per_slot, process.slot / per_slot, per_slot * process.slots)


class Equations:
    """Totals by cell and problem. States are added up in `groups`, each wholly up or wholly down."""

    def __init__(
        self, process: Process, grid: Grid, cells: int, problems: int, groups: NDArray[np.intp]
    ) -> None:
        self._process, self._grid, self._cells, self._groups = process, grid, cells, groups
        self._entries = np.zeros((len(groups), cells, problems))
        self._ageless: dict[int, tuple[Fate, Fate]] = {}
        self.staying = np.zeros((groups.max() + 1, cells, problems))
        self.failures = np.zeros((cells, problems))
        self._time = np.zeros((2, cells, problems))  # down, then up

    @property
    def down_share(self) -> Array:
        """Dividing by all the time that was booked makes up for entries that were not spread evenly."""
        share: Array = self._time[0] / np.maximum(self._time.sum(axis=0), 1e-300)
        return share

    def start(self, cell: int, age: float, problem: int, mass: float, restored_at: int) -> None:
        """Put the system in its initial state at the very start of a cell."""
        state = self._process.initial
        fate = self._fates(state, np.array([age]))[1]
        masses = mass * (np.arange(self.failures.shape[1]) == problem)[None, :]
        self._spread(state, self._from_each_cell(fate, state, cell, 1, restored_at), cell, masses, 0)

    def solve(self, first: int, last: int, age: float, restored_at: int) -> None:
        """Go from cell `first`, at whose start the system has this age, up to cell `last`."""
        states = len(self._groups)
        block = max(_UNKNOWNS_PER_BLOCK // states, 1)
        for cell in range(first, last, block):
            count = min(block, last - cell)
            ages = age + (cell - first + 0.5 + np.arange(count)) * self._grid.step
            effects = [
                self._from_each_cell(self._fates(state, ages)[0], state, cell, count, restored_at)
                for state in range(states)
            ]
            system = np.eye(states * count).reshape(states, count, states, count)
            for state, effect in enumerate(effects):
                for (target, _), flow in zip(self._process.exits[state], effect.flows, strict=True):
                    system[target, :, state, :] -= flow[:, :count].T
            arriving = self._entries[:, cell : cell + count].reshape(states * count, -1)
            entries = np.linalg.solve(system.reshape(len(arriving), -1), arriving).reshape(states, count, -1)
            for state, effect in enumerate(effects):
                self._spread(state, effect, cell, entries[state], count)

    def _fates(self, state: int, ages: Array) -> tuple[Fate, Fate]:
        grading = _COARSEST_GRADING / 2**self._grid.level
        if self._process.ages(state):
            return fates(self._process, state, ages, self._grid.step, self._cells, grading)
        if state not in self._ageless:
            self._ageless[state] = fates(
                self._process, state, ages[:1], self._grid.step, self._cells, grading
            )
        return self._ageless[state]

    def _from_each_cell(self, fate: Fate, state: int, cell: int, count: int, restored_at: int) -> Fate:
        """The fate by cell of entry and then by cell of the grid, both counted from `cell`."""
        end = restored_at if self._process.is_restored[state] else self._cells
        width = min(end - cell, fate.time.shape[-1] + count - 1)
        return Fate(*(_staggered(each, count, width) for each in (fate.flows, fate.staying, fate.time)))

    def _spread(self, state: int, effect: Fate, cell: int, masses: Array, solved: int) -> None:
        up, reached = self._process.is_up, slice(cell, cell + effect.time.shape[-1])
        self.staying[self._groups[state], reached] += effect.staying.T @ masses
        self._time[int(up[state]), reached] += effect.time.T @ masses
        for (target, _), flow in zip(self._process.exits[state], effect.flows, strict=True):
            arrivals = flow.T @ masses
            self._entries[target, cell + solved : reached.stop] += arrivals[solved:]
            if up[state] and not up[target]:
                self.failures[reached] += arrivals


def _staggered(by_lag: Array, count: int, width: int) -> Any:
    """Row r moved r places to the right. A single row serves for all."""
    padded = np.zeros((*by_lag.shape[:-1], count - 1 + width))
    padded[..., count - 1 : count - 1 + by_lag.shape[-1]] = by_lag[..., :width]
    rows = np.arange(count)
    return sliding_window_view(padded, width, axis=-1)[..., rows % by_lag.shape[-2], count - 1 - rows, :]
