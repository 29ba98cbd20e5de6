"""A unit ages by a clock of its own, which runs at full pace on duty, slower on standby, or not at all."""

import math
from typing import Any

from ramopt.numerics import SAME_TIME
from ramopt.numerics.loops import step
from ramopt_plugins.production.loop.agenda import schedule
from ramopt_plugins.production.loop.draws import draw_next_failure, hazard_at
from ramopt_plugins.production.records import NONE, Plant

UNPLANNED = -1.0  # as a pace: the clock stands, and the unit's next event is yet to be found


@step
def stop_clock(unit: Any, now: float) -> None:
    unit.clock += max(unit.pace, 0.0) * (now - unit.clock_read)
    unit.clock_read, unit.pace = now, UNPLANNED


@step
def run_clock(plant: Plant, index: int, pace: float) -> None:
    """Schedule a healthy unit's next failure, or the day on which its preventive work falls due."""
    unit, now = plant.units[index], plant.books[0].now
    stop_clock(unit, now)
    unit.pace = pace
    reading, first_born = math.inf, math.inf
    for number in range(unit.first_mode, unit.end_mode):
        mode = plant.modes[number]
        first_born = min(first_born, mode.born)
        if mode.fails_at < reading:
            reading, unit.next_mode = mode.fails_at, number
    if not unit.is_due and first_born + unit.preventive_interval < reading:
        reading, unit.next_mode = first_born + unit.preventive_interval, NONE
    left = reading - unit.clock
    schedule(plant, index, now + left / pace if left > SAME_TIME * unit.clock else now)


@step
def restore(plant: Plant, unit: Any, mode: Any, share: float) -> None:
    """Take a share of the mode's age away (Kijima's second kind). The unit's clock must stand."""
    age = (1 - share) * (unit.clock - mode.born)
    mode.born = unit.clock - age
    mode.hazard = hazard_at(plant, mode, age) if age > 0 else 0.0
    draw_next_failure(plant, mode)


@step
def renew(plant: Plant, unit: Any) -> None:
    stop_clock(unit, plant.books[0].now)
    for number in range(unit.first_mode, unit.end_mode):
        restore(plant, unit, plant.modes[number], 1.0)
