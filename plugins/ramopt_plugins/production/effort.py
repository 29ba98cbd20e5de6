"""How many events a history holds, so that a study that would never end is refused at once."""

import math
from collections.abc import Mapping, Sequence

from ramopt_plugins.production.lives import Life
from ramopt_plugins.production.sheet import Row, Shutdown
from ramopt_plugins.production.stages import Stage

MOST_EVENTS = 2e9  # for one design, in all its histories


def events_per_history(
    stages: Mapping[str, Stage],
    lives: Sequence[Life],
    shutdowns: Sequence[Shutdown],
    horizon: float,
    repair_time_scale: float,
) -> float:
    """An estimate, as if every listed unit ran all the time."""
    events = sum(2 * horizon / (shutdown.interval or horizon) for shutdown in shutdowns)
    offered = ((unit, stage.most_units) for stage in stages.values() for unit in stage.units.values())
    for unit, most_units in offered:
        copies = min(unit.copies, most_units)
        cycle = unit.rule("preventive_interval", math.inf) + unit.rule("preventive_time", 0.0)
        events += copies * (1 + 2 * horizon / cycle)
        for index, row in unit.rows.items():
            failures = _failures(row, lives[index], horizon, min(cycle, horizon), repair_time_scale)
            events_per_failure = 2 + bool(row.delay) + bool(row.part)
            events += copies * events_per_failure * failures
    return float(events)


def _failures(row: Row, life: Life, horizon: float, oldest: float, repair_time_scale: float) -> float:
    if life.mean == math.inf or not row.mttr:
        return 0.0
    running = life.mean
    if not row.restores and (failures := life.failures_without_renewal(oldest)):
        running = oldest / failures
    return horizon / (running + row.mttr * repair_time_scale + row.delay)
