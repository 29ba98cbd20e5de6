"""Cooling a schedule, while the weights of the rules that it still breaks rise."""

from collections.abc import Iterable

import numpy as np

from ramopt_plugins.degradation.horizon import Horizon
from ramopt_plugins.degradation.pace import Pace
from ramopt_plugins.degradation.passes import Pass
from ramopt_plugins.degradation.recipe import Job
from ramopt_plugins.degradation.search.board import jobs_on, new_board
from ramopt_plugins.degradation.search.loop import try_moves
from ramopt_plugins.degradation.search.scenarios import Scenarios
from ramopt_plugins.degradation.search.weights import Weights

_ROUNDS = 600
_ROUNDS_PER_SCENARIOS = 10
# Early on, wear costs something at once, and not only when it has brought a maintenance forward.
_SMOOTHING, _END_OF_SMOOTHING = 0.5, 0.8
_SHARE_OF_STORAGE = 0.05


def anneal(
    horizon: Horizon,
    jobs: Iterable[Job],
    learnt: Weights | None,
    how: Pass,
    moves: int,
    seed: int,
    pace: Pace,
) -> tuple[list[Job], Weights]:
    """If time is short, the rounds get fewer moves, so that the schedule still cools all the way.

    `learnt` are the weights of the pass that found the jobs. They tell which rules are tight.
    """
    scale, scenarios = _cost_of_a_batch(horizon), Scenarios(horizon)
    board = scenarios.refreshed(new_board(horizon, jobs, seed))
    weights = Weights(board, horizon, scale, how)
    if learnt:
        weights.learn_from(learnt)
    try_moves(board, 0, scale)  # compiles
    for number, count in enumerate(pace.rounds(_ROUNDS, max(moves // _ROUNDS, 1))):
        if number % _ROUNDS_PER_SCENARIOS == 0:
            board = scenarios.refreshed(board)
        progress = number / _ROUNDS
        board.run["smoothing"] = _SMOOTHING * max(1 - progress / _END_OF_SMOOTHING, 0)
        try_moves(board, count, scale * how.hot * (how.cold / how.hot) ** progress)
        weights.adapt(progress)
    return jobs_on(board, horizon), weights


def _cost_of_a_batch(horizon: Horizon) -> float:
    """The size of the differences that matter: a batch's wear, and a little of its storage."""
    network, costs, losses = horizon.network, [], []
    for operation in network.operations:
        unit, outputs = network.units[operation.unit], network.tasks[operation.task].outputs
        prices = [horizon.price(f"{name}.{operation.unit}") for name in ("maintenances", "final_wear")]
        renewal = max(map(abs, prices))
        storage = sum(share * abs(horizon.price(f"stock.{name}")) for name, share in outputs.items())
        costs.append(
            renewal * operation.wear_mean / unit.wear_limit + _SHARE_OF_STORAGE * storage * unit.batch_max
        )
        losses.append(abs(horizon.price("shortfall")) * unit.batch_max)
    return float(np.mean(costs) or np.mean(losses) / 100 or 1.0)
