"""The plant's whole chain, which only `state_space` builds."""

import math
from collections.abc import Mapping, Sequence

from ramopt import Decision, InputError, StateSpace, format_number
from ramopt_plugins.kronecker.plant import Plant
from ramopt_plugins.kronecker.stage import Stage, Units

MOST_STATES = 1_000_000

ModeNames = Mapping[tuple[str, str], Sequence[str]]  # by stage and unit, of the modes that can occur


def plant_space(plant: Plant, decision: Decision, mode_names: ModeNames) -> StateSpace:
    size = math.prod(len(chain.is_down) for chain in plant.chains(decision).values())
    if size > MOST_STATES:
        raise InputError(
            f"the plant's chain has {format_number(size)} states; the limit is {MOST_STATES:,}. "
            "Leave out some stages: they are independent, so each can be studied alone."
        )
    return StateSpace.kronecker_sum(
        {
            name: _stage_space(name, stage, decision[f"units.{name}"], mode_names)
            for name, stage in plant.stages.items()
        }
    )


def _stage_space(name: str, stage: Stage, units: Units, mode_names: ModeNames) -> StateSpace:
    chain = stage.chain(units)
    groups, rows = stage.groups(units), stage.states(units).tolist()
    names = [unit for unit, _ in groups]
    states: list[dict[str, str]] = [{} for _ in rows]
    end = 0
    for at, (unit, count) in enumerate(groups):
        modes = mode_names[name, unit]
        start, end = end, end + len(modes)
        column = unit if names.count(unit) == 1 else f"{unit} #{names[: at + 1].count(unit)}"
        while column != unit and column in stage.units:  # another row has that very name
            column += "'"
        for state, failed in zip(states, rows, strict=True):
            state[column] = _condition(modes, failed[start:end], is_counted=count > 1)
    return StateSpace.from_transitions(
        chain.sources, chain.targets, chain.rates, states=states, initial=0, rewards={"up": ~chain.is_down}
    )


def _condition(modes: Sequence[str], failed: Sequence[int], is_counted: bool) -> str:
    failures = (
        (f"{count} failed" if is_counted else "failed") + (f": {mode}" if mode else "")
        for mode, count in zip(modes, failed, strict=True)
        if count
    )
    return ", ".join(failures) or "healthy"
