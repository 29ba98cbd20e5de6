"""The states and moves of a stage's chain. They do not depend on the rates, so like designs share them."""

import functools
import itertools
import math
import operator

import attrs
import numpy as np
from numpy.typing import NDArray

from ramopt_plugins.kronecker.equipment import StageRules

Array = NDArray[np.float64]
Indices = NDArray[np.intp]
Groups = tuple[tuple[int, int], ...]  # of units that are counted together: how many, and how many modes each
States = NDArray[np.int16]  # for each state, and each mode of each group, how many units have failed in it


@attrs.frozen(eq=False)
class Layout:
    """States are numbered by their levels, the numbers of failed units. So those that are down come last.

    Moves stand in the order of their sources.
    Each has its failure mode, counted through all the groups, and its pace. That is the load on the
    group's healthy units for a failure, and minus the crews at work for a repair.
    """

    states: States
    sources: Indices
    targets: Indices
    modes: Indices
    paces: Array
    is_down: NDArray[np.bool_]
    up_levels: list[int]  # how many up states each level has

    def rates(self, failure_rates: Array, repair_rates: Array) -> Array:
        return self.paces * np.where(self.paces < 0, -repair_rates[self.modes], failure_rates[self.modes])

    @functools.cached_property
    def detours(self) -> tuple[Indices, Indices]:
        """Each pair of a move into a down state and a move out of that state."""
        (stops,) = self.is_down[self.targets].nonzero()
        first_moves = self.sources.searchsorted(np.arange(len(self.is_down) + 1))
        firsts, ends = first_moves[self.targets[stops]], first_moves[self.targets[stops] + 1]
        ways_out = ends - firsts
        restarts = np.arange(ways_out.sum()) + (ends - ways_out.cumsum()).repeat(ways_out)
        return stops.repeat(ways_out), restarts


@functools.lru_cache(maxsize=1024)
def layout_of(groups: Groups, rules: StageRules) -> Layout:
    spares = sum(count for count, _ in groups) - rules.need
    states, failed = _candidates(groups, spares + 1)
    levels = failed.sum(axis=1)
    paces = _paces(groups, rules, states, failed, levels <= spares)
    sources, slots = np.nonzero(paces)
    targets = _targets(groups, states, sources, slots)
    paces, modes = paces[sources, slots], slots % max(states.shape[1], 1)
    if not rules.standby and spares and not (is_reached := _reached(len(states), sources, targets)).all():
        numbers, kept = is_reached.cumsum() - 1, is_reached[sources]
        states, levels, paces, modes = states[is_reached], levels[is_reached], paces[kept], modes[kept]
        sources, targets = numbers[sources[kept]], numbers[targets[kept]]
    up_levels = np.bincount(levels)[: spares + 1].tolist()
    return Layout(states, sources, targets, modes, paces, levels > spares, up_levels)


def most_states(groups: Groups, need: int) -> int:
    """How many states there are if every unit can fail, counted without listing them."""
    by_failed = [1] + [0] * (sum(count for count, _ in groups) - need + 1)
    for count, modes in groups:
        ways = [math.comb(failed + modes - 1, failed) for failed in range(1, count + 1)]
        for failed in range(len(by_failed) - 1, 0, -1):
            by_failed[failed] += sum(map(operator.mul, ways, by_failed[failed - 1 :: -1]))
    return sum(by_failed)


def _candidates(groups: Groups, most_failed: int) -> tuple[States, Indices]:
    """Every state with no more than so many failed units, by level; and the failed units of each group."""
    by_kind = {(count, modes): _of_one_group(min(count, most_failed), modes) for count, modes in set(groups)}
    alone = [by_kind[group] for group in groups]
    levels = np.zeros(1, np.intp)
    picks: list[Indices] = []  # for each group so far, its own state in each joint one
    for _, failed in alone:
        earlier, added = np.nonzero(levels[:, None] + failed <= most_failed)
        levels = levels[earlier] + failed[added]
        picks = [*(pick[earlier] for pick in picks), added]
    order = np.lexsort([*picks, levels])
    picked = [(states, failed, pick[order]) for (states, failed), pick in zip(alone, picks, strict=True)]
    joint_states = np.concatenate([states[pick] for states, _, pick in picked], axis=1)
    failed_by_group = np.array([failed[pick] for _, failed, pick in picked]).T
    return joint_states, failed_by_group


def _of_one_group(most_failed: int, modes: int) -> tuple[States, Indices]:
    ways = [
        way
        for failed in range(most_failed + 1)
        for way in itertools.combinations_with_replacement(range(modes), failed)
    ]
    states = np.zeros((len(ways), modes), np.int16)
    for row, way in enumerate(ways):
        for mode in set(way):
            states[row, mode] = way.count(mode)
    return states, np.array([len(way) for way in ways])


def _paces(
    groups: Groups, rules: StageRules, states: States, failed: Indices, is_up: NDArray[np.bool_]
) -> Array:
    """For each state, those of each mode's repair and then of each mode's failure."""
    counts, modes = zip(*groups, strict=True)
    healthy = np.array(counts) - failed
    running = _first(rules.need, healthy)
    loads = (running + rules.standby * (healthy - running)) * is_up[:, None]
    at_work = _first(rules.crews, states) if rules.crews else states
    return np.concatenate([-at_work, np.repeat(loads, modes, axis=1)], axis=1)


def _first(wanted: int, counts: States | Indices) -> Indices:
    """How many each column gives, if so many are taken from the left of each row."""
    before = counts.cumsum(axis=1, dtype=np.intp) - counts
    return np.asarray(np.minimum(np.maximum(min(wanted, 2**31) - before, 0), counts))


def _targets(groups: Groups, states: States, sources: Indices, slots: Indices) -> Indices:
    """A state is looked up by a code with one digit for each mode, so that a move is an addition."""
    digits = (count + 1 for count, modes in groups for _ in range(modes))
    *places, codes_end = itertools.accumulate(digits, operator.mul, initial=1)
    steps = np.array([*(-place for place in places), *places], np.int64 if codes_end < 2**63 else object)
    codes = states @ steps[len(places) :]
    order = codes.argsort()
    target_codes = codes[sources] + steps[slots]
    return np.asarray(order[codes[order].searchsorted(target_codes)])


def _reached(count: int, sources: Indices, targets: Indices) -> NDArray[np.bool_]:
    """A cold spare fails only once it runs, so some states may never come about."""
    is_reached = np.zeros(count, bool)
    is_reached[0] = True
    before, reached = 0, 1
    while before < reached < count:
        is_reached[targets[is_reached[sources]]] = True
        before, reached = reached, int(np.count_nonzero(is_reached))
    return is_reached
