"""The least maintenance and final wear that a unit's batches call for."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from ramopt_plugins.degradation.bound.program import Program
from ramopt_plugins.degradation.bound.work import Jobs, add_total
from ramopt_plugins.degradation.recipe import Operation, Unit

_OVER_THE_LIMIT = 2e-6  # the replay's tolerance, and as much again for rounding here
_MOST_SUMS = 100_000


class Upkeep:
    def __init__(
        self, program: Program, name: str, unit: Unit, jobs: Sequence[Jobs], prices: Mapping[str, float]
    ) -> None:
        self._program, self._unit = program, unit
        self.jobs = [each for each in jobs if each.unit == name]
        self._limit = unit.wear_limit * (1 + _OVER_THE_LIMIT)
        self._final = program.amount(unit.wear_limit, min(unit.wear, unit.wear_reset), self._limit)
        stops = [kind.count for kind in self.jobs if kind.operation is None]
        self._stops, self._ever = add_total(program, stops), program.count(1)
        program.require([(self._stops, 1), (self._ever, -1)], least=0)
        for stop in stops:
            program.require([(stop, 1), (self._ever, -program.most(stop))], most=0)
        program.require([(self._final, 1), (self._ever, unit.wear - unit.wear_reset)], least=unit.wear)
        program.charge(self._stops, prices[f"maintenances.{name}"])
        program.charge(self._final, prices[f"final_wear.{name}"] / unit.wear_limit)

    def add_wear(self, wear: Mapping[Operation, float]) -> None:
        """For one point of the uncertainty set, at which the wear is never above the planned wear."""
        program, unit = self._program, self._unit
        first_peak = unit.wear + _fullest(wear.values(), self._limit - unit.wear)
        later_peak = unit.wear_reset + _fullest(wear.values(), self._limit - unit.wear_reset)
        peak = max(first_peak, later_peak)
        changes = defaultdict(list)
        for kind in self.jobs:
            change = wear[kind.operation] if kind.operation else unit.wear_reset - peak
            changes[kind.first].append((kind.count, -change))
        level = program.amount(unit.wear_limit, unit.wear, unit.wear)
        for period in sorted(changes):
            before, level = level, program.amount(unit.wear_limit, min(unit.wear, unit.wear_reset), peak)
            program.require([(level, 1), (before, -1), *changes[period]], least=0)
        program.require([(self._final, 1), (level, -1)], least=0)
        # Whole batches seldom fill a stretch, so a maintenance takes off less than the limit allows.
        added = [(kind.count, -wear[kind.operation]) for kind in self.jobs if kind.operation]
        taken_off = [(self._stops, later_peak - unit.wear_reset), (self._ever, first_peak - later_peak)]
        program.require([(self._final, 1), *added, *taken_off], least=unit.wear)


def _fullest(wears: Iterable[float], headroom: float) -> float:
    """The largest sum of whole batches' wear that fits, or the headroom if there are too many to try."""
    sums = np.zeros(1)
    for wear in sorted({each for each in wears if 0 < each <= headroom}, reverse=True):
        if len(sums) * (headroom / wear + 1) > _MOST_SUMS:
            return headroom
        sums = np.add.outer(sums, wear * np.arange(headroom // wear + 1)).ravel()
        sums = np.unique(sums[sums <= headroom])
    return min(float(sums[-1]) + _OVER_THE_LIMIT * headroom, headroom)
