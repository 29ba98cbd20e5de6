"""Schedules for sampled demands, from which the estimates learn."""

from collections.abc import Sequence

import attrs

from ramopt_plugins.degradation.network import Demand, Network
from ramopt_plugins.degradation.recipe import Job
from ramopt_plugins.degradation.replay import Plant
from ramopt_plugins.degradation.rolling import Scheduler
from ramopt_plugins.degradation.wear import WearPlan

_SAMPLES_IN_A_ROW = 20


def training_jobs(
    scheduler: Scheduler, network: Network, wear: WearPlan, demands: Sequence[Demand]
) -> list[Job]:
    """One period for each demand, end to end in one table.

    The paper solves each alone. But a lone period starts with an idle plant and must finish all its work, so
    it takes faster modes than a period of a long schedule does. Samples in a row have no such bias.
    """
    length = 1 if scheduler.is_all_integer else _SAMPLES_IN_A_ROW
    jobs = []
    for first in range(0, len(demands), length):
        row, plant = demands[first : first + length], Plant(network, wear)
        plant.now = first * network.steps_per_period
        quick = attrs.evolve(scheduler, is_rough=True, time_share=len(row) / (len(demands) - first))
        name = f"sample {first + 1}" if len(row) == 1 else f"samples {first + 1} to {first + len(row)}"
        jobs += quick.roll(plant, row, len(row), f"{name}, period")
    return jobs
