"""What happens in the stretches between maintenances, on one grid."""

import itertools
import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.polynomial.polynomial import polyval

from ramopt_plugins.semi_markov.equations import Equations, Grid
from ramopt_plugins.semi_markov.process import Array, Policy, Process

# The last axis of a summary.
DOWNTIME, FAILURES, WORST, FINAL = range(4)

_COARSEST_AGES = 12


class Followed(NamedTuple):
    summary: Array
    probabilities: list[Array]  # for each stretch, by node and state
    down: list[
        tuple[Array, Array]
    ]  # for each stretch, the chance of being down at the nodes and over the cells


def follow(process: Process, grid: Grid, policy: Policy) -> Followed:
    """Solve one policy from start to end."""
    states, restored = len(process.is_up), process.is_restored
    equations = Equations(process, grid, grid.cells, 1, np.arange(states))
    edges = [slot * grid.cells_per_slot for slot in (0, *policy, process.slots)]
    fresh = (np.arange(states) == process.initial).astype(float)
    kept, restarted, curves = np.zeros(states), 1.0, []
    for (first, last), age in zip(itertools.pairwise(edges), process.starting_ages(policy), strict=True):
        equations.start(first, age, 0, restarted, last)
        equations.solve(first, last, age, last)
        curves.append(np.vstack([kept + restarted * fresh, equations.staying[:, first:last, 0].T]))
        kept, restarted = curves[-1][-1] * ~restored, float(curves[-1][-1] @ restored)
    summaries, down_share = [], equations.down_share
    for (first, last), curve in zip(itertools.pairwise(edges), curves, strict=True):
        is_last = last == grid.cells
        length = (process.horizon if is_last else last * grid.step) - first * grid.step
        arrays = (
            curve[:, ~process.is_up].sum(axis=1)[None],
            down_share[first:last].T,
            equations.failures[first:last].T,
        )
        summaries.append(_summarise(process, grid, *arrays, np.array([length]), is_last)[0, 0])
        if not is_last and not process.is_up[process.initial]:
            summaries[-1][FAILURES] += curve[-1] @ (restored & process.is_up)
    down = [curve[:, ~process.is_up].sum(axis=1) for curve in curves]
    shares = [down_share[first:last, 0] for first, last in itertools.pairwise(edges)]
    summary = _joined(np.array(summaries), np.array([0, len(summaries)]))[0]
    return Followed(summary, curves, list(zip(down, shares, strict=True)))


class RenewalTable:
    """Where maintenance restores every state, a stretch depends only on its starting age and its length.

    On a grid of ages, a start at each of a few of them is one more right-hand side of the same
    equations. A policy is then a sum of entries of this table, interpolated in the age.
    """

    def __init__(self, process: Process, grid: Grid) -> None:
        self._process = process
        oldest = process.maintenance.rejuvenation * (grid.cells - grid.cells_per_slot) * process.ages()
        spacing = max(round(oldest / (_COARSEST_AGES * 2 ** (grid.level / 2))), 1)
        starts = spacing * np.arange(max(math.ceil(oldest / spacing) + 2, 4) if oldest else 1)
        self._spacing, cells = spacing * grid.step, grid.cells + (3 * spacing if oldest else 0)
        equations = Equations(process, grid, cells, len(starts), process.is_up.astype(np.intp))
        for problem, cell in enumerate(starts.tolist()):
            equations.start(cell, cell * grid.step, problem, 1.0, cells)
        equations.solve(0, cells, 0.0, cells)
        # No policy reaches the cells that this clips.
        since_start = (
            np.minimum(starts[:, None] + np.arange(grid.cells), cells - 1),
            np.arange(len(starts))[:, None],
        )
        down = np.insert(equations.staying[0][since_start], 0, not process.is_up[process.initial], axis=1)
        arrays = (down, equations.down_share[since_start], equations.failures[since_start])
        self._down, self._cells_per_slot = arrays[:2], grid.cells_per_slot
        slots = process.slot * np.arange(process.slots)
        maintained = _summarise(process, grid, *arrays, slots, is_last=False)
        if not process.is_up[process.initial]:
            maintained[..., FAILURES] += 1 - maintained[..., FINAL]
        self._table = np.concatenate(
            [maintained, _summarise(process, grid, *arrays, process.horizon - slots, True)], 1
        )

    def summaries(self, stretches: "Stretches") -> Array:
        rows, weights = self._nearby(stretches.ages)
        return _joined(
            (weights[..., None] * self._table[rows, stretches.kinds[:, None]]).sum(axis=1), stretches.edges
        )

    def down(self, policy: Policy) -> list[tuple[Array, Array]]:
        """The same as `follow` gives."""
        (at_nodes, over_cells), ages = self._down, np.array(self._process.starting_ages(policy))
        cells = np.diff([0, *policy, self._process.slots]) * self._cells_per_slot
        return [
            (weights @ at_nodes[rows, : count + 1], weights @ over_cells[rows, :count])
            for rows, weights, count in zip(*self._nearby(ages), cells, strict=True)
        ]

    def _nearby(self, ages: Array) -> tuple[Any, Any]:
        """For each age, the rows of the table round it and their weights."""
        if len(self._table) == 1:
            return np.zeros((len(ages), 1), int), np.ones((len(ages), 1))
        place = ages / self._spacing
        first = np.minimum(np.maximum(place.astype(int) - 1, 0), len(self._table) - 4)
        return first[:, None] + np.arange(4), polyval(place - first, _CUBIC).T


_CUBIC = np.linalg.inv(np.vander(np.arange(4.0), increasing=True))


class Stretches:
    """The stretches of many policies, end to end. A kind is a column of the table."""

    def __init__(self, process: Process, policies: Sequence[Policy]) -> None:
        ages, kinds, slots = [], [], process.slots
        for policy in policies:
            ages += process.starting_ages(policy)
            kinds += [finish - before for before, finish in zip((0, *policy), policy, strict=False)]
            kinds.append(slots + (policy[-1] if policy else 0))
        self.ages, self.kinds = np.array(ages), np.array(kinds)
        self.edges = np.cumsum([0, *(len(policy) + 1 for policy in policies)])


def _joined(stretches: Array, edges: Any) -> Array:
    summaries: Array = np.add.reduceat(stretches, edges[:-1])
    summaries[:, WORST] = np.maximum.reduceat(stretches[:, WORST], edges[:-1])
    summaries[:, FINAL] = stretches[edges[1:] - 1, FINAL]
    return summaries


def _summarise(
    process: Process,
    grid: Grid,
    down: Array,
    down_share: Array,
    failures: Array,
    lengths: Array,
    is_last: bool,
) -> Array:
    """By start and length. `down` is at the nodes; the others are by cell."""

    def locate(times: Array) -> tuple[Any, Array]:
        cell = np.minimum((times / grid.step).astype(int), down_share.shape[1] - 1)
        return cell, times / grid.step - cell

    def total(by_cell: Array, cell: Any, part: Array) -> Any:
        return by_cell.cumsum(axis=1)[:, cell] - (1 - part) * by_cell[:, cell]

    stop = 0.0 if is_last else np.minimum(process.stop, lengths)
    cell, part = locate(lengths - stop)
    bend = part * (part - 1) / 2 * np.diff(down)[:, cell]
    downtime = grid.step * (total(down_share, cell, part) + bend) + stop
    cell, part = locate(lengths)
    final = down[:, cell] + part * np.diff(down)[:, cell]
    worst = np.maximum(np.maximum.accumulate(down, axis=1)[:, cell], final)
    return np.stack([downtime, total(failures, cell, part), np.where(stop, 1.0, worst), final], axis=-1)
