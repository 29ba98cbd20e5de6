"""A period's schedule by a simple rule, for when the solver has none."""

from collections import Counter
from collections.abc import Mapping

from ramopt_plugins.degradation.network import Demand, Network
from ramopt_plugins.degradation.recipe import Job, Operation
from ramopt_plugins.degradation.replay import Plant

_ROUNDS_OF_NEEDS = 50


def dispatch(plant: Plant, demand: Demand) -> list[Job]:
    """Run the plant for one period: every free unit starts what is most needed, in its fastest mode."""
    network, jobs = plant.network, []
    makers = {name: maker for name in plant.stock if (maker := _main_maker(network, name)) is not None}
    expected: dict[str, float] = {}
    needs = Counter[str]()
    for _ in range(network.steps_per_period):
        is_stale = True
        for unit, operations in network.on_unit.items():
            if plant.free_at[unit] > plant.now:
                continue
            if is_stale and (now_expected := _expected_stock(plant)) != expected:
                expected, needs = now_expected, _needs(network, now_expected, demand, makers)
            is_stale = False
            wanted = [operation for operation in operations if needs[operation.task] > network.crumb_on(unit)]
            for operation in sorted(wanted, key=lambda each: (-needs[each.task], each.duration)):
                if job := _job(plant, operation, needs[operation.task], expected):
                    plant.begin(job)
                    jobs.append(job)
                    is_stale = True
                    break
        plant.tick(demand)
    return jobs


def _job(plant: Plant, operation: Operation, need: float, expected: Mapping[str, float]) -> Job | None:
    network, unit = plant.network, plant.network.units[operation.unit]
    inputs, outputs = network.tasks[operation.task].inputs, network.tasks[operation.task].outputs
    stocks = [plant.stock[name] / share for name, share in inputs.items() if name in plant.stock]
    rooms = [
        (network.materials[n].capacity - expected[n]) / share for n, share in outputs.items() if n in expected
    ]
    batch = min(max(need, unit.batch_min), unit.batch_max, *stocks, *rooms)
    if batch < max(unit.batch_min, min(need, unit.batch_max) / 4):
        return None
    job = network.job(operation.unit, operation, plant.now, batch)
    if plant.objection(job):  # only wear can object
        return network.job(operation.unit, None, plant.now)
    return job


def _expected_stock(plant: Plant) -> dict[str, float]:
    arriving = dict.fromkeys(plant.stock, 0.0)
    for due in plant.arrivals.values():
        for name in due.keys() & arriving.keys():
            arriving[name] += due[name]
    return {name: stock + arriving[name] for name, stock in plant.stock.items()}


def _needs(
    network: Network, expected: Mapping[str, float], demand: Demand, makers: Mapping[str, str]
) -> Counter[str]:
    """How much of each task is still to be started, working back from the demand."""
    needs, lacking = Counter[str](), -min(map(network.crumb_on, network.units)) / 1000
    spare = {name: stock - demand.get(name, 0) for name, stock in expected.items()}
    for _ in range(_ROUNDS_OF_NEEDS):
        if not (short := [name for name in makers if spare[name] < lacking]):
            break
        for name in short:
            if spare[name] >= 0:
                continue
            task = network.tasks[makers[name]]
            amount = -spare[name] / task.outputs[name]
            needs.update({makers[name]: amount})
            for other in {*task.outputs, *task.inputs} & spare.keys():
                spare[other] += amount * (task.outputs.get(other, 0) - task.inputs.get(other, 0))
    return needs


def _main_maker(network: Network, material: str) -> str | None:
    makers = [
        name
        for name, task in network.tasks.items()
        if task.outputs.get(material, 0) > task.inputs.get(material, 0)
    ]
    return max(makers, key=lambda name: network.tasks[name].outputs[material], default=None)
