"""Cooling a schedule, while the weights of the rules that it still breaks rise."""

from collections.abc import Iterable

import numpy as np

from ramopt_plugins.degradation.horizon import Horizon
from ramopt_plugins.degradation.pace import Pace
from ramopt_plugins.degradation.recipe import Job
from ramopt_plugins.degradation.search.board import jobs_on, new_board
from ramopt_plugins.degradation.search.loop import try_moves
from ramopt_plugins.degradation.search.scenarios import Scenarios
from ramopt_plugins.degradation.search.weights import Weights

_ROUNDS = 600
_ROUNDS_PER_SCENARIOS = 10
_HOT, _COLD = 0.5, 0.01  # in costs of a batch
_SHARE_OF_STORAGE = 0.05


def anneal(horizon: Horizon, jobs: Iterable[Job], moves: int, seed: int, pace: Pace) -> list[Job]:
    """If time is short, the rounds get fewer moves, so that the schedule still cools all the way."""
    scale, scenarios = _cost_of_a_batch(horizon), Scenarios(horizon)
    board = scenarios.refreshed(new_board(horizon, jobs, seed))
    weights = Weights(board, horizon, scale)
    try_moves(board, 0, scale)  # compiles
    for number, count in enumerate(pace.rounds(_ROUNDS, max(moves // _ROUNDS, 1))):
        if number % _ROUNDS_PER_SCENARIOS == 0:
            board = scenarios.refreshed(board)
        progress = number / _ROUNDS
        try_moves(board, count, scale * _HOT * (_COLD / _HOT) ** progress)
        weights.adapt(progress)
    return jobs_on(board, horizon)


def _cost_of_a_batch(horizon: Horizon) -> float:
    """The size of the differences that matter: a batch's wear, and a little of its storage."""
    network, costs, losses = horizon.network, [], []
    for each in network.operations:
        unit, outputs = network.units[each.unit], network.tasks[each.task].outputs
        renewal = max(abs(horizon.price(f"{name}.{each.unit}")) for name in ("maintenances", "final_wear"))
        storage = sum(share * abs(horizon.price(f"stock.{name}")) for name, share in outputs.items())
        costs.append(
            renewal * each.wear_mean / unit.wear_limit + _SHARE_OF_STORAGE * storage * unit.batch_max
        )
        losses.append(abs(horizon.price("shortfall")) * unit.batch_max)
    return float(np.mean(costs) or np.mean(losses) / 100 or 1.0)
