"""Which moves to make together, if their effects add up: a knapsack with one choice from each group.

A row holds a change of the objective and then of each limit's excess.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ramopt._search.polishing.trials import Array

BREACH_PRICE = 1e4  # of passing a limit by one usual effect, in usual effects on the objective
_LARGEST_EFFECT = 1e8
_MOVES_OF_A_GROUP = 12
_MOVES_IN_PAIRS = 150
_ROUNDING = 1e-9


class Knapsack:
    """`effects` has a table for each group, whose first row is to stay. `outputs` are those of staying."""

    def __init__(self, effects: Sequence[Array], outputs: Array) -> None:
        sizes = np.abs(np.vstack(effects)).T
        # Each output is measured in its own usual effect, so 1e-12 and 1e9 are alike.
        self._scales = np.array([np.median(size[size > 0]) if size.any() else 1.0 for size in sizes])
        self._effects = [self._scaled(table) for table in effects]
        self._outputs = self._scaled(np.concatenate([[0.0], outputs[1:]]))
        self.prices = self._prices()
        priced = [table @ self.prices for table in self._effects]
        self.regrets = [values - values.min() for values in priced]

    def _scaled(self, rows: Array) -> Array:
        with np.errstate(over="ignore"):
            return np.asarray(rows / self._scales).clip(-_LARGEST_EFFECT, _LARGEST_EFFECT)

    def _prices(self) -> Array:
        """1 for the objective, and each limit's Lagrange multiplier where moves may be made in part."""
        from scipy import sparse
        from scipy.optimize import linprog

        rows, limits = np.vstack(self._effects), len(self._outputs) - 1
        if not limits:
            return np.ones(1)
        owners = np.repeat(np.arange(len(self._effects)), [len(table) for table in self._effects])
        shape = (len(self._effects), len(rows) + limits)
        one_of_each = sparse.csr_matrix((np.ones(len(rows)), (owners, np.arange(len(rows)))), shape=shape)
        # The unknowns are each move's share, and then each limit's breach.
        costs = np.concatenate([rows[:, 0], np.full(limits, BREACH_PRICE)])
        uses = np.hstack([rows[:, 1:].T, -np.eye(limits)])
        room = -self._outputs[1:]
        solved = linprog(costs, A_ub=uses, b_ub=room, A_eq=one_of_each, b_eq=np.ones(len(self._effects)))
        multipliers = -solved.ineqlin.marginals if solved.success else (self._outputs[1:] > 0)
        return np.concatenate([[1.0], multipliers])

    def plans(self) -> tuple[Any, Array]:
        """The ways to choose from all groups with the least regret, and the outputs that they promise."""
        width = min(max(15_000 // len(self._effects), 100), 1000)
        mixer = np.sqrt(np.arange(2, len(self._outputs) + 1) + np.pi)
        totals, regret, steps = self._outputs[None], np.zeros(1), []
        for table, regrets in zip(self._effects, self.regrets, strict=True):
            offered = np.argsort(regrets, kind="stable")[:_MOVES_OF_A_GROUP]
            sums = (regret[:, None] + regrets[offered]).ravel()
            order = np.argsort(sums, kind="stable")[: 3 * width]
            parents, moves = order // len(offered), offered[order % len(offered)]
            totals = totals[parents] + table[moves]
            # Of plans that use the limits alike, only the first can be the best.
            use_keys = (totals[:, 1:] @ mixer).round(8)
            _, firsts = np.unique(use_keys, return_index=True)
            kept = np.sort(firsts)[:width]
            totals, regret = totals[kept], sums[order[kept]]
            steps.append((parents[kept], moves[kept]))
        plans, at = np.empty((len(totals), len(steps)), int), np.arange(len(totals))
        for group, (parents, moves) in reversed(list(enumerate(steps))):
            plans[:, group], at = moves[at], parents[at]
        return plans, totals

    def pairs(self, count: int) -> Any:
        """The best plans that move two groups. They still hold where effects hardly add up."""
        groups = np.concatenate([np.full(len(table) - 1, at) for at, table in enumerate(self._effects)])
        moves = np.concatenate([np.arange(1, len(table)) for table in self._effects])
        rows = np.vstack([table[1:] for table in self._effects])
        offered = np.argsort(rows @ self.prices, kind="stable")[:_MOVES_IN_PAIRS]
        one, other = (offered[side] for side in np.nonzero(groups[offered, None] < groups[offered]))
        chosen = self.promising(self._outputs + rows[one] + rows[other])[:count]
        plans = np.zeros((len(chosen), len(self._effects)), int)
        for side in (one[chosen], other[chosen]):
            plans[np.arange(len(chosen)), groups[side]] = moves[side]
        return plans

    def promising(self, totals: Array) -> Any:
        """The rows that beat staying, best first."""
        breaches = np.maximum(totals[:, 1:] - _ROUNDING, 0).sum(axis=1)
        breach_now = np.maximum(self._outputs[1:] - _ROUNDING, 0).sum()
        is_cheaper = totals[:, 0] < -_ROUNDING
        is_better = (breaches < breach_now) | ((breaches == breach_now) & is_cheaper)
        order = np.lexsort((totals[:, 0], breaches))
        return order[is_better[order]]

    def surprise(self, promised: Array, outputs: Array) -> Array:
        """How much more of each limit a plan took than it promised."""
        return np.concatenate([[0.0], np.nan_to_num(self._scaled(outputs) - promised)[1:]])
