"""Cuts on the least number of batches that a run of periods needs.

Weigh each material by how much of one task it stands for, so that no other task adds weight. The weighed
demand of some periods must then come from stock, be lost, or be made by that task in whole batches.
Mixed-integer rounding turns this into a cut, as in lot sizing with echelon stock.
"""

import math
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from ramopt_plugins.degradation.bound.program import Program
from ramopt_plugins.degradation.bound.stocks import Stock
from ramopt_plugins.degradation.bound.work import Batches, largest_batch
from ramopt_plugins.degradation.network import Demand, Network

_LONGEST_RUN = 3
_LONGEST_FROM_THE_START = 24
_MOST_PERIODS = 48  # with cuts in more, the linear program gets slow
_LEAST_REMAINDER = 1e-3  # of a batch; below it, a cut is all rounding error


def add_least_batches(
    program: Program,
    network: Network,
    batches: Sequence[Batches],
    stocks: Mapping[str, Stock],
    demands: Sequence[Demand],
) -> None:
    by_last: dict[int, list[Batches]] = {}
    for batch in batches:
        by_last.setdefault(batch.last, []).append(batch)
    for task in dict.fromkeys(batch.task for batch in batches):
        weights = _weights(network, task, demands)
        made = {
            name: sum(weights.get(material, 0) * share for material, share in recipe.outputs.items())
            for name, recipe in network.tasks.items()
        }
        for run in _runs(min(len(demands), _MOST_PERIODS)):
            ending = [batch for period in run for batch in by_last.get(period, ())]
            under_way = [batch for batch in ending if batch.first < run.start]
            spare = [(batch.amount, made[batch.task]) for batch in under_way if batch.task != task]
            needed = 0.0
            for name, weight in weights.items():
                stock = stocks[name]
                needed += weight * sum(demands[period].get(name, 0) - stock.crumbs for period in run)
                spare += [(stock.lost[period], weight) for period in run]
                if run.start:
                    spare.append((stock.held[run.start], weight))
                else:
                    needed -= weight * network.materials[name].initial
            sizes = {
                batch.count: largest_batch(network, batch.unit) * (made[task] if batch in under_way else 1)
                for batch in ending
                if batch.task == task
            }
            _round(program, sizes, spare, needed)


def _runs(periods: int) -> Iterator[range]:
    for first in range(periods):
        longest = _LONGEST_RUN if first else _LONGEST_FROM_THE_START
        for end in range(first + 1, min(first + longest, periods) + 1):
            yield range(first, end)


def _round(
    program: Program, sizes: Mapping[int, float], spare: Sequence[tuple[int, float]], needed: float
) -> None:
    """From Σ size · count + spare ≥ needed, once in batches of each size."""
    for divisor in sorted(set(sizes.values()) - {0}):
        remainder = needed / divisor % 1
        if needed <= 0 or remainder < _LEAST_REMAINDER:
            continue
        counts = []
        for column, size in sizes.items():
            whole, fraction = size // divisor, size % divisor / divisor
            counts.append((column, whole + min(fraction / remainder, 1)))
        amounts = [(column, weight / (divisor * remainder)) for column, weight in spare]
        program.require([*counts, *amounts], least=math.ceil(needed / divisor))


def _weights(network: Network, task: str, demands: Sequence[Demand]) -> dict[str, float]:
    """The dual prices of the least amount of the task that meets the demand from endless feeds alone."""
    names, tasks = network.stocked, list(dict.fromkeys(operation.task for operation in network.operations))
    total = np.array([sum(demand.get(name, 0) for demand in demands) for name in names])
    if not total.any():
        return {}
    gains = np.array([[network.net_share(other, name) for name in names] for other in tasks])
    allowed = np.array([float(other == task) for other in tasks])
    program = Program()
    weights = [program.amount(100, most=1e3) for _ in names]
    for weight, share in zip(weights, (total / total.max()).tolist(), strict=True):
        program.charge(weight, 1e-6 - share)  # of equally good weights, the least give the strongest cut
    for row, most in zip(gains.tolist(), allowed.tolist(), strict=True):
        program.require(zip(weights, row, strict=True), most=most)
    prices = program.prove(nodes=0, seconds=math.inf).values
    if prices is None or (gains @ np.maximum(prices, 0) > allowed + 1e-12).any():
        return {}
    return {name: weight for name, weight in zip(names, prices.tolist(), strict=True) if weight > 0}
