"""The best Lagrangian bound: the simplex method over whole decisions (Dantzig and Wolfe, 1960).

The bound is computed from the prices alone, so it is true however poorly they were found.
"""

import math
from typing import Any, NamedTuple

import attrs
import numpy as np
from numpy.typing import NDArray

from ramopt_plugins.milp.sums.options import Array, Options, Places

_DEAREST = 1e7  # what a row's whole room may be worth, in the objective's range
_PIVOTS_PER_ROW = 25
_CLOSE = 1e-9
_LEAST_PIVOT = 1e-11


@attrs.frozen(eq=False)
class Dual:
    """`terms` mixes the cuts by `shares` and adds the rows at `prices`; `bound` is its least sum.

    `point` is the mix of `decisions` that solves the relaxation.
    """

    bound: float
    terms: Array
    shares: Array
    prices: Array
    point: Array
    decisions: list[Places]


class _Priced(NamedTuple):
    bound: float
    terms: Array
    prices: Array


def solve(options: Options, cuts: Array, rows: Array, cutoff: float) -> Dual:
    """The least, over mixes of decisions whose `rows` sum to at most 0, of the largest of the `cuts`."""
    cost, older_cuts = cuts[-1], len(cuts) - 1
    decision = options.best(cost)
    least = float(cost[decision].sum())
    best = _Priced(least, cost, np.zeros(older_cuts + len(rows)))
    # An older cut is a row too: how far it lies above the newest, which is paid for at its face value.
    sides = np.vstack([cuts[:-1] - cost, rows])
    if least >= cutoff or (sides[:, decision].sum(axis=1) <= 0).all():
        return _dual(best, older_cuts, [(1.0, decision)])
    most = min(cutoff, float(-options.least(-cuts).min()))
    span = most - least or abs(least) or 1.0
    rooms = np.concatenate([np.full(older_cuts, span), np.abs(options.least(rows))])
    rooms = np.where(rooms > 0, rooms, np.abs(sides).max(axis=1) + 1e-300)
    master = _Master(len(sides), older_cuts)
    for _ in range(_PIVOTS_PER_ROW * len(sides)):
        scaled_cost = (float(cost[decision].sum()) - least) / span
        scaled_sums = sides[:, decision].sum(axis=1) / rooms
        if not master.enter(scaled_cost, scaled_sums, decision):
            break
        prices = master.prices() * span / rooms
        prices[:older_cuts] /= max(prices[:older_cuts].sum(), 1.0)
        terms = _shares(prices, older_cuts) @ cuts + prices[older_cuts:] @ rows
        decision = options.best(terms)
        if (bound := float(terms[decision].sum())) > best.bound:
            best = _Priced(bound, terms, prices)
        scaled_gap = master.value() - (best.bound - least) / span
        if best.bound >= cutoff or scaled_gap <= _CLOSE:
            break
    row_prices = best.prices[older_cuts:]
    if row_prices.any() and options.least(row_prices @ rows) > 0:  # no decision meets even their mix
        best = best._replace(bound=math.inf)
    return _dual(best, older_cuts, master.mix() or [(1.0, decision)])


def _shares(prices: Array, older: int) -> Array:
    return np.append(prices[:older], max(1 - prices[:older].sum(), 0.0))


def _dual(best: _Priced, older: int, mix: list[tuple[float, Places]]) -> Dual:
    bound, terms, prices = best
    point, total = np.zeros(len(terms)), sum(share for share, _ in mix)
    for share, decision in mix:
        point[decision] += share / total
    return Dual(bound, terms, _shares(prices, older), prices[older:], point, [each for _, each in mix])


class _Master:
    """The cheapest mix of the decisions so far. It starts from a dear one that meets every row."""

    def __init__(self, rows: int, cuts: int) -> None:
        paid_excess = -1.0 * (np.arange(rows + 1) < cuts)
        self._spare = np.column_stack([np.eye(rows + 1, rows), paid_excess])
        self._spare_costs = np.append(np.zeros(rows), 1.0)
        self._basis = np.eye(rows + 1)
        self._basis[:-1, -1] = -1
        self._inverse: NDArray[Any] = np.linalg.inv(self._basis)
        self._costs = np.append(np.zeros(rows), _DEAREST)
        self._decisions: list[Places | None] = [None] * (rows + 1)

    def enter(self, cost: float, sums: Array, decision: Places) -> bool:
        if not self._pivot(cost, np.append(sums, 1.0), decision):
            return False
        for _ in range(2 * len(self._costs)):
            gains = self._costs @ self._inverse @ self._spare - self._spare_costs
            spare = int(gains.argmax())
            if gains[spare] <= _CLOSE or not self._pivot(
                self._spare_costs[spare], self._spare[:, spare], None
            ):
                break
        return True

    def prices(self) -> Array:
        prices: Array = np.maximum(-(self._costs @ self._inverse)[:-1], 0)
        return prices

    def value(self) -> float:
        return float(self._costs @ self._inverse[:, -1])

    def mix(self) -> list[tuple[float, Places]]:
        pairs = zip(self._inverse[:, -1].tolist(), self._decisions, strict=True)
        return [(share, decision) for share, decision in pairs if decision is not None and share > 0]

    def _pivot(self, cost: float, column: Array, decision: Places | None) -> bool:
        direction = self._inverse @ column
        blocking = np.flatnonzero(direction > _LEAST_PIVOT)
        if not len(blocking):
            return False
        longest_steps = np.maximum(self._inverse[blocking, -1], 0) / direction[blocking]
        leaving = int(blocking[longest_steps.argmin()])
        self._basis[:, leaving] = column
        try:
            self._inverse = np.linalg.inv(self._basis)
        except np.linalg.LinAlgError:
            return False
        self._costs[leaving], self._decisions[leaving] = cost, decision
        return True
