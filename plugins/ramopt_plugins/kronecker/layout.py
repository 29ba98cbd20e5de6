"""The states and moves of a stage's chain. They do not depend on the rates, so like designs share them."""

import functools
import itertools
import math
from collections.abc import Iterator, Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from ramopt_plugins.kronecker.equipment import StageRules

Array = NDArray[np.float64]
State = tuple[int, ...]  # for each unit, 0 if it is healthy or else its failure mode, counted from 1

_REPAIR = 0.0  # in the place of a load, since a unit with none does not fail


@attrs.frozen(eq=False)
class Layout:
    """Each move has its failure mode, counted through all the units, and the load if it is a failure."""

    sources: NDArray[np.intp]
    targets: NDArray[np.intp]
    modes: NDArray[np.intp]
    loads: Array
    is_down: NDArray[np.bool_]

    def rates(self, failure_rates: Array, repair_rates: Array) -> Array:
        return np.where(
            self.loads == _REPAIR, repair_rates[self.modes], self.loads * failure_rates[self.modes]
        )

    def blocks(self, rates: Array) -> list[Array]:
        """The matrix of rates from up to up, from up to down and from down to up."""
        matrices = []
        for shape, moves, places in self._blocks:
            matrices.append(matrix := np.zeros(shape))
            matrix.flat[places] = rates[moves]
        return matrices

    @functools.cached_property
    def _blocks(self) -> list[tuple[tuple[int, int], NDArray[np.intp], NDArray[np.intp]]]:
        down, up = self.is_down, ~self.is_down
        ranks, blocks = np.where(down, down.cumsum(), up.cumsum()) - 1, []
        for rows, columns in ((up, up), (up, down), (down, up)):
            shape = int(rows.sum()), int(columns.sum())
            moves = np.flatnonzero(rows[self.sources] & columns[self.targets])
            blocks.append((shape, moves, ranks[self.sources[moves]] * shape[1] + ranks[self.targets[moves]]))
        return blocks


@functools.lru_cache(maxsize=256)
def layout_of(mode_counts: tuple[int, ...], rules: StageRules) -> Layout:
    states, moves = explore(mode_counts, rules)
    sources, targets, modes = (np.array(moves[column::4], np.intp) for column in range(3))
    is_down = np.array([state.count(0) < rules.need for state in states])
    return Layout(sources, targets, modes, np.array(moves[3::4], float), is_down)


def explore(mode_counts: Sequence[int], rules: StageRules) -> tuple[list[State], list[float]]:
    """The states that can be reached, and each move's source, target, mode and load in one flat list."""
    states: list[State] = [(0,) * len(mode_counts)]
    modes_before = [0, *itertools.accumulate(mode_counts)]
    # A state is looked up by a code with one digit for each unit, so that a move is an addition.
    places = [math.prod(count + 1 for count in mode_counts[:at]) for at in range(len(mode_counts))]
    codes, numbers, moves = [0], {0: 0}, list[float]()
    for source, (state, code) in enumerate(zip(states, codes, strict=True)):  # they grow on the way
        for position, mode, load in _moves(state, mode_counts, rules):
            moved = code + (mode - state[position]) * places[position]
            if (target := numbers.setdefault(moved, len(codes))) == len(codes):
                codes.append(moved)
                states.append((*state[:position], mode, *state[position + 1 :]))
            moves += source, target, modes_before[position] + (mode or state[position]) - 1, load
    return states, moves


def _moves(state: State, mode_counts: Sequence[int], rules: StageRules) -> Iterator[tuple[int, int, float]]:
    """Each change that can happen next: the unit's position, its new mode, and its load."""
    healthy = [position for position, mode in enumerate(state) if not mode]
    failed = [position for position, mode in enumerate(state) if mode]
    for position in failed[: rules.crews]:
        yield position, 0, _REPAIR
    if len(healthy) < rules.need:
        return
    for rank, position in enumerate(healthy):
        if load := 1.0 if rank < rules.need else rules.standby:
            for mode in range(1, mode_counts[position] + 1):
                yield position, mode, load
