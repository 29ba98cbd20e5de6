"""Asking for more precision, stretch by stretch, until every metric of a policy is within the tolerance."""

from collections.abc import Iterator, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from ramopt_plugins.semi_markov.curves import (
    DOWNTIME,
    EXTREMES,
    FAILURES,
    FINAL_DOWN,
    FINAL_UP,
    FINALS,
    MINUS_LEAST_UP,
    MOST_DOWN,
    SUMS,
    UPTIME,
)
from ramopt_plugins.semi_markov.march import Precision
from ramopt_plugins.semi_markov.polynomials import Array
from ramopt_plugins.semi_markov.process import Numbers, Policy, Process
from ramopt_plugins.semi_markov.stretches import Stretch, Stretches, Table, follow

MOST_SLOTS = 2000
NEGLIGIBLE = 1e-14  # a probability or a count below this needs no digits of its own
_LEVELS = 3
_ZOOM = 3  # a table of ages has this many closer ones
_ONE_AGE = 5  # the depth at which a stretch is solved at its very age
_TABLES_KEPT = 400
_POLICIES_KEPT = 4
_COLUMNS = 7  # of a summary
# For each column, the one that is its complement. Failures have none.
_PARTNERS = np.array([UPTIME, DOWNTIME, FAILURES, MINUS_LEAST_UP, MOST_DOWN, FINAL_UP, FINAL_DOWN])


@attrs.frozen(eq=False)
class Solution:
    """By policy: the summary, its errors, and which of them are too large."""

    values: Array
    errors: Array
    is_off: NDArray[np.bool_]


