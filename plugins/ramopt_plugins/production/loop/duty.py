"""Within a stage: which units run, which fail to start, and which fail together."""

from typing import Any

from ramopt.numerics.loops import step
from ramopt_plugins.production.loop.ageing import run_clock
from ramopt_plugins.production.loop.draws import STRIDE, draw_next_failure, uniform
from ramopt_plugins.production.loop.jobs import fail
from ramopt_plugins.production.loop.output import output_of, set_output
from ramopt_plugins.production.records import COMMON_CAUSE, HEALTHY, NONE, OWN_FAILURE, START_FAILURE, Plant


@step
def settle(plant: Plant, stage: Any) -> None:
    """After any change in a stage."""
    _assign_duty(plant, stage)
    set_output(plant, stage, output_of(plant, stage))
    for index in range(stage.first_unit, stage.end_unit):
        unit = plant.units[index]
        pace = 0.0 if stage.output == 0 else stage.standby if unit.is_idle else 1.0
        if unit.status == HEALTHY and pace != unit.pace:
            run_clock(plant, index, pace)


@step
def _assign_duty(plant: Plant, stage: Any) -> None:
    places = stage.need
    for index in range(stage.first_unit, stage.end_unit):
        unit = plant.units[index]
        if unit.status != HEALTHY:
            continue
        if not places:
            unit.is_idle = True
        elif unit.is_idle and _fails_to_start(unit, stage):
            fail(plant, index, unit.repairable_mode, START_FAILURE)
        else:
            stage.lead_unit = index if places == stage.need else stage.lead_unit
            unit.is_idle, places = False, places - 1


@step
def _fails_to_start(unit: Any, stage: Any) -> bool:
    unit.start_stream += STRIDE
    return bool(stage.start_failure > 0 and uniform(unit.start_stream) < stage.start_failure)


@step
def wear_out(plant: Plant, index: int) -> None:
    """A life has ended. The share β of such ends belongs to the stage, which counts only its lead unit's."""
    unit = plant.units[index]
    stage, mode = plant.stages[unit.stage], plant.modes[unit.next_mode]
    mode.cause_stream += STRIDE
    is_common = stage.common_cause > 0 and uniform(mode.cause_stream) < stage.common_cause
    if is_common and index != stage.lead_unit:
        draw_next_failure(plant, mode)
        return
    first, end = (stage.first_unit, stage.end_unit) if is_common else (index, index + 1)
    for struck in range(first, end):
        if plant.units[struck].status == HEALTHY and plant.units[struck].repairable_mode != NONE:
            number = _mode_named(plant, plant.units[struck], mode.name)
            fail(plant, struck, number, COMMON_CAUSE if is_common else OWN_FAILURE)


@step
def _mode_named(plant: Plant, unit: Any, name: int) -> int:
    for number in range(unit.first_mode, unit.end_mode):
        if plant.modes[number].name == name:
            return number
    return int(unit.repairable_mode)
