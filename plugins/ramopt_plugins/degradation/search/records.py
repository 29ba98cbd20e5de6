"""The arrays that the search works on.

A *line* is a unit, or one of the made-up units that "deliver" lost demand at a period's end. A *work* is
something that a line can start. A *cell* is an instant at which the stock is checked.
"""

from typing import Any, NamedTuple

import numpy as np

IDLE = -1
MAINTAINING = -1  # the task of a maintenance
LOSING = -2  # and that of lost demand
MOST_EDITS = 160


def _record(whole: str, real: str = "") -> np.dtype[Any]:
    return np.dtype([(name, "i8") for name in whole.split()] + [(name, "f8") for name in real.split()])


RUN = _record(
    "random units steps counted_steps period cut wishes edits booked moves is_spoilt",
    "later_costs most_relief smoothing",
)
LINE = _record(
    "first_work works free_from longest is_changed",
    "limit reset maintenance_price wear_price excess_weight largest_saving cost excess new_cost new_excess",
)
WORK = _record("line task length flows peers", "least")
FLOW = _record("material delay is_taken", "share")
MATERIAL = _record("lines movers is_between first last latest is_left", "capacity crumb net at_cut")
SLOT = _record("work move", "batch most")
EDIT = _record("line step old_work new_work", "old_batch new_batch")
JOB = _record("was step work", "batch")


class Board(NamedTuple):
    run: Any  # one RUN
    lines: Any
    works: Any
    flows: Any  # by work
    peers: Any  # by work, the works of the same task
    shares: Any  # by work and material, what it makes less what it takes
    wear: Any  # by scenario and work
    first_wear: Any  # by scenario and unit
    values: Any  # by work and step, the cost for each unit of its batch
    materials: Any
    handlers: Any  # by material, the lines that make or take it
    movers: Any  # by material, the works of tasks that make or take it
    slots: Any  # by line and step, what starts then
    stock: Any  # by material and cell; it may be negative
    changes: Any  # the same, for the steps in the stock that a move would make
    lack_weights: Any  # the same, for the penalty on negative stock
    overflow_weights: Any
    edits: Any  # of the present move
    wishes: Any  # jobs that the present move would start
    lifted: Any  # jobs that are being pushed aside
