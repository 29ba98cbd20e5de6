"""What happens between two events, while production stays the same."""

from typing import Any

from ramopt.numerics import SAME_TIME
from ramopt.numerics.loops import step
from ramopt_plugins.production.records import Plant


@step
def pass_time(plant: Plant, until: float) -> None:
    books = plant.books[0]
    span, missing = until - books.now, 1 - books.production
    if missing > 0:
        books.lost_production += missing * span
        books.downtime += span
        books.stops += not books.is_short
    books.is_short = missing > 0
    for number in range(len(plant.tanks)):
        tank = plant.tanks[number]
        if missing == 0 or books.counts_sojourns:
            tank.level, tank.is_dry = min(tank.level + tank.refill * span, tank.size), False
        if missing > 0:
            _draw_from(tank, tank.draw * missing * span, tank.draw * SAME_TIME * until)
    books.now = until


@step
def _draw_from(tank: Any, wanted: float, rounding: float) -> None:
    if wanted > tank.level + rounding:
        tank.missed += wanted - tank.level
        tank.outages += not tank.is_dry
        tank.is_dry = True
    tank.level = max(tank.level - wanted, 0.0)
