"""The event loop itself."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from ramopt.numerics import SAME_TIME
from ramopt.numerics.loops import by_reference, entry, sources_digest, step
from ramopt_plugins.production.loop.ageing import renew, stop_clock
from ramopt_plugins.production.loop.agenda import schedule
from ramopt_plugins.production.loop.blame import take_notes
from ramopt_plugins.production.loop.books import pass_time
from ramopt_plugins.production.loop.crews import finish_job, next_job, start_job
from ramopt_plugins.production.loop.duty import settle, wear_out
from ramopt_plugins.production.loop.jobs import (
    await_repair,
    cancel_preventive,
    request_preventive,
    set_status,
)
from ramopt_plugins.production.loop.starting import start_anew
from ramopt_plugins.production.records import (
    DELAY,
    HEALTHY,
    NONE,
    PREVENTIVE,
    WAITING_FOR_PARTS,
    Notes,
    Outcomes,
    Plant,
)


@step
def _run_history(plant: Plant, notes: Notes, seed: Any) -> None:
    books = plant.books[0]
    start_anew(plant, seed)
    for number in range(len(plant.stages)):
        settle(plant, plant.stages[number])
    while books.events_left > 0:
        books.events_left -= 1
        time = plant.event_times[1]
        if time > books.horizon * (1 - SAME_TIME):
            time = books.horizon
        if time > books.now * (1 + SAME_TIME):
            if notes.notebook[0].is_kept:
                take_notes(plant, notes, time)
            pass_time(plant, time)
        if time == books.horizon:
            break
        _take_event(plant, plant.event_owners[1])
        if plant.event_times[1] > books.now * (1 + SAME_TIME):  # crews choose among all of one moment's jobs
            _put_crews_to_work(plant)
    for index in range(len(plant.units)):
        set_status(plant, plant.units[index], HEALTHY)


@step
def _take_event(plant: Plant, owner: int) -> None:
    books, is_unit = plant.books[0], owner < len(plant.units)
    production = books.production
    if is_unit:
        _move_unit_on(plant, owner)
    else:
        _begin_or_end_shutdown(plant, owner - len(plant.units))
    if books.production != production:
        books.last_unit = owner if is_unit else NONE


@step
def _move_unit_on(plant: Plant, index: int) -> None:
    unit = plant.units[index]
    if unit.status == HEALTHY:
        stop_clock(unit, plant.books[0].now)
        if unit.next_mode == NONE:
            request_preventive(plant, index)
        else:
            wear_out(plant, index)
    elif unit.status == DELAY or unit.status == WAITING_FOR_PARTS:
        await_repair(plant, index)
    else:
        finish_job(plant, unit)
    settle(plant, plant.stages[unit.stage])


@step
def _put_crews_to_work(plant: Plant) -> None:
    while True:
        index = next_job(plant)
        if index == NONE:
            return
        start_job(plant, index)
        if plant.units[index].status == PREVENTIVE:
            production = plant.books[0].production
            settle(plant, plant.stages[plant.units[index].stage])
            if plant.books[0].production != production:
                plant.books[0].last_unit = index


@step
def _begin_or_end_shutdown(plant: Plant, number: int) -> None:
    books, shutdown = plant.books[0], plant.shutdowns[number]
    shutdown.is_on = not shutdown.is_on
    if shutdown.is_on:
        next_time = books.now + shutdown.duration
    else:
        shutdown.done += 1
        next_time = shutdown.first + shutdown.done * shutdown.interval
    schedule(plant, len(plant.units) + number, next_time)
    for place in range(len(plant.stages)):
        if plant.is_stopped[number * len(plant.stages) + place]:
            stage = plant.stages[place]
            stage.shutdowns += 1 if shutdown.is_on else -1
            # Nothing ages meanwhile, so renewing now spares the preventive work that is waiting.
            for index in range(stage.first_unit, stage.end_unit if shutdown.is_on and shutdown.renews else 0):
                cancel_preventive(plant, index)
                renew(plant, plant.units[index])
            settle(plant, stage)


def _compile(digest: int) -> Callable[[Plant, Notes, Any, Outcomes], int]:
    @entry
    def run_histories(plant: Plant, notes: Notes, seeds: Any, outcomes: Outcomes) -> int:
        """One history for each seed. The digest only keys the cache."""
        for history in range(len(seeds)):
            _run_history(by_reference(plant), by_reference(notes), seeds[history])
            notes.notebook[0].history += 1
            outcomes.books[history] = plant.books[0]
            for number in range(len(plant.tanks)):
                outcomes.tanks[history, number] = plant.tanks[number]
            for number in range(len(plant.crews)):
                outcomes.crews[history, number] = plant.crews[number]
        return digest

    return run_histories


_FOLDER = Path(__file__).parent
run_histories = _compile(sources_digest([*_FOLDER.glob("*.py"), _FOLDER.parent / "records.py"]))
