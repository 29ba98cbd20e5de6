"""Random lives and repair times. A stream is a counter that SplitMix64 scrambles."""

import math
from typing import Any

import numpy as np

from ramopt.numerics.loops import step
from ramopt_plugins.production.records import FIRST_LOG_HAZARD, LAST_LOG_HAZARD, NONE, STEPS_PER_LOG, Plant

STRIDE = np.uint64(0x9E3779B97F4A7C15)
_FIRST_FACTOR, _SECOND_FACTOR = np.uint64(0xBF58476D1CE4E5B9), np.uint64(0x94D049BB133111EB)
_LAST_STEP = round((LAST_LOG_HAZARD - FIRST_LOG_HAZARD) * STEPS_PER_LOG)


@step
def scrambled(bits: Any) -> Any:
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST_FACTOR
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND_FACTOR
    return bits ^ (bits >> np.uint64(31))


@step
def uniform(stream: Any) -> float:
    """Between 0 and 1, and neither of them. The caller moves the stream on by STRIDE."""
    return (float(np.int64(scrambled(stream) >> np.uint64(12))) + 0.5) * 2.0**-52


@step
def draw_repair_time(mode: Any) -> float:
    mode.repair_stream += STRIDE
    log_chance = math.log(uniform(mode.repair_stream))
    if mode.repair_sigma == NONE:
        return float(-mode.mttr * log_chance)
    mode.repair_stream += STRIDE
    normal = math.sqrt(-2 * log_chance) * math.cos(math.pi * uniform(mode.repair_stream))
    return float(mode.mttr * math.exp(mode.repair_sigma * (normal - mode.repair_sigma / 2)))


@step
def draw_next_failure(plant: Plant, mode: Any) -> None:
    """A mode fails when its cumulative hazard has grown by an exponential amount."""
    mode.life_stream += STRIDE
    mode.hazard -= math.log(uniform(mode.life_stream))
    if mode.table != NONE:
        life = _life_from_table(plant, mode)
    elif mode.shape == 1:
        life = mode.location + mode.scale * mode.hazard
    else:
        life = mode.location + mode.scale * mode.hazard ** (1 / mode.shape)
    mode.fails_at = mode.born + life


@step
def hazard_at(plant: Plant, mode: Any, age: float) -> float:
    """The cumulative hazard."""
    if mode.table == NONE:
        return float((max(age - mode.location, 0.0) / mode.scale) ** mode.shape)
    low, high = mode.table, mode.table + _LAST_STEP
    if age <= plant.lives[low] and age < plant.lives[high]:
        return 0.0
    if age >= plant.lives[high]:
        return math.inf
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if plant.lives[middle] <= age else (low, middle)
    within = (age - plant.lives[low]) / (plant.lives[high] - plant.lives[low])
    return math.exp(FIRST_LOG_HAZARD + (low - mode.table + within) / STEPS_PER_LOG)


@step
def _life_from_table(plant: Plant, mode: Any) -> float:
    steps = max(math.log(mode.hazard) - FIRST_LOG_HAZARD, 0.0) * STEPS_PER_LOG
    if steps >= _LAST_STEP:
        plant.books[0].is_beyond_table = True
        return math.inf
    below = mode.table + int(steps)
    return float(plant.lives[below] + (steps - int(steps)) * (plant.lives[below + 1] - plant.lives[below]))
