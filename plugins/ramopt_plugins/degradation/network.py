"""The plant on its time grid."""

import functools
import math
from collections.abc import Mapping, Sequence

import attrs

from ramopt_plugins.degradation.recipe import MAINTENANCE, Job, Material, Operation, Task, Unit

Demand = Mapping[str, float]
Work = tuple[str, Operation | None]  # a unit, and an operation on it or None for maintenance


@attrs.frozen(eq=False)
class Network:
    step: float
    steps_per_period: int
    materials: Mapping[str, Material]
    tasks: Mapping[str, Task]
    units: Mapping[str, Unit]
    operations: Sequence[Operation]

    def steps(self, duration: float) -> int:
        return max(math.ceil(duration / self.step - 1e-9), 1)

    def length(self, unit: str, operation: Operation | None) -> int:
        """The steps that an operation takes, or with None a maintenance."""
        return self.steps(operation.duration if operation else self.units[unit].maintenance_time)

    def job(self, unit: str, operation: Operation | None, start: int, batch: float = 0.0) -> Job:
        task, mode = (operation.task, operation.mode) if operation else (MAINTENANCE, "")
        times = (start * self.step, (start + self.length(unit, operation)) * self.step)
        return Job(unit=unit, task=task, mode=mode, start=times[0], end=times[1], batch=batch)

    def net_share(self, task: str, material: str) -> float:
        """What a task makes of a material less what it takes, for each unit of its batch."""
        return self.tasks[task].outputs.get(material, 0) - self.tasks[task].inputs.get(material, 0)

    def operation_of(self, job: Job) -> Operation | None:
        return self._by_name.get((job.task, job.unit, job.mode))

    def start_of(self, job: Job) -> int:
        return round(job.start / self.step)

    def crumb_on(self, unit: str) -> float:
        """A batch that counts as nothing. A large unit must not hide the work of a small one."""
        return 1e-6 * self.units[unit].batch_max

    @functools.cached_property
    def stocked(self) -> list[str]:
        """The materials that can run out."""
        return [name for name, material in self.materials.items() if material.initial < math.inf]

    @functools.cached_property
    def on_unit(self) -> dict[str, list[Operation]]:
        return {
            unit: [operation for operation in self.operations if operation.unit == unit]
            for unit in self.units
        }

    @functools.cached_property
    def works(self) -> list[Work]:
        return [(unit, work) for unit, operations in self.on_unit.items() for work in (*operations, None)]

    @functools.cached_property
    def crumb(self) -> float:
        """An amount that counts as nothing: solvers give about eight digits."""
        return max(map(self.crumb_on, self.units))

    @functools.cached_property
    def _by_name(self) -> dict[tuple[str, str, str], Operation]:
        return {(operation.task, operation.unit, operation.mode): operation for operation in self.operations}
