"""Failures, repairs and tanks as they happen, for many histories at once. No formula is used."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ramopt import InputError
from ramopt.numerics import DownSpells
from ramopt_plugins.kronecker.equipment import StageRules
from ramopt_plugins.kronecker.stage import Array, Unit

StageDesign = tuple[Sequence[Unit], StageRules]

_WARM_UP_IN_REPAIRS = 15
_MOST_FAILURES_PER_RUN = 1e6
_FAILURES_AT_ONCE = 4e6


def long_run(
    stages: Sequence[StageDesign],
    tanks: Mapping[str, tuple[float, float]],
    horizon: float,
    runs: int,
    rng: np.random.Generator,
) -> dict[str, Array]:
    """Each run's metrics over one horizon, which starts once the plant has forgotten that it was new."""
    start = _WARM_UP_IN_REPAIRS * max(_longest_backlog(*stage) for stage in stages)
    # A stop that begins late must be followed until it has emptied the largest tank.
    end = start + horizon + 1.001 * max((size / draw for size, draw in tanks.values()), default=0.0)
    failures = end * sum(sum(unit.failure_rates) for units, _ in stages for unit in units)
    if failures > _MOST_FAILURES_PER_RUN:
        raise InputError(
            f"one simulated run would hold about {failures:.2g} failures; the limit is "
            f"{_MOST_FAILURES_PER_RUN:g}. Shorten the horizon or the longest repair."
        )
    step = max(1, int(_FAILURES_AT_ONCE / max(failures, 1)))
    batch_sizes = [min(step, runs - done) for done in range(0, runs, step)]
    batches = [_count(stages, tanks, start, horizon, end, size, rng) for size in batch_sizes]
    return {name: np.concatenate([batch[name] for batch in batches]) for name in batches[0]}


def _count(
    stages: Sequence[StageDesign],
    tanks: Mapping[str, tuple[float, float]],
    start: float,
    horizon: float,
    end: float,
    runs: int,
    rng: np.random.Generator,
) -> dict[str, Array]:
    stops = plant_stops(stages, end, runs, rng)
    counted = (start <= stops.began) & (stops.began < start + horizon)
    metrics = stops.metrics(start, start + horizon) | {"stops": stops.count(counted)}
    for name, (size, draw) in tanks.items():
        metrics[f"outages.{name}"] = stops.count(counted & (size - draw * (stops.ended - stops.began) < 0))
    return metrics


def plant_stops(stages: Sequence[StageDesign], end: float, runs: int, rng: np.random.Generator) -> DownSpells:
    """The stops of a plant that starts with all its units healthy."""
    return DownSpells.from_pieces(
        runs, [stops for stage in stages for stops in _stage_stops(*stage, end, runs, rng)]
    )


def _stage_stops(
    units: Sequence[Unit], rules: StageRules, end: float, runs: int, rng: np.random.Generator
) -> Iterator[tuple[Any, Array, Array]]:
    """Each unit carries the running time left to its next failure, or the work left in its repair."""
    modes = max(1, *(len(unit.failure_rates) for unit in units))
    lives, repairs = np.full((2, len(units), modes), np.inf)
    for index, unit in enumerate(units):
        lives[index, : len(unit.failure_rates)] = np.reciprocal(unit.failure_rates)
        repairs[index, : len(unit.repair_rates)] = np.reciprocal(unit.repair_rates)
    run, now = np.arange(runs), np.zeros(runs)
    healthy = np.ones((runs, len(units)), bool)
    first_lives = rng.exponential(size=(runs, len(units), modes)) * lives
    left, mode = first_lives.min(axis=2), first_lives.argmin(axis=2)
    while len(run):
        is_up = healthy.sum(axis=1) >= rules.need
        is_running = healthy.cumsum(axis=1) <= rules.need
        load = np.where(is_running, 1.0, rules.standby) * is_up[:, None]
        has_crew = (~healthy).cumsum(axis=1) <= (rules.crews or len(units))
        pace = np.where(healthy, load, has_crew)
        waits = np.divide(left, pace, out=np.full(left.shape, np.inf), where=pace > 0)
        unit_at = waits.argmin(axis=1)  # the unit with the next event
        wait = np.minimum(waits.min(axis=1), end)
        yield run[~is_up], now[~is_up], np.minimum(now + wait, end)[~is_up]
        now = now + wait
        left = np.maximum(left - pace * wait[:, None], 0)
        at = (np.arange(len(run)), unit_at)
        next_lives = rng.exponential(size=(len(run), modes)) * lives[unit_at]
        repair = rng.exponential(repairs[unit_at, mode[at]])
        left[at] = np.where(healthy[at], repair, next_lives.min(axis=1))
        mode[at] = next_lives.argmin(axis=1)
        healthy[at] ^= True
        run, now, healthy, left, mode = (array[now < end] for array in (run, now, healthy, left, mode))


def _longest_backlog(units: Sequence[Unit], rules: StageRules) -> float:
    longest_repair = max(1 / min(unit.repair_rates, default=np.inf) for unit in units)
    crews = min(rules.crews or len(units), len(units))
    return longest_repair * len(units) / crews
