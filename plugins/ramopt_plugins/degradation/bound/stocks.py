"""Each material's balance from one period's end to the next."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence

import attrs

from ramopt_plugins.degradation.bound.program import Program
from ramopt_plugins.degradation.bound.work import Batches, largest_batch
from ramopt_plugins.degradation.network import Demand, Network


@attrs.frozen
class Stock:
    """Columns by period. `held` starts with the initial stock; `crumbs` is the most forgiven in a period."""

    held: list[int]
    lost: list[int]
    crumbs: float


def add_stock(
    program: Program,
    network: Network,
    name: str,
    batches: Sequence[Batches],
    demands: Sequence[Demand],
    prices: Mapping[str, float],
) -> Stock:
    material, flows = network.materials[name], defaultdict(list)
    usual = network.crumb
    for batch in batches:
        task = network.tasks[batch.task]
        taken, made = task.inputs.get(name, 0), task.outputs.get(name, 0)
        flows[batch.first].append((batch.amount, taken))
        flows[batch.last].append((batch.amount, -made))
        usual = max(usual, max(taken, made) * largest_batch(network, batch.unit))
    initial = program.amount(usual, material.initial, material.initial)
    stock = Stock([initial], [], network.crumb * (_most_takers(network, name) + 1))
    for period, demand in enumerate(demands):
        due = demand.get(name, 0.0)
        held, lost = program.amount(usual), program.amount(usual, most=due)
        balance = [(held, 1.0), (stock.held[-1], -1.0), (lost, -1.0), *flows[period]]
        program.require(balance, least=-due - network.crumb, most=-due + stock.crumbs)
        program.charge(held, prices[f"stock.{name}"])
        program.charge(lost, prices["shortfall"])
        if material.capacity < math.inf:
            # What the next period's first batches take at once never overflows.
            taken = _most_taken_at_once(network, name) if period + 1 < len(demands) else 0.0
            program.charge(overflow := program.amount(usual), prices["overflow"])
            program.require([(held, 1), (overflow, -1)], most=material.capacity + taken + network.crumb)
        stock.held.append(held)
        stock.lost.append(lost)
    return stock


def _most_takers(network: Network, name: str) -> int:
    """How many batches can start with the material in a period. Each may take a crumb that is not there."""
    most = 0
    for unit, operations in network.on_unit.items():
        lengths = [
            network.length(unit, operation)
            for operation in operations
            if name in network.tasks[operation.task].inputs
        ]
        most += math.ceil(network.steps_per_period / min(lengths)) if lengths else 0
    return most


def _most_taken_at_once(network: Network, name: str) -> float:
    return sum(
        largest_batch(network, unit)
        * max(network.tasks[each.task].inputs.get(name, 0) for each in operations)
        for unit, operations in network.on_unit.items()
        if operations
    )
