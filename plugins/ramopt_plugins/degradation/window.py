"""The MILP of one solve: one period step by step, and the later ones by their numbers of batches."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pyomo.environ as pyo

from ramopt_plugins.degradation.counterpart import Load
from ramopt_plugins.degradation.network import Demand
from ramopt_plugins.degradation.recipe import Job, Operation
from ramopt_plugins.degradation.replay import Plant

Work = tuple[str, Operation | None]  # a unit, and an operation on it or None for maintenance


class Window:
    """Times count in steps from now. All variables start out continuous; the caller makes some whole.

    `starts[work][step]` is 1 if that work starts then. `counts[period][work]` is how often it starts
    in a period, 0 being the detailed one.
    """

    def __init__(
        self, plant: Plant, demands: Sequence[Demand], margin: float, keep_wear: Callable[..., Any]
    ) -> None:
        self._plant, self._network, self._steps = plant, plant.network, plant.network.steps_per_period
        self.program = program = pyo.ConcreteModel()
        program.amounts = pyo.VarList(domain=pyo.NonNegativeReals)
        program.slopes = pyo.VarList()
        program.rules = pyo.ConstraintList()
        works = [(unit, each) for unit, own in self._network.on_unit.items() for each in (*own, None)]
        self.starts = {
            work: {step: self._variable(1) for step in self._free_steps(work[0])} for work in works
        }
        self.counts = [{work: self._variable() for work in works} for _ in demands]
        self._batches: dict[tuple[Operation, int], Any] = {}
        self._changes: defaultdict[tuple[str, int], list[Any]] = defaultdict(
            list
        )  # by material and half step
        self._busy: defaultdict[tuple[str, int], list[Any]] = defaultdict(list)  # by unit and step
        self._misses: list[tuple[Any, float | None]] = []
        self._waivers: list[Any] = []
        self._add_detail()
        self._under_way: defaultdict[str, list[Any]] = defaultdict(list)
        for (name, moment), terms in self._changes.items():
            self._under_way[name] += terms if moment > 2 * self._steps else []
        self._handed_on: dict[str, Any] = {}
        for period in range(1, len(demands)):
            self._add_plan(period, margin)
        self.metrics = self._material_metrics(demands) | self._unit_metrics(keep_wear)
        if len(demands) > 1:
            self._keep_next_period_free()

    def jobs(self) -> list[Job]:
        """The detailed period's jobs at the solved point."""
        return [
            self._network.job(unit, operation, self._plant.now + step, self._batch(operation, step))
            for (unit, operation), starts in self.starts.items()
            for step, start in starts.items()
            if start.value > 0.5
        ]

    def allow(self, *, misses: bool, waivers: bool) -> None:
        """Whether the detailed period may have shortfall and overflow, and may leave the next one trapped."""
        for miss, most in self._misses:
            # Not 0: the last solve's rounding may have left a store a crumb too full.
            miss.setub(most if misses else self._network.crumb / 2)
        for waiver in self._waivers:
            waiver.setub(None if waivers else 0)

    def price_next_period(self, wear_if_busy: float) -> None:
        """Count a unit's time in the next period as a little wear, so that a tie goes to working ahead."""
        for counts in self.counts[1:2]:
            for unit in self._network.on_unit:
                busy = pyo.quicksum([*self._durations(counts, unit), *self._carried(1, unit)])
                self.metrics[f"final_wear.{unit}"] += wear_if_busy * busy / self._steps

    def _batch(self, operation: Operation | None, step: int) -> float:
        if operation is None:
            return 0.0
        unit = self._network.units[operation.unit]
        return float(min(max(self._batches[operation, step].value, unit.batch_min), unit.batch_max))

    def _variable(self, most: float | None = None) -> Any:
        variable = self.program.amounts.add()
        variable.setub(most)
        return variable

    def _free_steps(self, unit: str) -> range:
        return range(max(self._plant.free_at[unit] - self._plant.now, 0), self._steps)

    def _add_detail(self) -> None:
        for step, due in self._plant.arrivals.items():
            for name, amount in due.items():
                self._changes[name, 2 * (step - self._plant.now)].append(amount)
        for (unit, operation), starts in self.starts.items():
            length = self._network.length(unit, operation)
            self.program.rules.add(self.counts[0][unit, operation] == pyo.quicksum(starts.values()))
            for step, start in starts.items():
                for later in range(step, step + length):
                    self._busy[unit, later].append(start)
                if operation is not None:
                    self._batches[operation, step] = self._add_batches(operation, start, step, step + length)
        for (_, step), running in self._busy.items():
            if step < self._steps:
                self.program.rules.add(pyo.quicksum(running) <= 1)

    def _add_plan(self, period: int, margin: float) -> None:
        last = (period + 1) * self._steps
        for unit, operations in self._network.on_unit.items():
            work = pyo.quicksum(self._durations(self.counts[period], unit))
            free = min(max(last - (self._plant.free_at[unit] - self._plant.now), 0), self._steps)
            self.program.rules.add(work <= (1 - margin) * (free - pyo.quicksum(self._carried(period, unit))))
            for operation in operations:
                self._add_batches(operation, self.counts[period][unit, operation], last, last)

    def _durations(self, counts: Mapping[Work, Any], unit: str) -> list[Any]:
        works = (*self._network.on_unit[unit], None)
        return [self._network.length(unit, each) * counts[unit, each] for each in works]

    def _carried(self, period: int, unit: str) -> list[Any]:
        """For each step of a later period, the detailed starts that would still occupy the unit."""
        steps = range(period * self._steps, (period + 1) * self._steps)
        return [start for step in steps for start in self._busy.get((unit, step), ())]

    def _add_batches(self, operation: Operation, count: Any, takes_at: int, delivers_at: int) -> Any:
        unit, task, amount = (
            self._network.units[operation.unit],
            self._network.tasks[operation.task],
            self._variable(),
        )
        self.program.rules.add(amount <= unit.batch_max * count)
        if unit.batch_min:
            self.program.rules.add(amount >= unit.batch_min * count)
        # What starts at a period's end belongs to the next period, so the detail takes half a step later.
        for name, share in task.inputs.items():
            self._changes[name, 2 * takes_at + (takes_at < delivers_at)].append(-share * amount)
        for name, share in task.outputs.items():
            self._changes[name, 2 * delivers_at].append(share * amount)
        return amount

    def _material_metrics(self, demands: Sequence[Demand]) -> dict[str, Any]:
        metrics, shortfalls, overflows = {}, [], []
        # Half steps: each instant of the detail after its starts, and then each period's end.
        checks = [*range(1, 2 * self._steps, 2), *(2 * self._steps * (n + 1) for n in range(len(demands)))]
        for name in self._network.stocked:
            held: list[Any] = []
            stock, since = self._plant.stock[name], 0
            for moment in checks:
                change = [
                    term for half in range(since, moment + 1) for term in self._changes.get((name, half), ())
                ]
                if moment % 2 == 0 and (due := demands[len(held)].get(name, 0)):
                    shortfalls.append(self._variable(due))
                    change.append(shortfalls[-1] - due)
                    self._misses += [] if held else [(shortfalls[-1], due)]
                before, stock, since = stock, self._variable(), moment + 1
                self.program.rules.add(stock == before + pyo.quicksum(change))
                overflows += self._keep_capacity(name, stock, moment)
                held += [stock] if moment % 2 == 0 else []
            self._handed_on[name] = held[0] + pyo.quicksum(self._under_way[name])
            metrics[f"stock.{name}"] = pyo.quicksum(held)
        return metrics | {"shortfall": pyo.quicksum(shortfalls), "overflow": pyo.quicksum(overflows)}

    def _keep_capacity(self, name: str, stock: Any, moment: int) -> list[Any]:
        if (capacity := self._network.materials[name].capacity) == math.inf:
            return []

        self.program.rules.add(stock <= capacity + (overflow := self._variable()))
        self._misses += [(overflow, None)] if moment <= 2 * self._steps else []
        return [overflow]

    def _keep_next_period_free(self) -> None:
        """A plan has no order in time, so it cannot see that a full store will stop the plant.

        So leave room for all that is under way. And as a by-product's store fills, keep ready the
        other inputs of the tasks that empty it; otherwise each task waits for another.
        """
        network, handed_on = self._network, self._handed_on
        by_products = {
            name for task in network.tasks.values() if len(task.outputs) > 1 for name in task.outputs
        }
        for name in [name for name in handed_on if 0 < network.materials[name].capacity < math.inf]:
            self._waivers.append(waiver := self._variable())
            fullness = handed_on[name] / network.materials[name].capacity - waiver
            self.program.rules.add(fullness <= 1)
            for operation in network.operations if name in by_products else ():
                inputs, batch = network.tasks[operation.task].inputs, network.units[operation.unit].batch_max
                for other in [
                    other for other in inputs if name in inputs and other != name and other in handed_on
                ]:
                    wanted = min(inputs[other] * batch, network.materials[other].capacity)
                    self.program.rules.add(handed_on[other] >= wanted * fullness)

    def _unit_metrics(self, keep_wear: Callable[..., Any]) -> dict[str, Any]:
        metrics = {}
        for name, operations in self._network.on_unit.items():
            loads: list[Load] = [
                ({each: self.starts[name, each][step] for each in operations}, self.starts[name, None][step])
                for step in self._free_steps(name)
            ]
            loads += [
                ({each: counts[name, each] for each in operations}, counts[name, None])
                for counts in self.counts[1:]
            ]
            final = keep_wear(self.program, self._plant, name, loads)
            metrics[f"maintenances.{name}"] = pyo.quicksum(counts[name, None] for counts in self.counts)
            metrics[f"final_wear.{name}"] = final / self._network.units[name].wear_limit
        return metrics
