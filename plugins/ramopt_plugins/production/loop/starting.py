"""A history starts with every unit new, every stock and tank full, and every crew free."""

from typing import Any

from ramopt.numerics.loops import step
from ramopt_plugins.production.loop.ageing import UNPLANNED, renew
from ramopt_plugins.production.loop.agenda import clear_agenda, schedule
from ramopt_plugins.production.loop.draws import scrambled
from ramopt_plugins.production.loop.output import capped, combine, output_of, set_output
from ramopt_plugins.production.records import HEALTHY, LEAF, NONE, Plant


@step
def start_anew(plant: Plant, seed: Any) -> None:
    """The stages are yet to be settled."""
    _clear_books(plant.books[0])
    clear_agenda(plant)
    _reset_supplies(plant)
    for index in range(len(plant.units)):
        _install(plant, plant.units[index], seed)
    for number in range(len(plant.shutdowns)):
        plant.shutdowns[number].done, plant.shutdowns[number].is_on = 0, False
        schedule(plant, len(plant.units) + number, plant.shutdowns[number].first)
    _find_full_flow(plant)


@step
def _clear_books(books: Any) -> None:
    books.now = books.lost_production = books.downtime = books.stops = 0.0
    books.failures = books.preventive_jobs = 0.0
    books.repair_time = books.waiting_for_crew = books.waiting_for_parts = 0.0
    books.queue_length = books.free_crews = 0
    books.last_unit, books.is_short = NONE, False


@step
def _reset_supplies(plant: Plant) -> None:
    for number in range(len(plant.crews)):
        plant.crews[number].jobs, plant.crews[number].time_at_work = 0, 0.0
        plant.books[0].free_crews += plant.crews[number].size
    for number in range(len(plant.orders)):
        plant.orders[number] = 0.0
    for number in range(len(plant.tanks)):
        tank = plant.tanks[number]
        tank.level, tank.missed, tank.outages, tank.is_dry = tank.size, 0.0, 0.0, False


@step
def _install(plant: Plant, unit: Any, seed: Any) -> None:
    """Each kind of draw has a stream of its own, so that one more of a kind moves no other."""
    for number in range(unit.first_mode, unit.end_mode):
        mode = plant.modes[number]
        mode.life_stream = scrambled(seed ^ mode.key)
        mode.repair_stream = scrambled(~mode.life_stream)
        mode.cause_stream = scrambled(~mode.repair_stream)
    unit.start_stream = scrambled(~plant.modes[unit.first_mode].cause_stream)
    unit.clock = unit.clock_read = unit.since = 0.0
    unit.status, unit.pace = HEALTHY, UNPLANNED
    unit.is_idle = unit.is_due = False
    renew(plant, unit)


@step
def _find_full_flow(plant: Plant) -> None:
    for number in range(len(plant.stages)):
        stage = plant.stages[number]
        stage.jobs = stage.shutdowns = 0
        set_output(plant, stage, output_of(plant, stage))
    for number in range(len(plant.nodes)):
        node = plant.nodes[number]
        if node.operation != LEAF:
            combine(plant.nodes, node)
        node.full = node.value
    plant.books[0].production = capped(plant.nodes[len(plant.nodes) - 1].value)
