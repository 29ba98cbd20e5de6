"""What all the designs of a stage cost, use and give, as arrays. Independent units need no chain."""

import functools
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ramopt_plugins.kronecker.stage import Array, Stage, Units

Counts = NDArray[np.intp]


class Designs:
    """`counts` has a row for each design and a column for each of the stage's units."""

    def __init__(self, stage: Stage, listed: Sequence[Units] | None = None) -> None:
        """Without a list, it has all the stage's designs, in the order of its variable's values."""
        self._stage, self._names = stage, list(stage.units)
        if listed is None:
            copies = tuple(unit.copies for unit in stage.units.values())
            self.counts = _all_counts(copies, stage.rules.need, stage.most_units)
        else:
            self.counts = np.array([[units.count(name) for name in self._names] for units in listed], np.intp)

    def __len__(self) -> int:
        return len(self.counts)

    def units(self, row: int) -> Units:
        """That design, as a value of the stage's variable."""
        counts = zip(self._names, self.counts[row].tolist(), strict=True)
        return tuple([name for name, count in counts for _ in range(count)])

    @functools.cached_property
    def cost(self) -> Array:
        return self._summed([unit.cost for unit in self._stage.units.values()])

    @functools.cached_property
    def resources(self) -> Array:
        """A column for each of the model's resources."""
        return self._summed([unit.resources for unit in self._stage.units.values()])

    @functools.cached_property
    def log_availability(self) -> Array:
        stage, rules = self._stage, self._stage.rules
        spares = self.counts.sum(axis=1) - rules.need
        is_independent = (spares == 0) | ((rules.standby == 1) & (spares < (rules.crews or np.inf)))
        down_odds = np.array([unit.down_odds for unit in stage.units.values()])
        with np.errstate(all="ignore"):
            logs = -np.log1p(_odds_of_a_stop(self.counts, down_odds, rules.need))
        for row in np.flatnonzero(~(is_independent & np.isfinite(logs))).tolist():
            logs[row] = stage.chain(self.units(row)).log_availability
        return np.asarray(logs)

    def _summed(self, by_unit: ArrayLike) -> Array:
        return np.asarray(self.counts @ np.array(by_unit, float))


def _odds_of_a_stop(counts: Counts, down_odds: Array, need: int) -> Array:
    """Unavailability over availability, if each unit fails and is repaired whatever the others do.

    Such a chain is reversible. So that nothing fails in a stage that is down only cuts off the states with
    fewer than `need` - 1 healthy units, and the others keep their odds.
    """
    up, down = 1 / (1 + down_odds), down_odds / (1 + down_odds)
    if need == 1:
        log_all_down = counts @ -np.log1p(1 / np.maximum(down_odds, 1e-308))
        has_perfect_unit = counts[:, down_odds == 0].any(axis=1)
        return np.where(has_perfect_unit, 0.0, np.exp(log_all_down) / -np.expm1(log_all_down))
    by_healthy = np.zeros((len(counts), need + 1))  # the last is for `need` or more
    by_healthy[:, 0] = 1
    for column, installed in enumerate(counts.T):
        for copy in range(installed.max()):
            has_copy = installed > copy
            before = by_healthy[has_copy]
            after = before * down[column]
            after[:, 1:] += before[:, :-1] * up[column]
            after[:, -1] += before[:, -1] * up[column]
            by_healthy[has_copy] = after
    odds: Array = by_healthy[:, -2] / by_healthy[:, -1]
    return odds


@functools.lru_cache(maxsize=256)
def _all_counts(copies: tuple[int, ...], fewest: int, most: int) -> Counts:
    counts, room = np.zeros((1, 0), np.intp), sum(copies)
    for offered in copies:
        room -= offered
        options = np.arange(min(offered, most), -1, -1)
        sizes = counts.sum(axis=1)[:, None] + options
        rows, taken = np.nonzero((sizes <= most) & (sizes + room >= fewest))
        counts = np.column_stack([counts[rows], options[taken]])
    counts = counts[np.argsort(counts.sum(axis=1), kind="stable")]
    counts.flags.writeable = False
    return counts
