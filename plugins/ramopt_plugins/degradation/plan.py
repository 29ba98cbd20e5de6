"""A linear program of the whole demand table by amounts per period, with no order in time."""

import math
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pyomo.environ as pyo

from ramopt_plugins.degradation.counterpart import new_amount, new_program
from ramopt_plugins.degradation.network import Demand
from ramopt_plugins.degradation.recipe import Operation
from ramopt_plugins.degradation.replay import Plant

_RESERVE_AS_SHORTFALL = 1e-3  # so that a reserve is as small as can be, also where storage is free


class Plan:
    """With `most_at_start`, the plan chooses its own first stocks, up to these."""

    def __init__(
        self,
        plant: Plant,
        demands: Sequence[Demand],
        margin: float,
        keep_wear: Callable[..., Any],
        most_at_start: Mapping[str, float] | None = None,
    ) -> None:
        self._plant, self._network, self.program = plant, plant.network, new_program()
        self._amounts = [
            {operation: new_amount(self.program) for operation in self._network.operations} for _ in demands
        ]
        self._stocks: list[dict[str, Any]] = [dict(plant.stock)]
        for due in plant.arrivals.values():
            for name in plant.stock.keys() & due.keys():
                self._stocks[0][name] += due[name]
        self.metrics: dict[str, Any] = {"shortfall": 0.0, "overflow": 0.0}
        if most_at_start is not None:
            self._stocks[0] = {name: new_amount(self.program, most) for name, most in most_at_start.items()}
            self.metrics["shortfall"] += _RESERVE_AS_SHORTFALL * pyo.quicksum(self._stocks[0].values())
        for amounts, demand in zip(self._amounts, demands, strict=True):
            self._stocks.append({name: self._stock_after(name, amounts, demand) for name in plant.stock})
        for name in plant.stock:
            self.metrics[f"stock.{name}"] = pyo.quicksum(stocks[name] for stocks in self._stocks)
        for unit in self._network.units:
            self._add_unit(unit, margin, keep_wear)

    def amounts(self) -> list[Counter[Operation]]:
        """What each operation processes in each period, at the solved point."""
        return [Counter({each: amount.value for each, amount in own.items()}) for own in self._amounts]

    def stock(self, periods: int) -> dict[str, float]:
        return {name: max(pyo.value(stock), 0.0) for name, stock in self._stocks[periods].items()}

    def _stock_after(self, name: str, amounts: Mapping[Operation, Any], demand: Demand) -> Any:
        stock, lost = new_amount(self.program), new_amount(self.program, due := demand.get(name, 0))
        made = pyo.quicksum(
            share * amount
            for operation, amount in amounts.items()
            if (share := self._network.net_share(operation.task, name))
        )
        self.program.rules.add(stock == self._stocks[-1][name] + made + lost - due)
        self.metrics["shortfall"] += lost
        if (capacity := self._network.materials[name].capacity) < math.inf:
            self.program.rules.add(stock <= capacity + (overflow := new_amount(self.program)))
            self.metrics["overflow"] += self._network.steps_per_period * overflow
        return stock

    def _add_unit(self, name: str, margin: float, keep_wear: Callable[..., Any]) -> None:
        network, unit, loads = self._network, self._network.units[name], []
        for amounts in self._amounts:
            batches = {operation: amounts[operation] / unit.batch_max for operation in network.on_unit[name]}
            maintenances = new_amount(self.program)
            busy = pyo.quicksum(
                network.length(name, operation) * count for operation, count in batches.items()
            )
            busy += network.length(name, None) * maintenances
            self.program.rules.add(busy <= (1 - margin) * network.steps_per_period)
            loads.append((batches, maintenances))
        final_wear = keep_wear(self.program, self._plant, name, loads)
        self.metrics[f"maintenances.{name}"] = pyo.quicksum(maintenances for _, maintenances in loads)
        self.metrics[f"final_wear.{name}"] = final_wear / unit.wear_limit
