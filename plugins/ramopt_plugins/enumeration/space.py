"""The modes as a state space."""

from collections.abc import Mapping, Sequence
from typing import Any, overload

import numpy as np

from ramopt import Finding, InputError, StateSpace, format_number
from ramopt_plugins.enumeration import links
from ramopt_plugins.enumeration.limits import MOST_COUPLED_MODES
from ramopt_plugins.enumeration.logic import Logic
from ramopt_plugins.enumeration.modes import Array, Modes
from ramopt_plugins.enumeration.simulation import Process
from ramopt_plugins.enumeration.values import is_condition, values_in_modes

Row = Mapping[str, Any]


class _Working(Sequence[Row]):
    """For each mode, how many copies of each component work. A row is made when it is read."""

    def __init__(self, logic: Logic, modes: Modes) -> None:
        self._names, self._modes = logic.components, modes
        self._all_up = dict(zip(logic.components, modes.counts, strict=True)) | dict(logic.steady)

    def __len__(self) -> int:
        return self._modes.size

    @overload
    def __getitem__(self, index: int) -> Row: ...
    @overload
    def __getitem__(self, index: slice) -> list[Row]: ...
    def __getitem__(self, index: int | slice) -> Row | list[Row]:
        modes = range(len(self))[index]
        return self._row(modes) if isinstance(modes, int) else [self._row(mode) for mode in modes]

    def _row(self, mode: int) -> Row:
        row = dict(self._all_up)
        for component, failed in self._modes.failures(mode).items():
            row[self._names[component]] -= failed
        return row


def check_size(modes: int) -> None:
    if modes > MOST_COUPLED_MODES:
        shown = f"{modes:,}" if modes < 10**12 else format_number(modes)
        size = f"the model has {shown} modes; for a state space the limit is {MOST_COUPLED_MODES:,}"
        raise InputError(Finding("max_failed", f"{size}. Lower it."))


def space_of(logic: Logic, modes: Modes, process: Process) -> StateSpace:
    rates = links.rate_matrix(modes, process.max_events, process.failure_rates, process.repair_rates).tocoo()
    rewards = _rewards(values_in_modes(logic, modes))
    return StateSpace.from_transitions(
        rates.row, rates.col, rates.data, states=_Working(logic, modes), initial=0, rewards=rewards
    )


def _rewards(values: Mapping[str, Array]) -> dict[str, Array]:
    """In a state space `up` says where the system works, so another output of that name must make way."""
    up = next((values[name] for name in ("availability", "up") if is_condition(values.get(name))), None)
    rewards = {name: reward for name, reward in values.items() if name != "up"}
    if "up" in values and (up is None or not np.array_equal(up, values["up"])):
        rewards["output.up"] = values["up"]
    return rewards if up is None else {"up": up} | rewards