class Solver:
    def __init__(self, process: Process, tolerance: float) -> None:
        self._process, self._tolerance = process, tolerance
        self._renews = bool(process.is_restored.all())
        self._oldest = process.maintenance.rejuvenation * (process.slots - 1) * process.slot
        self._tables: dict[tuple[int, float, float], Table] = {}
        self._followed: dict[tuple[int, ...], tuple[Solution, list[Stretch]]] = {}
        self._negligible = np.full(_COLUMNS, NEGLIGIBLE)
        self._negligible[[DOWNTIME, UPTIME]] *= process.horizon

    def solve(self, policies: Sequence[Policy]) -> Solution:
        if self._renews:
            return self._look_up(Stretches(self._process, policies))[0]
        solutions = [self._follow(policy)[0] for policy in policies]
        return Solution(
            values=np.concatenate([solution.values for solution in solutions]),
            errors=np.concatenate([solution.errors for solution in solutions]),
            is_off=np.concatenate([solution.is_off for solution in solutions]),
        )

    def stretches(self, policy: Policy) -> list[Stretch]:
        if not self._renews:
            return self._follow(policy)[1]
        stretches = Stretches(self._process, [policy])
        _, levels, depths = self._look_up(stretches)
        by_row = {
            int(row): table.stretch(stretches.ages[row])
            for table, rows in self._by_table(stretches.ages, levels, depths, np.arange(len(levels)))
            for row in rows
        }
        return [by_row[row] for row in range(len(levels))]

    def _follow(self, policy: Policy) -> tuple[Solution, list[Stretch]]:
        if (known := self._followed.get(tuple(policy))) is not None:
            return known
        for level in range(_LEVELS):
            precision = Precision.at_level(self._tolerance, level)
            stretches, values, errors = follow(self._process, precision, policy)
            is_resolved = np.array([stretch.curves.is_resolved for stretch in stretches])
            solution, _ = self._judge(Stretches(self._process, [policy]), values, errors, is_resolved)
            if not solution.is_off.any() or not is_resolved.all():
                break
        _keep(self._followed, tuple(policy), (solution, stretches), _POLICIES_KEPT)
        return solution, stretches

    def _look_up(self, stretches: Stretches) -> tuple[Solution, Numbers, Numbers]:
        """Also the level of precision that each stretch took, and the depth of its table."""
        ages, kinds = stretches.ages, stretches.kinds
        is_ever_old = np.logical_or.reduceat(ages > 0, stretches.firsts).repeat(stretches.counts)
        levels, depths = np.zeros(len(ages), np.intp), np.where(is_ever_old, 0, _ONE_AGE)
        values, of_solving, of_ages = np.empty((3, len(ages), _COLUMNS))
        is_resolved, unsettled = np.empty(len(ages), bool), np.arange(len(ages))
        while True:
            for table, rows in self._by_table(ages, levels, depths, unsettled):
                values[rows], of_solving[rows], of_ages[rows] = table.look_up(ages[rows], kinds[rows])
                is_resolved[rows] = table.curves.is_resolved
            solution, is_blamed = self._judge(stretches, values, of_solving + of_ages, is_resolved)
            closer = (is_blamed & (of_ages > of_solving)).any(axis=1) | (~is_resolved & (depths < _ONE_AGE))
            finer = is_blamed.any(axis=1) & ~closer & is_resolved & (levels + 1 < _LEVELS)
            unsettled = np.flatnonzero(closer | finer)
            if not len(unsettled):
                return solution, levels, depths
            levels = levels + finer
            depths = np.where(is_resolved, depths + closer, _ONE_AGE)

    def _by_table(
        self, ages: Array, levels: Numbers, depths: Numbers, rows: Numbers
    ) -> Iterator[tuple[Table, Any]]:
        """Which table serves a stretch depends on nothing but its own policy."""
        ages, depths, windows = ages[rows], depths[rows], float(_ZOOM) ** depths[rows]
        spans = np.where(depths < _ONE_AGE, self._oldest / windows, 0.0)
        window = np.minimum((ages / (self._oldest or 1) * windows) // 1, windows - 1)
        youngest = np.where(depths < _ONE_AGE, window * spans, ages)
        keys = youngest + 1j * (levels[rows] * (_ONE_AGE + 1) + depths)
        waiting = np.ones(len(rows), bool)
        while waiting.any():
            first = int(waiting.argmax())
            level, low, high = int(levels[rows[first]]), youngest[first], youngest[first] + spans[first]
            if (table := self._tables.get((level, low, high))) is None:
                table = Table(self._process, Precision.at_level(self._tolerance, level), low, high)
                _keep(self._tables, (level, low, high), table, _TABLES_KEPT)
            served = keys == keys[first]
            waiting &= ~served
            yield table, rows[served]

    def _judge(
        self, stretches: Stretches, values: Array, errors: Array, is_resolved: NDArray[np.bool_]
    ) -> tuple[Solution, NDArray[np.bool_]]:
        """The policies' summaries from those of their stretches, and the errors that are to blame."""
        totals, shares, doubts = _add_up(stretches, values, errors)
        sizes = np.abs(totals)
        # Of two chances that add up to 1, the smaller decides both.
        is_smaller = sizes <= sizes[:, _PARTNERS]
        allowed = np.where(is_smaller, self._tolerance * np.maximum(sizes, self._negligible), np.inf)
        is_off = doubts > allowed
        fair_shares = np.where(is_off, allowed, np.inf)
        fair_shares[:, SUMS] /= stretches.counts[:, None]
        is_blamed = shares > fair_shares.repeat(stretches.counts, axis=0)
        is_off |= ~np.logical_and.reduceat(is_resolved, stretches.firsts)[:, None]
        return Solution(totals, doubts, is_off), is_blamed


def _add_up(stretches: Stretches, values: Array, errors: Array) -> tuple[Array, Array, Array]:
    """Each policy's summary, each stretch's share of its error, and that error."""
    firsts, counts = stretches.firsts, stretches.counts
    lasts = firsts + counts - 1
    totals = np.add.reduceat(values, firsts)
    totals[:, EXTREMES] = np.maximum.reduceat(values[:, EXTREMES], firsts)
    totals[:, FINALS] = values[lasts, FINALS]
    shares = np.zeros_like(errors)
    shares[:, SUMS] = errors[:, SUMS]
    shares[lasts, FINALS] = errors[lasts, FINALS]
    # A stretch puts an extreme in doubt only as far as it may pass what another surely reaches.
    at_least = np.maximum.reduceat((values - errors)[:, EXTREMES], firsts).repeat(counts, axis=0)
    at_most = np.minimum((values + errors)[:, EXTREMES], (1, 0))
    shares[:, EXTREMES] = (at_most - at_least) / 2
    doubts = np.add.reduceat(shares, firsts)
    doubts[:, EXTREMES] = np.maximum.reduceat(shares[:, EXTREMES], firsts)
    return totals, shares, doubts


def _keep(memory: dict[Any, Any], key: Any, value: Any, most: int) -> None:
    memory[key] = value
    for old in list(memory)[:-most]:
        memory.pop(old, None)
