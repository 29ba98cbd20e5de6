"""Running a batch of histories, and each one's metrics."""

import math
import threading
from collections.abc import Mapping
from typing import Any

import numpy as np

from ramopt import Finding, InputError
from ramopt_plugins.production import records
from ramopt_plugins.production.building import Site
from ramopt_plugins.production.effort import MOST_EVENTS
from ramopt_plugins.production.records import NONE, Notes, Outcomes, Plant

_EVENTS_PER_CALL = 2e6  # Ctrl-C is heard only between calls
_IMPORTING = threading.Lock()


def run(plant: Plant, notes: Notes, seeds: Any, expected_events: float, most_events: float) -> Outcomes:
    """Both counts of events are for one history."""
    with _IMPORTING:
        from ramopt_plugins.production.loop.events import run_histories

    outcomes = Outcomes(
        books=np.zeros(len(seeds), records.BOOKS),
        tanks=np.zeros((len(seeds), len(plant.tanks)), records.TANK),
        crews=np.zeros((len(seeds), len(plant.crews)), records.CREW),
    )
    plant.books["events_left"] = most_events * len(seeds)
    at_once = math.ceil(_EVENTS_PER_CALL / expected_events)
    for first in range(0, len(seeds), at_once):
        some = slice(first, first + at_once)
        run_histories(plant, notes, seeds[some], Outcomes(*(each[some] for each in outcomes)))
        _refuse_unfinished(plant.books[0])
    return outcomes


def _refuse_unfinished(books: Any) -> None:
    if books["is_beyond_table"]:
        message = (
            "partial repairs let a unit grow older than its law allows. Raise restores, or use a Weibull law."
        )
        raise InputError(Finding("equipment", message))
    if books["events_left"] <= 0:
        message = f"the histories are on course for far more than the limit of {MOST_EVENTS:.0e} events"
        raise InputError(Finding("histories", f"{message}. Lower it, or check the shapes and restores."))


def metrics_of(site: Site, plant: Plant, outcomes: Outcomes) -> Mapping[str, Any]:
    """What cannot happen in this design is a plain 0, so that it is not taken for a rare event."""
    books, horizon = outcomes.books, site.horizon
    loads = outcomes.crews["time_at_work"] / horizon
    metrics = {
        "production_availability": 1 - books["lost_production"] / horizon,
        "availability": 1 - books["downtime"] / horizon,
        "unavailability": books["downtime"] / horizon,
        **{name: books[name] for name in ("lost_production", "stops", "downtime", "failures", "repair_time")},
        "waiting_for_crew": books["waiting_for_crew"] if _may_lack_crews(plant) else 0.0,
        "waiting_for_parts": books["waiting_for_parts"] if _may_lack_parts(plant) else 0.0,
        "preventive_jobs": books["preventive_jobs"] if _may_fall_due(plant, horizon) else 0.0,
        "crew_load": loads.sum(axis=1),
        **{f"crew_load.{name}": loads[:, number] for number, name in enumerate(site.crews) if name},
    }
    for number, (name, tank) in enumerate(site.tanks.items()):
        metrics[f"outages.{name}"] = outcomes.tanks["outages"][:, number]
        metrics[f"delivered.{name}"] = 1 - outcomes.tanks["missed"][:, number] / (tank.draw * horizon)
    if _is_random(plant):
        return metrics
    return {name: float(np.ravel(values)[0]) for name, values in metrics.items()}


def _is_random(plant: Plant) -> bool:
    """Whether two histories can differ. They cannot if every life and repair that occurs is a constant."""
    modes, stages = plant.modes, plant.stages
    if stages["start_failure"].any() or np.isfinite(modes["scale"]).any():
        return True
    tabulated = modes[modes["table"] != NONE]
    if not len(tabulated):
        return False
    tables = plant.lives.reshape(len(tabulated), -1)
    return bool(
        np.ptp(tables, axis=1).any() or tabulated["repair_sigma"].any() or stages["common_cause"].any()
    )


def _may_lack_crews(plant: Plant) -> bool:
    units = plant.stages["end_unit"] - plant.stages["first_unit"]
    owners = np.repeat(np.arange(len(plant.units)), plant.units["end_mode"] - plant.units["first_mode"])
    served = [len(set(owners[plant.modes["crew"] == crew])) for crew in range(len(plant.crews))]
    return bool((plant.stages["crews"] < units).any() or (plant.crews["size"] < served).any())


def _may_lack_parts(plant: Plant) -> bool:
    used = plant.modes["part"][plant.modes["part"] != NONE]
    return bool(plant.parts["lead_time"][used].any())


def _may_fall_due(plant: Plant, horizon: float) -> bool:
    return bool((plant.units["preventive_interval"] < horizon).any())
