"""The paper's MILP of one solve: one period step by step, and the later ones by their numbers of batches."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import pyomo.environ as pyo

from ramopt_plugins.degradation.counterpart import Load, new_amount, new_count, new_program
from ramopt_plugins.degradation.network import Demand, Work
from ramopt_plugins.degradation.recipe import Job, Operation
from ramopt_plugins.degradation.replay import Plant

_Terms = defaultdict[tuple[str, int], list[Any]]


class Window:
    """Times count in steps from now.

    `starts[work][step]` is 1 if that work starts then. `counts[period][work]` is how often it starts
    in a period, 0 being the detailed one.
    """

    def __init__(self, plant: Plant, demands: Sequence[Demand], keep_wear: Callable[..., Any]) -> None:
        self._plant, self._network, self._steps = plant, plant.network, plant.network.steps_per_period
        self.program = new_program()
        works = self._network.works
        self.starts = {
            work: {step: new_count(self.program, 1) for step in self._free_steps(work[0])} for work in works
        }
        self.counts = [{work: new_amount(self.program) for work in works}]
        self.counts += [{work: new_count(self.program) for work in works} for _ in demands[1:]]
        self._batches: dict[tuple[Operation, int], Any] = {}
        self._changes: _Terms = defaultdict(list)  # by material and half step
        self._busy: _Terms = defaultdict(list)  # by unit and step
        self._add_detail()
        for period in range(1, len(demands)):
            self._add_plan(period)
        self.metrics = self._material_metrics(demands) | self._unit_metrics(keep_wear)

    def jobs(self) -> list[Job]:
        """The detailed period's jobs at the solved point."""
        return [
            self._network.job(unit, operation, self._plant.now + step, self._batch(operation, step))
            for (unit, operation), starts in self.starts.items()
            for step, start in starts.items()
            if start.value > 0.5
        ]

    def keep_to_one_mode(self) -> None:
        """In each planned period, a unit runs all its tasks in one mode (equations 19e and 19f)."""
        for counts in self.counts[1:]:
            for unit, operations in self._network.on_unit.items():
                in_a_mode = [operation for operation in operations if operation.mode]
                modes = dict.fromkeys(operation.mode for operation in in_a_mode)
                chosen = {mode: new_count(self.program, 1) for mode in modes}
                if chosen:
                    self.program.rules.add(pyo.quicksum(chosen.values()) == 1)
                for operation in in_a_mode:
                    most = self._steps // self._network.length(unit, operation)
                    self.program.rules.add(counts[unit, operation] <= most * chosen[operation.mode])

    def _batch(self, operation: Operation | None, step: int) -> float:
        if operation is None:
            return 0.0
        unit = self._network.units[operation.unit]
        return float(min(max(self._batches[operation, step].value, unit.batch_min), unit.batch_max))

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

    def _add_plan(self, period: int) -> None:
        last = (period + 1) * self._steps
        for unit, operations in self._network.on_unit.items():
            work = pyo.quicksum(self._durations(self.counts[period], unit))
            free = min(max(last - (self._plant.free_at[unit] - self._plant.now), 0), self._steps)
            self.program.rules.add(work <= free - pyo.quicksum(self._carried(period, unit)))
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
        unit, task = self._network.units[operation.unit], self._network.tasks[operation.task]
        amount = new_amount(self.program)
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
                    shortfalls.append(new_amount(self.program, due))
                    change.append(shortfalls[-1] - due)
                before, stock, since = stock, new_amount(self.program), moment + 1
                self.program.rules.add(stock == before + pyo.quicksum(change))
                overflows += self._keep_capacity(name, stock)
                held += [stock] if moment % 2 == 0 else []
            metrics[f"stock.{name}"] = pyo.quicksum(held)
        return metrics | {"shortfall": pyo.quicksum(shortfalls), "overflow": pyo.quicksum(overflows)}

    def _keep_capacity(self, name: str, stock: Any) -> list[Any]:
        if (capacity := self._network.materials[name].capacity) == math.inf:
            return []

        self.program.rules.add(stock <= capacity + (overflow := new_amount(self.program)))
        return [overflow]

    def _unit_metrics(self, keep_wear: Callable[..., Any]) -> dict[str, Any]:
        metrics = {}
        for name, operations in self._network.on_unit.items():
            works = [(name, operation) for operation in (*operations, None)]
            by_step = [{work: self.starts[work][step] for work in works} for step in self._free_steps(name)]
            loads: list[Load] = [
                ({operation: counts[name, operation] for operation in operations}, counts[name, None])
                for counts in (*by_step, *self.counts[1:])
            ]
            final = keep_wear(self.program, self._plant, name, loads)
            metrics[f"maintenances.{name}"] = pyo.quicksum(counts[name, None] for counts in self.counts)
            metrics[f"final_wear.{name}"] = final / self._network.units[name].wear_limit
        return metrics
