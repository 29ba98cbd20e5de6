"""A first layout in time of a plan's amounts. It may break the rules on stock: the search mends that."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence

from ramopt_plugins.degradation.horizon import Horizon, Start
from ramopt_plugins.degradation.recipe import Job, Operation


def lay_out(horizon: Horizon, amounts: Sequence[Counter[Operation]]) -> list[Job]:
    return [job for unit in horizon.network.units for job in _on_unit(horizon, unit, amounts)]


def _on_unit(horizon: Horizon, name: str, amounts: Sequence[Counter[Operation]]) -> Iterator[Job]:
    network, plant = horizon.network, horizon.plant
    unit, period = network.units[name], network.steps_per_period
    worn, free, owed = plant.worn[name], horizon.free_from(name), dict.fromkeys(network.tasks, 0.0)
    wear = plant.wear.planned(name, worn)
    for number, planned in enumerate(amounts[: len(horizon.demands)]):
        batches = sorted(_batches(horizon, name, planned, owed), key=lambda batch: batch[0])
        for share_of_period, operation, batch in batches:
            if free >= (number + 1) * period:
                break
            added = operation.wear_mean + plant.wear.deviation[operation]
            if wear + added > unit.wear_limit:
                yield horizon.job(Start(name, None, free), 0.0)
                wear, free = unit.wear_reset, free + network.length(name, None)
            length = network.length(name, operation)
            start = max(free, int(number * period + share_of_period * (period - length)))
            if start < horizon.steps:
                yield horizon.job(Start(name, operation, start), batch)
            wear, free = wear + added, start + length
            owed[operation.task] -= batch


def _batches(
    horizon: Horizon, name: str, planned: Counter[Operation], owed: dict[str, float]
) -> Iterator[tuple[float, Operation, float]]:
    """Each task's amount as equal batches, spread over the period, in the plan's mix of modes."""
    unit = horizon.network.units[name]
    for task in owed:
        modes = {
            operation: float(planned[operation])
            for operation in horizon.network.on_unit[name]
            if operation.task == task
        }
        owed[task] += sum(modes.values())
        if owed[task] <= horizon.network.crumb_on(name):
            continue
        count = math.ceil(owed[task] / unit.batch_max - 1e-6)
        batch = min(max(owed[task] / count, unit.batch_min), unit.batch_max)
        for number in range(count):
            operation = max(modes, key=modes.__getitem__)
            modes[operation] -= batch
            yield number / count, operation, batch
