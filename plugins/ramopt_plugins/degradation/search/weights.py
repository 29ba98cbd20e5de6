"""The weights of broken rules. Each rises while its rule is broken, and sinks slowly while it is kept."""

from typing import Any

import numpy as np

from ramopt_plugins.degradation.horizon import LATER_MISSES, Horizon
from ramopt_plugins.degradation.passes import Pass
from ramopt_plugins.degradation.search.board import products_of
from ramopt_plugins.degradation.search.records import Board

_LAST_FIRMNESS = 1.3  # the least weights all rise in step, until that of the stores is this
_WEAR = 2.0  # at first, for a batch's wear beyond the limit
_RISE, _SINK = 0.04, 0.003  # in one round
_HASTE = 3  # how much faster they rise at the end
_REMEMBERED = 0.2  # of the weights at the end of an earlier pass
_MOST = 1e9  # times the least


class Weights:
    """Shortfall and overflow are allowed, so their weights stop at their prices."""

    def __init__(self, board: Board, horizon: Horizon, scale: float, how: Pass) -> None:
        self._board, self._horizon, self._scale, self._how = board, horizon, scale, how
        self._units = board.lines[: len(horizon.network.units)]
        flows = np.abs(board.shares) * board.slots["most"][board.works["line"], :1]
        typical = flows.sum(axis=0) / np.maximum((flows > 0).sum(axis=0), 1)
        typical[typical == 0] = max(unit.batch_max for unit in horizon.network.units.values())
        self._typical = typical[:, None]  # what a batch makes or takes of each material
        later = np.where(np.arange(board.stock.shape[1]) > horizon.counted_steps, LATER_MISSES, 1.0)
        self._overflow_prices = horizon.price("overflow") * later
        self._prepare_storage()
        self._prepare_wear()
        self._prepare_losses(later)
        self.adapt(0.0)

    def adapt(self, progress: float) -> None:
        board, how = self._board, self._how
        firmer = (_LAST_FIRMNESS / how.firmness) ** progress
        scale = firmer * self._scale
        least, crumb = how.firmness * scale / self._typical, 1e-6 * self._typical
        rise = _RISE * (1 + _HASTE * progress**3)
        lack = np.maximum(-board.stock, 0)
        overflow = np.maximum(board.stock - board.materials["capacity"][:, None], 0)
        _adapt(board.lack_weights, lack > crumb, least + self._storage, _MOST * least + self._storage, rise)
        _adapt(board.overflow_weights, overflow > crumb, least, self._overflow_prices, rise)
        board.run["most_relief"] = (board.lack_weights * lack + board.overflow_weights * overflow).sum()
        least = firmer * self._least_for_wear
        _adapt(self._units["excess_weight"], self._units["excess"] > 0, least, _MOST * least, rise)
        least = how.loss * scale / self._typical[self._products]
        is_lost = self._lost > crumb[self._products]
        _adapt(self._lost_weights, is_lost, least, self._lost_prices, rise)
        self._lost_values[:] = self._storage_of_lost + self._lost_weights

    def learn_from(self, earlier: "Weights") -> None:
        for own, learnt in zip(self._all(), earlier._all(), strict=True):
            own[:] = _REMEMBERED * learnt
        self.adapt(0.0)

    def _all(self) -> tuple[Any, ...]:
        board = self._board
        return board.lack_weights, board.overflow_weights, self._units["excess_weight"], self._lost_weights

    def _prepare_storage(self) -> None:
        """Storage is priced linearly, and a negative stock must not earn by that."""
        horizon, period = self._horizon, self._horizon.network.steps_per_period
        self._storage = np.zeros(self._board.stock.shape)
        for row, name in zip(self._storage, horizon.network.stocked, strict=True):
            row[period : horizon.counted_steps + 1 : period] = max(horizon.price(f"stock.{name}"), 0)

    def _prepare_wear(self) -> None:
        deviation, least = self._horizon.plant.wear.deviation, []
        for unit, operations in zip(self._units, self._horizon.network.on_unit.values(), strict=True):
            wears = [operation.wear_mean + deviation[operation] for operation in operations]
            most = max(wears, default=0) or 1.0
            price = max(abs(unit["maintenance_price"]) / unit["limit"], abs(unit["wear_price"]))
            least.append(_WEAR * (price + self._scale / most))
            unit["largest_saving"] = 2 * most * abs(unit["wear_price"])
        self._least_for_wear = np.array(least)

    def _prepare_losses(self, later: Any) -> None:
        board, horizon, network = self._board, self._horizon, self._horizon.network
        period, products = network.steps_per_period, products_of(horizon)
        self._products = [network.stocked.index(name) for name in products]
        self._lost = board.slots["batch"][len(network.units) :, period - 1 :: period]
        self._lost_values = board.values[len(horizon.works) :, period - 1 :: period]
        self._storage_of_lost, self._lost_weights = self._lost_values.copy(), np.zeros(self._lost.shape)
        # Demand is served first, so it must not pay to keep a product back for a task that makes more of it.
        shares = [min(task.inputs.get(name, 1.0) for task in network.tasks.values()) for name in products]
        self._lost_prices = horizon.price("shortfall") * later[period:-1:period] / np.array(shares)[:, None]


def _adapt(weights: Any, is_broken: Any, least: Any, most: Any, rise: float) -> None:
    weights *= np.where(is_broken, 1 + rise, 1 - _SINK)
    np.minimum(np.maximum(weights, least), most, out=weights)
