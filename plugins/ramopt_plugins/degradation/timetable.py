"""The MILP of a whole horizon, step by step, over a given choice of starts."""

import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from typing import Any

import pyomo.environ as pyo

from ramopt_plugins.degradation.counterpart import Load, new_amount, new_count, new_program
from ramopt_plugins.degradation.horizon import Horizon, Start, blend
from ramopt_plugins.degradation.recipe import Job, Operation


class Timetable:
    """The `kept` starts are made and the `offered` ones may be. All batch sizes are free.

    Moments count half steps: deliveries and demand come at the even ones, and starts at the odd ones.
    """

    def __init__(
        self, horizon: Horizon, kept: Iterable[Start], offered: Iterable[Start], keep_wear: Callable[..., Any]
    ) -> None:
        self._horizon, self._network, self.program = horizon, horizon.network, new_program()
        self._starts: dict[Start, Any] = {start: new_count(self.program, 1) for start in offered}
        self._offered = set(self._starts)
        self._starts |= {start: 1 for start in kept if start not in self._offered}
        self._changes: dict[str, defaultdict[int, list[Any]]] = {
            name: defaultdict(list) for name in self._network.stocked
        }
        self._batches = {
            start: self._add_batch(start, start.operation) for start in self._starts if start.operation
        }
        self._counted: defaultdict[str, list[Any]] = defaultdict(list)
        self._later: defaultdict[str, list[Any]] = defaultdict(list)
        for name in self._network.stocked:
            self._add_stock(name)
        self.metrics: dict[str, Any] = {}
        for name in ("shortfall", "overflow", *(f"stock.{material}" for material in self._network.stocked)):
            later = blend(name, 0.0, 1.0) * pyo.quicksum(self._later[name])
            self.metrics[name] = pyo.quicksum(self._counted[name]) + later
        for unit in self._network.units:
            starts = [start for start in self._starts if start.unit == unit]
            starts.sort(key=lambda start: start.step)
            self._keep_apart(starts)
            self._add_wear(unit, starts, keep_wear)
        self._add_the_past()

    def begin_with(self, starts: Collection[Start]) -> None:
        for start in self._offered:
            self._starts[start].set_value(int(start in starts))

    def jobs(self) -> list[Job]:
        """At the solved point."""
        made = [start for start, is_made in self._starts.items() if pyo.value(is_made) > 0.5]
        return [self._horizon.job(start, self._batch(start)) for start in made]

    def _batch(self, start: Start) -> float:
        if start.operation is None:
            return 0.0
        unit = self._network.units[start.unit]
        return float(min(max(self._batches[start].value or 0.0, unit.batch_min), unit.batch_max))

    def _add_batch(self, start: Start, operation: Operation) -> Any:
        unit, task = self._network.units[start.unit], self._network.tasks[operation.task]
        batch = new_amount(self.program, unit.batch_max)
        if start in self._offered:
            self.program.rules.add(batch <= unit.batch_max * self._starts[start])
            if unit.batch_min:
                self.program.rules.add(batch >= unit.batch_min * self._starts[start])
        else:
            batch.setlb(unit.batch_min)
        end = start.step + self._network.length(start.unit, operation)
        for name, changes in self._changes.items():
            if name in task.inputs:
                changes[2 * start.step + 1].append(-task.inputs[name] * batch)
            if name in task.outputs:
                changes[2 * end].append(task.outputs[name] * batch)
        return batch

    def _add_stock(self, name: str) -> None:
        horizon, changes, period = self._horizon, self._changes[name], 2 * self._network.steps_per_period
        for step, arriving in horizon.plant.arrivals.items():
            if arriving[name]:
                changes[2 * (step - horizon.plant.now)].append(arriving[name])
        last, capacity = 2 * horizon.steps, self._network.materials[name].capacity
        # A store is checked at each period's end, and after the starts of each instant that changes it.
        checks = {moment | 1 for moment in changes if moment < last and (moment % 2 or capacity < math.inf)}
        checks |= set(range(period, last + 1, period))
        if capacity < math.inf:
            checks |= set(range(1, last, period))
        moments, stock, since = sorted(checks), horizon.plant.stock[name], 0
        for moment, following in zip(moments, [*moments[1:], last + 2], strict=True):
            change = [term for half in range(since, moment + 1) for term in changes.get(half, ())]
            before, stock, since = stock, new_amount(self.program), moment + 1
            terms = self._counted if moment <= 2 * horizon.counted_steps else self._later
            if moment % 2 == 0:
                terms[f"stock.{name}"].append(stock)
                if due := horizon.demands[moment // period - 1].get(name, 0):
                    terms["shortfall"].append(lost := new_amount(self.program, due))
                    change.append(lost - due)
                    self._serve_first(name, lost, stock, moment)
            self.program.rules.add(stock == before + pyo.quicksum(change))
            steps = following // 2 - moment // 2 + (moment == 2 * horizon.counted_steps < last)
            if capacity < math.inf and steps:
                self.program.rules.add(stock <= capacity + (overflow := new_amount(self.program)))
                terms["overflow"].append(steps * overflow)

    def _serve_first(self, name: str, lost: Any, stock: Any, moment: int) -> None:
        """Demand takes what there is, even if a task could make more out of it."""
        if not any(name in task.inputs for task in self._network.tasks.values()):
            return
        plant, network = self._horizon.plant, self._network
        most = plant.stock[name] + sum(due[name] for due in plant.arrivals.values())
        for unit, operations in network.on_unit.items():
            rates = [network.tasks[o.task].outputs.get(name, 0) / network.length(unit, o) for o in operations]
            most += max(rates, default=0) * network.units[unit].batch_max * moment / 2
        is_short = new_count(self.program, 1)
        is_short.set_value(0)
        self.program.rules.add(lost <= lost.ub * is_short)
        self.program.rules.add(stock <= most * (1 - is_short))

    def _keep_apart(self, starts: Sequence[Start]) -> None:
        """A unit does one thing at a time. It is enough to say so wherever something may start."""
        running: list[Start] = []
        for start, following in zip(starts, [*starts[1:], None], strict=False):
            running = [each for each in running if self._end(each) > start.step] + [start]
            is_fullest = following is None or any(self._end(each) <= following.step for each in running)
            if is_fullest and len(running) > 1:
                self.program.rules.add(pyo.quicksum(self._starts[each] for each in running) <= 1)

    def _end(self, start: Start) -> int:
        return start.step + self._network.length(start.unit, start.operation)

    def _add_wear(self, unit: str, starts: Sequence[Start], keep_wear: Callable[..., Any]) -> None:
        def metrics(chosen: Sequence[Start]) -> tuple[Any, Any]:
            wear = keep_wear(self.program, self._horizon.plant, unit, list(self._loads(chosen)))
            maintenances = pyo.quicksum(self._starts[start] for start in chosen if start.operation is None)
            return maintenances, wear / self._network.units[unit].wear_limit

        counted = [start for start in starts if start.step < self._horizon.counted_steps]
        first = metrics(counted)
        whole = metrics(starts) if len(counted) < len(starts) else first
        for name, *values in zip(("maintenances", "final_wear"), first, whole, strict=True):
            self.metrics[f"{name}.{unit}"] = blend(name, *values)

    def _loads(self, starts: Sequence[Start]) -> Iterator[Load]:
        """Wear only rises between maintenances, so all batches from one to the next are one load."""
        batches: dict[Operation, Any] = {}
        for start in starts:
            if start.operation:
                batches[start.operation] = batches.get(start.operation, 0) + self._starts[start]
                continue
            if batches:
                yield batches, 0
            batches, maintenance = {}, self._starts[start]
            if start not in self._offered:
                maintenance = new_amount(self.program, 1)
                maintenance.setlb(1)
            yield {}, maintenance
        yield batches, 0

    def _add_the_past(self) -> None:
        """So that the objective is that of the whole schedule."""
        for name, value in self._horizon.plant.metrics().items():
            if name.startswith(("stock.", "maintenances.")):
                self.metrics[name] += value
        self.metrics["shortfall"] += self._horizon.plant.shortfall
        self.metrics["overflow"] += self._horizon.plant.overflow
