"""Crews take jobs from the queue, and finish them."""

from typing import Any

from ramopt.numerics.loops import step
from ramopt_plugins.production.loop.ageing import renew, restore, stop_clock
from ramopt_plugins.production.loop.agenda import schedule
from ramopt_plugins.production.loop.draws import draw_repair_time
from ramopt_plugins.production.loop.jobs import leave_queue, set_status
from ramopt_plugins.production.loop.output import output_of, set_output
from ramopt_plugins.production.records import HEALTHY, NONE, OWN_FAILURE, PREVENTIVE, REPAIR, Plant


@step
def next_job(plant: Plant) -> int:
    """The first unit in the queue on which work can start, or NONE."""
    books = plant.books[0]
    for place in range(books.queue_length if books.free_crews else 0):
        unit = plant.units[plant.queue[place]]
        crew, stage = plant.crews[unit.crew], plant.stages[unit.stage]
        if crew.jobs == crew.size or stage.jobs == stage.crews:
            continue
        if not (unit.is_due and unit.preventive_waits and _would_cut_production(plant, unit, stage)):
            return int(plant.queue[place])
    return NONE


@step
def _would_cut_production(plant: Plant, unit: Any, stage: Any) -> bool:
    production, output = plant.books[0].production, stage.output
    unit.status, unit.remaining = PREVENTIVE, 0.0
    set_output(plant, stage, output_of(plant, stage))
    would_cut = plant.books[0].production < production
    unit.status = HEALTHY
    set_output(plant, stage, output)
    return bool(would_cut)


@step
def start_job(plant: Plant, index: int) -> None:
    books, unit = plant.books[0], plant.units[index]
    leave_queue(plant, index)
    _occupy(plant, unit, 1)
    set_status(plant, unit, PREVENTIVE if unit.is_due else REPAIR)
    if unit.is_due:
        books.preventive_jobs += 1
        stop_clock(unit, books.now)
        unit.mode, unit.origin, unit.remaining = unit.first_mode, OWN_FAILURE, 0.0
        unit.is_due = unit.is_idle = False
        length = unit.preventive_time
    else:
        length = draw_repair_time(plant.modes[unit.mode])
    schedule(plant, index, books.now + length)


@step
def finish_job(plant: Plant, unit: Any) -> None:
    _occupy(plant, unit, -1)
    if unit.status == PREVENTIVE:
        renew(plant, unit)
    else:
        restore(plant, unit, plant.modes[unit.mode], plant.modes[unit.mode].restores)
    set_status(plant, unit, HEALTHY)


@step
def _occupy(plant: Plant, unit: Any, jobs: int) -> None:
    plant.crews[unit.crew].jobs += jobs
    plant.stages[unit.stage].jobs += jobs
    plant.books[0].free_crews -= jobs
