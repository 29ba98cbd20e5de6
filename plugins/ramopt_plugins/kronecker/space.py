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
    conditions = {
        unit: ["healthy", *(f"failed: {mode}" if mode else "failed" for mode in mode_names[name, unit])]
        for unit in units
    }
    states = [
        {unit: conditions[unit][mode] for unit, mode in zip(units, state, strict=True)}
        for state in stage.states(units)
    ]
    return StateSpace.from_transitions(
        chain.sources, chain.targets, chain.rates, states=states, initial=0, rewards={"up": ~chain.is_down}
    )
