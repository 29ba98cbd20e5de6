"""The states and moves of a stage's chain. They do not depend on the rates, so like designs share them."""

import functools
import itertools
import math
import operator
from collections.abc import Sequence

import attrs
import numpy as np
from numpy.typing import NDArray

from ramopt_plugins.kronecker.equipment import StageRules

Array = NDArray[np.float64]
Groups = tuple[tuple[int, int], ...]  # of units that are counted together: how many, and how many modes each
State = tuple[int, ...]  # for each mode of each group, how many units have failed in it


@attrs.frozen(eq=False)
class Layout:
    """Each move has its failure mode, counted through all the groups, and its pace.

    That is the load on the group's healthy units for a failure, and minus the crews at work for a repair.
    """

    sources: NDArray[np.intp]
    targets: NDArray[np.intp]
    modes: NDArray[np.intp]
    paces: Array
    is_down: NDArray[np.bool_]

    def rates(self, failure_rates: Array, repair_rates: Array) -> Array:
        return self.paces * np.where(self.paces < 0, -repair_rates[self.modes], failure_rates[self.modes])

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


@functools.lru_cache(maxsize=1024)
def layout_of(groups: Groups, rules: StageRules) -> Layout:
    states, moves = explore(groups, rules)
    sources, targets, modes = (np.array(moves[column::4], np.intp) for column in range(3))
    spares = sum(count for count, _ in groups) - rules.need
    is_down = np.array([sum(state) > spares for state in states])
    return Layout(sources, targets, modes, np.array(moves[3::4], float), is_down)


def explore(groups: Groups, rules: StageRules) -> tuple[list[State], list[float]]:
    """The states that can be reached, and each move's source, target, mode and pace in one flat list."""
    ends = list(itertools.accumulate(modes for _, modes in groups))
    spans = [(count, range(end - modes, end)) for (count, modes), end in zip(groups, ends, strict=True)]
    states: list[State] = [(0,) * ends[-1]]
    # A state is looked up by a code with one digit for each mode, so that a move is an addition.
    places = [1, *itertools.accumulate((count + 1 for count, modes in spans for _ in modes), operator.mul)]
    most_failed = sum(count for count, _ in groups) - rules.need + 1
    codes, numbers, moves = [0], {0: 0}, list[float]()
    for source, (state, code) in enumerate(zip(states, codes, strict=True)):  # they grow on the way
        changes = _repairs(state, rules.crews or most_failed)
        if sum(state) < most_failed:
            changes += _failures(state, spans, rules)
        for mode, pace in changes:
            step = 1 if pace > 0 else -1
            moved = code + step * places[mode]
            if (target := numbers.setdefault(moved, len(codes))) == len(codes):
                codes.append(moved)
                states.append((*state[:mode], state[mode] + step, *state[mode + 1 :]))
            moves += source, target, mode, pace
    return states, moves


def most_states(groups: Groups, need: int) -> int:
    """How many states there are if every unit can fail, counted without listing them."""
    by_failed = [1] + [0] * (sum(count for count, _ in groups) - need + 1)
    for count, modes in groups:
        ways = [math.comb(failed + modes - 1, failed) for failed in range(1, count + 1)]
        for failed in range(len(by_failed) - 1, 0, -1):
            by_failed[failed] += sum(map(operator.mul, ways, by_failed[failed - 1 :: -1]))
    return sum(by_failed)


def _repairs(state: State, crews: int) -> list[tuple[int, float]]:
    repairs: list[tuple[int, float]] = []
    for mode, failed in enumerate(state):
        if failed and crews:
            at_work = min(failed, crews)
            crews -= at_work
            repairs.append((mode, -at_work))
    return repairs


def _failures(state: State, spans: Sequence[tuple[int, range]], rules: StageRules) -> list[tuple[int, float]]:
    failures, wanted = list[tuple[int, float]](), rules.need
    for count, modes in spans:
        healthy = count - sum(state[modes.start : modes.stop])
        running = min(healthy, wanted)
        wanted -= running
        if load := running + rules.standby * (healthy - running):
            failures += [(mode, load) for mode in modes]
    return failures
