"""Halving the step until the answer stops moving."""

import itertools
from collections.abc import Callable, Sequence

import numpy as np
from numpy.typing import NDArray

from ramopt_plugins.semi_markov.equations import Grid
from ramopt_plugins.semi_markov.process import Array, Policy, Process
from ramopt_plugins.semi_markov.stretches import DOWNTIME, FAILURES, RenewalTable, Stretches, follow

MOST_SLOTS = 2000
_MOST_CELLS = 20_000
_MOST_CELLS_WITH_AGEING = 8000
# The tolerance is on the mean availability. The other metrics get this much more, while that is cheap.
_SLACK_FOR_OTHERS = 5
_CHEAP_CELLS = 2000
_ROUNDING = 1e-10


class Solver:
    def __init__(self, process: Process, tolerance: float) -> None:
        self._process, self._tolerance = process, tolerance
        self._tables: dict[int, RenewalTable] = {}
        self._renews = process.slots > 1 and bool(process.is_restored.all())
        self._coarsest = Grid.at_level(process, 0).cells
        self._most_cells = _MOST_CELLS_WITH_AGEING if process.ages() else _MOST_CELLS

    def solve(self, policies: Sequence[Policy]) -> tuple[Array, Array, NDArray[np.intp]]:
        """For each policy: its summary, the estimated error of its availability, and the level it took.

        The error falls with the square of the step where the laws are smooth, and at least in proportion
        to it where they are not. In both cases the last change bounds what is left after extrapolating.
        """
        summaries, errors = np.empty((len(policies), 4)), np.empty(len(policies))
        levels, open_ = np.empty(len(policies), np.intp), np.ones(len(policies), bool)
        stretches = Stretches(self._process, policies)
        found = [self._at_level(level, policies, stretches, open_) for level in (0, 1)]
        for level in itertools.count(2):
            found.append(self._at_level(level, policies, stretches, open_))
            change = found[-1] - found[-2]
            error = np.maximum(np.abs(change), np.abs(found[-2] - found[-3]) / 3)
            error[:, DOWNTIME] /= self._process.horizon
            error[:, FAILURES] /= np.maximum(found[-1][:, FAILURES], 1)
            summaries[open_], levels[open_] = (found[-1] + change / 3)[open_], level
            errors[open_] = error[open_, DOWNTIME] + _ROUNDING
            next_cells = self._coarsest << level + 1
            others = (error.max(axis=1) > _SLACK_FOR_OTHERS * self._tolerance) & (next_cells <= _CHEAP_CELLS)
            open_ &= ((errors > self._tolerance) | others) & (next_cells <= self._most_cells)
            if not open_.any():
                break
        return summaries, errors, levels

    def curves(self, policy: Policy) -> list[tuple[Array, Array]]:
        """For each stretch, its times and each state's probability at them."""
        process, level = self._process, int(self.solve([policy])[2][0])
        grid = Grid.at_level(process, level - 1)
        coarse, fine = (
            follow(process, Grid.at_level(process, n), policy).probabilities for n in (level - 1, level)
        )
        curves: list[tuple[Array, Array]] = []
        for first, rough, close in zip((0, *policy), coarse, fine, strict=True):
            times = first * process.slot + grid.step * np.arange(len(rough))
            curves.append((times, np.clip(close[::2] + (close[::2] - rough) / 3, 0, 1)))
        return curves

    def unavailability(self, policy: Policy) -> Callable[[Array], Array]:
        """Over time: in each cell, the parabola that has the right ends and the right mean."""
        process, level = self._process, int(self.solve([policy])[2][0])
        coarse, fine = (
            self._tables[n].down(policy)
            if self._renews
            else follow(process, Grid.at_level(process, n), policy).down
            for n in (level - 1, level)
        )
        rough = np.hstack([[nodes[:-1], nodes[1:], cells] for nodes, cells in coarse])
        close = np.hstack(
            [[nodes[:-2:2], nodes[2::2], (cells[::2] + cells[1::2]) / 2] for nodes, cells in fine]
        )
        parabolas, step = close + (close - rough) / 3, Grid.at_level(process, level - 1).step
        finishes = np.append(np.array(policy) * process.slot, np.inf)

        def at(times: Array) -> Array:
            cell = np.minimum((times / step).astype(int), parabolas.shape[1] - 1)
            (left, right, mean), part = parabolas[:, cell], times / step - cell
            down = left + (right - left) * part + (6 * mean - 3 * (left + right)) * part * (1 - part)
            return np.where(
                finishes[finishes.searchsorted(times)] - times < process.stop, 1.0, np.clip(down, 0, 1)
            )

        return at

    def _at_level(
        self, level: int, policies: Sequence[Policy], stretches: Stretches, wanted: NDArray[np.bool_]
    ) -> Array:
        if self._renews:
            if level not in self._tables:
                self._tables[level] = RenewalTable(self._process, Grid.at_level(self._process, level))
            return self._tables[level].summaries(stretches)
        summaries, grid = np.zeros((len(policies), 4)), Grid.at_level(self._process, level)
        for index in np.flatnonzero(wanted).tolist():
            summaries[index] = follow(self._process, grid, policies[index]).summary
        return summaries
