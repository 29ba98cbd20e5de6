"""What becomes of a visit to one state, cell by cell of the time grid.

It is all built from differences of cumulative hazards, on a mesh that is graded towards 0. So no
probability is lost and the mean stay is right, even for a shape below 1 or a scale far below the step.
"""

import math
from typing import Any

import attrs
import numpy as np

from ramopt_plugins.semi_markov.laws import LAWS
from ramopt_plugins.semi_markov.process import Array, Process

_CERTAIN = 32.0  # a cumulative hazard past which nothing is left
_LARGEST_HAZARD = 1e100


@attrs.frozen(eq=False)
class Fate:
    """Arrays by age of entry and then by the cells since. `flows` has one such array for each exit."""

    flows: Array
    staying: Array  # at the cell's end
    time: Array  # spent within the cell


def fates(
    process: Process, state: int, ages: Array, step: float, cells: int, grading: float
) -> tuple[Fate, Fate]:
    """The fate of entries that are spread evenly over a cell, and of those at its very start."""
    exits = [(LAWS[each.law], process.law(each, ages[:, None])) for _, each in process.exits[state]]

    def hazards(times: Array) -> Any:
        with np.errstate(over="ignore", divide="ignore"):
            each = [
                np.broadcast_to(law.cumulative_hazard(times, **at), (len(ages), len(times)))
                for law, at in exits
            ]
        return np.minimum(np.array(each).reshape(len(exits), len(ages), len(times)), _LARGEST_HAZARD)

    reaches = np.unique(np.geomspace(1, cells, 24).round())
    cells = int(
        np.append(reaches[hazards(reaches * step).sum(axis=0).min(axis=0) > _CERTAIN] + 1, cells).min()
    )
    with np.errstate(divide="ignore"):
        shortest = min([step, *(float(np.min(law.typical_time(**at))) for law, at in exits)])
    mesh, edges = _mesh(shortest / step, cells, grading)
    hazard = hazards(mesh * step)
    rises = np.diff(hazard)
    rise, survival = rises.sum(axis=0), np.exp(-hazard.sum(axis=0))
    leaving = rises * (survival[:, :-1] * -np.expm1(-rise) / np.maximum(rise, 1e-300))

    widths, cell_of = np.diff(mesh), np.floor(mesh[:-1])
    begin, end = mesh[:-1] - cell_of, mesh[1:] - cell_of

    def by_cell(values: Array) -> Any:
        return np.add.reduceat(values, edges[:-1], axis=-1)

    flows, late_flows = by_cell(leaving), by_cell(leaving * (begin + end) / 2)
    before, after = survival[:, :-1] * widths, survival[:, 1:] * widths
    mean = by_cell(before + after) / 2
    late = by_cell(before * (2 * begin + end) + after * (begin + 2 * end)) / 6
    spread = Fate(_shifted(flows, late_flows), mean, step * _shifted(mean, late))
    return spread, Fate(flows, survival[:, edges[1:]], step * mean)


def _shifted(total: Array, late: Array) -> Array:
    """With the entry anywhere in its cell, the `late` part of each cell's total falls in the next cell."""
    shifted = total - late
    shifted[..., 1:] += late[..., :-1]
    return shifted


def _mesh(shortest: float, cells: int, grading: float) -> tuple[Array, Any]:
    """Times in steps, each about `grading` further than the last, and the places of the cells' edges."""
    fine_from, fine_to = math.log(1e-2 * shortest), math.log(min(cells, 1 / grading))
    coarse = np.arange(fine_from, fine_from - 30, -10 * grading)
    mesh = np.union1d(np.exp(np.append(coarse, np.arange(fine_from, fine_to, grading))), np.arange(cells + 1))
    return mesh, np.searchsorted(mesh, np.arange(cells + 1))
