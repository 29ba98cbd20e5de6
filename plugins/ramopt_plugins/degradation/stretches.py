"""A unit's life between maintenances, as the random amounts by which it wears."""

import math
from collections.abc import Iterable

import attrs

from ramopt_plugins.degradation.network import Network
from ramopt_plugins.degradation.recipe import Job


@attrs.frozen
class Stretch:
    """`increments` has the mean and standard deviation of each job and each idle spell, in order."""

    headroom: float
    increments: tuple[tuple[float, float], ...]


def stretches(network: Network, name: str, jobs: Iterable[Job], steps: int, idle_sd: float) -> list[Stretch]:
    unit, found, now = network.units[name], [], 0
    headroom = unit.wear_limit - unit.wear
    increments: list[tuple[float, float]] = []

    def idle_until(step: int) -> list[tuple[float, float]]:
        return [(0.0, idle_sd * math.sqrt((step - now) * network.step))] if step > now and idle_sd else []

    for job in sorted((job for job in jobs if job.unit == name), key=lambda job: job.start):
        increments += idle_until(network.start_of(job))
        if operation := network.operation_of(job):
            increments.append((operation.wear_mean, operation.wear_sd))
        else:
            found.append(Stretch(headroom, tuple(increments)))
            headroom, increments = unit.wear_limit - unit.wear_reset, []
        now = network.start_of(job) + network.length(name, operation)
    return [*found, Stretch(headroom, (*increments, *idle_until(steps)))]
