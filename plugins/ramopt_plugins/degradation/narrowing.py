"""The plant as the search sees it, without the huge numbers that stand for "no limit".

Moves, temperatures and the solver's tolerances are all shares of the largest batch. A schedule of the
narrowed plant is one of the real plant, which alone is replayed and bounded.
"""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

import attrs

from ramopt_plugins.degradation.network import Demand, Network
from ramopt_plugins.degradation.recipe import Material

_ROOM = 2  # times the largest batch for which there is a use
_BATCHES_IN_A_VAST_STOCK = 1e6  # with more, a solver's eight digits hardly show one


def narrowed(network: Network, demands: Sequence[Demand], prices: Mapping[str, float]) -> Network:
    if any(prices[name] < 0 for name in ("overflow", *(f"stock.{material}" for material in network.stocked))):
        return network  # more is then always of use
    due = {name: sum(demand.get(name, 0) for demand in demands) for name in network.stocked}
    free = {n for n in due if not prices[f"stock.{n}"] and network.materials[n].capacity == math.inf}
    network = _with_useful_batches(network, due, free)
    steps = len(demands) * network.steps_per_period
    endless = {name: Material(initial=math.inf) for name in free if _is_vast(network, name, due[name], steps)}
    return attrs.evolve(network, materials={**network.materials, **endless})


def _with_useful_batches(network: Network, due: Mapping[str, float], free: set[str]) -> Network:
    needed = _to_meet_demand(network, due)
    cleared = _to_clear_stores(network, needed, free)
    useful = {
        unit: max((needed[each.task] + cleared[each.task] for each in operations), default=0.0)
        for unit, operations in network.on_unit.items()
    }
    units = {}
    for name, unit in network.units.items():
        most = max(_ROOM * (useful[name] or max(useful.values())), unit.batch_min)
        units[name] = attrs.evolve(unit, batch_max=most) if 0 < most < unit.batch_max else unit
    return attrs.evolve(network, units=units)


def _to_meet_demand(network: Network, due: Mapping[str, float]) -> dict[str, float]:
    """How much each task would process if it alone made its outputs, for all periods at once."""
    amounts = dict.fromkeys(network.tasks, 0.0)
    for _ in network.tasks:  # enough rounds for the longest chain
        wanted = Counter(due)
        for name, task in network.tasks.items():
            wanted.update({material: share * amounts[name] for material, share in task.inputs.items()})
        for name in network.tasks:
            gains = {each: gain for each in due if (gain := network.net_share(name, each)) > 0}
            amounts[name] = max([_smallest(network, name), *(wanted[m] / gain for m, gain in gains.items())])
    return amounts


def _to_clear_stores(network: Network, needed: Mapping[str, float], free: set[str]) -> dict[str, float]:
    """How much each task would process to use up first stocks, co-products and the rest of a batch."""
    amounts = dict.fromkeys(network.tasks, 0.0)
    for _ in network.tasks:
        spare = Counter({name: network.materials[name].initial for name in network.stocked})
        for name, task in network.tasks.items():
            unasked = amounts[name] + (needed[name] if len(task.outputs) > 1 else _smallest(network, name))
            spare.update({material: share * unasked for material, share in task.outputs.items()})
        for name, task in network.tasks.items():
            costly = (task.inputs.keys() & network.stocked) - free
            amounts[name] = max((spare[each] / task.inputs[each] for each in costly), default=0.0)
    return amounts


def _smallest(network: Network, task: str) -> float:
    """The least batch that all units of the task accept."""
    units = [network.units[operation.unit] for operation in network.operations if operation.task == task]
    return max((unit.batch_min for unit in units), default=0.0)


def _is_vast(network: Network, material: str, due: float, steps: int) -> bool:
    batches = sum(unit.batch_max for unit in network.units.values())
    share = max(task.inputs.get(material, 0) for task in network.tasks.values())
    return network.materials[material].initial > due + batches * max(share * steps, _BATCHES_IN_A_VAST_STOCK)
