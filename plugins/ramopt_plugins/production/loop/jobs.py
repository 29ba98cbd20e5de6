"""A failed unit's way to its repair: the delay, the spare part, and the queue for a crew."""

import math
from typing import Any

from ramopt.numerics import SAME_TIME
from ramopt.numerics.loops import step
from ramopt_plugins.production.loop.ageing import stop_clock
from ramopt_plugins.production.loop.agenda import schedule
from ramopt_plugins.production.records import (
    DELAY,
    NONE,
    PREVENTIVE,
    REPAIR,
    START_FAILURE,
    WAITING_FOR_CREW,
    WAITING_FOR_PARTS,
    Plant,
)


@step
def set_status(plant: Plant, unit: Any, status: int) -> None:
    """Book the time that it has spent in the last one."""
    books = plant.books[0]
    spent = books.now - unit.since
    if unit.status == WAITING_FOR_PARTS:
        books.waiting_for_parts += spent
    elif unit.status == WAITING_FOR_CREW:
        books.waiting_for_crew += spent
    elif unit.status == REPAIR:
        books.repair_time += spent
        plant.crews[unit.crew].time_at_work += spent
    elif unit.status == PREVENTIVE:
        plant.crews[unit.crew].time_at_work += spent
    unit.status, unit.since = status, books.now


@step
def fail(plant: Plant, index: int, mode_number: int, origin: int) -> None:
    books, unit, mode = plant.books[0], plant.units[index], plant.modes[mode_number]
    books.failures += 1
    stop_clock(unit, books.now)
    cancel_preventive(plant, index)
    unit.mode, unit.origin, unit.is_idle = mode_number, origin, False
    unit.crew, unit.priority = mode.crew, mode.priority
    unit.remaining = 0.0 if origin == START_FAILURE else mode.remaining
    unit.part_arrives = books.now if mode.part == NONE else _claim_part(plant, plant.parts[mode.part])
    if mode.delay > 0:
        set_status(plant, unit, DELAY)
        schedule(plant, index, books.now + mode.delay)
    else:
        await_repair(plant, index)


@step
def await_repair(plant: Plant, index: int) -> None:
    unit = plant.units[index]
    has_part = unit.part_arrives <= plant.books[0].now * (1 + SAME_TIME)
    set_status(plant, unit, WAITING_FOR_CREW if has_part else WAITING_FOR_PARTS)
    schedule(plant, index, math.inf if has_part else unit.part_arrives)
    if has_part:
        join_queue(plant, index)


@step
def _claim_part(plant: Plant, part: Any) -> float:
    """When the part is at hand. Orders arrive in turn, so a repair gets the one placed `stock` uses ago."""
    now = plant.books[0].now
    arrives = now + part.lead_time
    if part.stock:
        oldest = part.first_order + part.next_order
        arrives, plant.orders[oldest] = max(plant.orders[oldest], now), arrives
        part.next_order = (part.next_order + 1) % part.stock
    part.uses += 1
    part.stock_outs += arrives > now * (1 + SAME_TIME)
    part.total_wait += arrives - now
    return float(arrives)


@step
def join_queue(plant: Plant, index: int) -> None:
    """Behind all whose priority is as high."""
    books, queue = plant.books[0], plant.queue
    place = books.queue_length
    while place and plant.units[queue[place - 1]].priority < plant.units[index].priority:
        queue[place] = queue[place - 1]
        place -= 1
    queue[place] = index
    books.queue_length += 1


@step
def leave_queue(plant: Plant, index: int) -> None:
    books, queue = plant.books[0], plant.queue
    books.queue_length -= 1
    is_behind = False
    for place in range(books.queue_length):
        is_behind = is_behind or queue[place] == index
        queue[place] = queue[place + is_behind]


@step
def request_preventive(plant: Plant, index: int) -> None:
    """The unit runs on until its turn, which comes after every repair's."""
    unit = plant.units[index]
    unit.is_due, unit.crew, unit.priority = True, plant.modes[unit.first_mode].crew, -math.inf
    join_queue(plant, index)


@step
def cancel_preventive(plant: Plant, index: int) -> None:
    if plant.units[index].is_due:
        plant.units[index].is_due = False
        leave_queue(plant, index)
