"""The plant as the event loop sees it: arrays of records."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

NONE = -1  # in place of an index

HEALTHY, DELAY, WAITING_FOR_PARTS, WAITING_FOR_CREW, REPAIR, PREVENTIVE = range(6)
STATUSES = ("healthy", "delay", "waiting_for_parts", "waiting_for_crew", "repair", "preventive")

OWN_FAILURE, START_FAILURE, COMMON_CAUSE = range(3)
ORIGINS = ("", "start failure", "common cause")

LEAF, LEAST, GREATEST, SUM, PRODUCT = range(5)

# A law other than Weibull's is a table of lives over the logarithm of the cumulative hazard.
FIRST_LOG_HAZARD, LAST_LOG_HAZARD, STEPS_PER_LOG = -30.0, 6.5, 256


def _record(*, numbers: str = "", counts: str = "", flags: str = "", streams: str = "") -> np.dtype[Any]:
    kinds = {"f8": numbers, "i8": counts, "u8": streams, "?": flags}
    return np.dtype([(name, kind) for kind, names in kinds.items() for name in names.split()], align=True)


def as_records(rows: Sequence[Mapping[str, Any]], record: np.dtype[Any]) -> Any:
    """A field that a row leaves out is 0."""
    records = np.zeros(len(rows), record)
    for name in {name for row in rows for name in row}:
        records[name] = np.array([row.get(name, 0) for row in rows], record[name])
    return records


# `born` and `fails_at` are readings of the unit's clock. `hazard` is the cumulative one at the next failure.
MODE = _record(
    numbers="scale shape location mttr repair_sigma delay restores remaining priority born fails_at hazard",
    counts="name table crew part",
    streams="key life_stream repair_stream cause_stream",
)
# `clock` is the running time at `clock_read`. `next_mode` fails next; NONE means preventive work.
UNIT = _record(
    numbers="capacity preventive_interval preventive_time clock clock_read pace since remaining part_arrives"
    " priority",
    counts="stage first_mode end_mode repairable_mode status mode origin next_mode crew",
    flags="preventive_waits is_idle is_due",
    streams="start_stream",
)
STAGE = _record(
    numbers="standby start_failure common_cause output",
    counts="first_unit end_unit need crews leaf lead_unit jobs shutdowns",
    flags="is_all_or_nothing",
)
# Children come before their parent. `twin` is the stage's next leaf, and `ties` counts equal bottlenecks.
NODE = _record(numbers="value full ties blame", counts="operation left right parent stage twin")
CREW = _record(numbers="time_at_work", counts="size jobs")
PART = _record(numbers="lead_time total_wait", counts="stock first_order next_order uses stock_outs")
SHUTDOWN = _record(numbers="first interval duration", counts="done", flags="renews is_on")
TANK = _record(numbers="size draw refill level missed outages", flags="is_dry")
BOOKS = _record(
    numbers="horizon now production lost_production downtime stops failures preventive_jobs repair_time"
    " waiting_for_crew waiting_for_parts",
    counts="events_left queue_length free_crews last_unit",
    flags="counts_sojourns is_short is_beyond_table",
)
CHANGE = _record(numbers="time production", counts="unit status")
NOTEBOOK = _record(numbers="year lost_by_design", counts="history changes", flags="is_kept")


class Plant(NamedTuple):
    books: Any  # one record
    units: Any
    modes: Any
    stages: Any
    nodes: Any
    crews: Any
    parts: Any
    shutdowns: Any
    tanks: Any
    lives: Any  # the tables of laws, end to end
    orders: Any  # when each part of the stocks is, or was, delivered
    is_stopped: Any  # by shutdown, then by stage
    queue: Any  # the units that wait for a crew, in order
    event_times: Any
    event_owners: Any


class Notes(NamedTuple):
    """What only the answer's tables need. Losses are in time at full production."""

    notebook: Any  # one record
    lost_by_mode: Any  # by mode, origin and status
    lost_by_shutdown: Any
    lost_by_year: Any  # by history and year
    changes: Any  # of production, in the first history
    to_blame: Any  # a stack of nodes


class Outcomes(NamedTuple):
    """The records as they stand at the end of each history."""

    books: Any
    tanks: Any
    crews: Any
