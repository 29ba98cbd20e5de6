"""The mean time to the first time down, while the maintenance goes on for ever.

A stretch, a switch and a whole cycle are each a matrix of chances, over the up states and two more that are
never left: down, and a clock. Every up state leaks into the clock at a rate too small to matter, so what the
clock holds is the time spent up. Nothing is subtracted, so the chance of going down keeps its digits.
"""

import functools
import math
from collections.abc import Sequence

import numpy as np

from ramopt import Finding, InputError, StateSpace
from ramopt_plugins.switching.calendar import Array, Calendar
from ramopt_plugins.switching.chances import exponentials, in_turn, rounded
from ramopt_plugins.switching.cycles import Cycle, cycles
from ramopt_plugins.switching.process import Process

MOST_UP_STATES = 400
_MOST_MAINTENANCES = 200_000
_MOST_WORK = 2e10  # in multiplications, for the products of one cycle
_PRODUCTS_IN_A_STRETCH = 30
_NUMBERS_AT_ONCE = 500_000
_LEAK = 1e-100  # in the longest interval
_AGREEMENT = 2e-7
_DOWN, _CLOCK = -2, -1


def mean_time_to_failure(process: Process) -> float:
    if not process.is_up[process.initial]:
        return 0.0
    steps, earlier = _Steps(process), math.nan
    most_products = _MOST_WORK / steps.size**3
    timings = [(kind.first, kind.interval) for kind in process.kinds]
    for cycle in cycles(timings, min(_MOST_MAINTENANCES, most_products)):
        if _PRODUCTS_IN_A_STRETCH * len(np.unique(rounded(cycle.calendar.lengths))) > 4 * most_products:
            break
        life = _mean_life(steps, cycle)
        if cycle.is_exact:
            return life
        is_covered = cycle.is_mixed or life < cycle.calendar.starts[-1]
        if is_covered and math.isclose(life, earlier, rel_tol=_AGREEMENT):
            return life
        earlier = life
    message = (
        "the kinds take too many maintenances to repeat their pattern, so mttf would not have six digits."
    )
    mend = "Make each interval a small multiple of the shortest, and start them all within a few intervals."
    raise InputError(Finding("maintenance", f"{message} {mend}"))


class _Steps:
    def __init__(self, process: Process) -> None:
        self._process, self._ups = process, np.flatnonzero(process.is_up)
        self.size = len(self._ups) + 2
        self._numbers = np.where(process.is_up, process.is_up.cumsum() - 1, self.size + _DOWN)
        self.initial = int(self._numbers[process.initial])
        self._longest = max(kind.interval for kind in process.kinds)
        self.leak = _LEAK / self._longest
        self._switch = functools.cache(self._build_switch)

    def through(self, calendar: Calendar, first: int, end: int) -> Array:
        """Some stretches in turn, each with the switch that ends it."""
        whole, at_once = np.eye(self.size), max(_NUMBERS_AT_ONCE // self.size**2, 1)
        known: dict[float, Array] = {}
        for start in range(first, end, at_once):
            some = slice(start, min(start + at_once, end))
            lengths, places = np.unique(rounded(calendar.lengths[some]), return_inverse=True)
            if len(known) > 20 * at_once:
                known.clear()
            if new := [length for length in lengths.tolist() if length not in known]:
                known.update(zip(new, exponentials(self._rates, np.array(new), self._longest), strict=True))
            stretches = np.array([known[length] for length in lengths.tolist()])[places]
            switches = np.array([self._switch(due) for due in calendar.due[some]])
            whole = in_turn(whole, _product(in_turn(stretches, switches)))
        return whole

    @functools.cached_property
    def _rates(self) -> Array:
        arrows, rates = self._process.transitions, np.zeros((self.size, self.size))
        from_up = arrows.weights * self._process.is_up[arrows.sources]
        np.add.at(rates, (self._numbers[arrows.sources], self._numbers[arrows.targets]), from_up)
        rates[:_DOWN, _CLOCK] = self.leak
        return rates

    def _build_switch(self, due: Sequence[int]) -> Array:
        kinds = [self._process.kinds[number] for number in due]
        failure, success = 0.0, 1.0
        for kind in kinds:
            failure += success * kind.failure_probability
            success *= 1 - kind.failure_probability
        chances = np.eye(self.size)
        for row, state in enumerate(self._ups.tolist()):
            after = np.eye(1, self._process.size, state)[0]
            for kind in kinds:
                after = kind.applied_to(after)
            chances[row] = success * np.bincount(self._numbers, after, self.size)
        chances[:_DOWN, _DOWN] += failure
        return chances


def _product(matrices: Array) -> Array:
    while len(matrices) > 1:
        paired = len(matrices) // 2 * 2
        matrices = np.concatenate([in_turn(matrices[:paired:2], matrices[1:paired:2]), matrices[paired:]])
    only: Array = matrices[0]
    return only


def _mean_life(steps: _Steps, cycle: Cycle) -> float:
    lead_in = steps.through(cycle.calendar, 0, cycle.first)[steps.initial]
    each_cycle = steps.through(cycle.calendar, cycle.first, len(cycle.calendar.due))[:_DOWN]
    # A chain that leaves each state at its chances over its time in a cycle has the same mean life.
    rates = each_cycle[:, :_CLOCK] / (each_cycle[:, _CLOCK:] / steps.leak)
    sources, targets = rates.nonzero()
    states = [{"state": number} for number in range(steps.size - 1)]
    chain = StateSpace.from_transitions(
        sources, targets, rates[sources, targets], states=states, initial=lead_in[:_CLOCK]
    )
    is_down = np.arange(len(states)) == len(states) - 1
    return float(lead_in[_CLOCK]) / steps.leak + chain.mean_first_passage(is_down)
