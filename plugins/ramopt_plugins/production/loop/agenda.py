"""The event queue: a tournament tree, in which each unit and each shutdown has one next event.

The owners' own times fill the second half of the arrays. Place n holds the earlier of 2n and 2n + 1,
so place 1 holds the next event of all.
"""

import math

from ramopt.numerics import SAME_TIME
from ramopt.numerics.loops import step
from ramopt_plugins.production.records import Plant


@step
def clear_agenda(plant: Plant) -> None:
    owners = len(plant.event_times) // 2
    for place in range(2 * owners):
        plant.event_times[place] = math.inf
        plant.event_owners[place] = place - owners


@step
def schedule(plant: Plant, owner: int, time: float) -> None:
    """It replaces the owner's event."""
    times, owners = plant.event_times, plant.event_owners
    place = len(times) // 2 + owner
    times[place] = time
    while place > 1:
        left = place & ~1
        earlier = left + (times[left + 1] < times[left] * (1 - SAME_TIME))
        place >>= 1
        times[place], owners[place] = times[earlier], owners[earlier]
