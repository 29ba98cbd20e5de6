"""A period's schedule by a simple rule, for when the solver has none."""

from collections import Counter

import attrs

from ramopt_plugins.degradation.network import Demand, Network
from ramopt_plugins.degradation.recipe import Job, Operation
from ramopt_plugins.degradation.replay import Plant

_ROUNDS_OF_NEEDS = 50


def dispatch(plant: Plant, demand: Demand) -> list[Job]:
    """Run the plant for one period: every free unit starts what is most needed, in its fastest mode."""
    network, jobs = plant.network, []
    for _ in range(network.steps_per_period):
        for unit, operations in network.on_unit.items():
            if plant.free_at[unit] > plant.now:
                continue
            needs = _needs(plant, demand)
            wanted = [each for each in operations if needs[each.task] > network.crumb]
            for operation in sorted(wanted, key=lambda each: (-needs[each.task], each.duration)):
                if job := _job(plant, operation, needs[operation.task]):
                    plant.begin(job)
                    jobs.append(job)
                    break
        plant.tick(demand)
    return jobs


def _job(plant: Plant, operation: Operation, need: float) -> Job | None:
    network, unit = plant.network, plant.network.units[operation.unit]
    job, expected = network.job(operation.unit, operation, plant.now), _expected_stock(plant)
    outputs = network.tasks[operation.task].outputs
    rooms = [
        (network.materials[n].capacity - expected[n]) / share for n, share in outputs.items() if n in expected
    ]
    batch = min(max(need, unit.batch_min), unit.batch_max, plant.available(job), *rooms)
    if batch < max(unit.batch_min, min(need, unit.batch_max) / 4):
        return None
    job = attrs.evolve(job, batch=batch)
    return (
        network.job(operation.unit, None, plant.now) if plant.objection(job) else job
    )  # only wear can object


def _expected_stock(plant: Plant) -> dict[str, float]:
    return {
        name: stock + sum(due[name] for due in plant.arrivals.values()) for name, stock in plant.stock.items()
    }


def _needs(plant: Plant, demand: Demand) -> Counter[str]:
    """How much of each task is still to be started, working back from the demand."""
    network, needs = plant.network, Counter[str]()
    spare = {name: stock - demand.get(name, 0) for name, stock in _expected_stock(plant).items()}
    for _ in range(_ROUNDS_OF_NEEDS):
        for name in [name for name in spare if spare[name] < -network.crumb / 1000]:
            if (maker := _main_maker(network, name)) is None or spare[name] >= 0:
                continue
            task = network.tasks[maker]
            needs.update({maker: (amount := -spare[name] / task.outputs[name])})
            for other in spare:
                spare[other] += amount * (task.outputs.get(other, 0) - task.inputs.get(other, 0))
    return needs


def _main_maker(network: Network, material: str) -> str | None:
    makers = [
        name
        for name, task in network.tasks.items()
        if task.outputs.get(material, 0) > task.inputs.get(material, 0)
    ]
    return max(makers, key=lambda name: network.tasks[name].outputs[material], default=None)
