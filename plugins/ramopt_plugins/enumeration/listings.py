"""The tables `likeliest_modes` and `importance`."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from ramopt_plugins.enumeration.logic import Logic
from ramopt_plugins.enumeration.modes import Array, Modes
from ramopt_plugins.enumeration.values import values_in_modes

MODES_LISTED = 10
SIGNIFICANT = 1e-4


def likeliest_modes(logic: Logic, modes: Modes, probabilities: Array) -> Iterator[dict[str, Any]]:
    values, listed = values_in_modes(logic, modes), min(MODES_LISTED, len(probabilities))
    likeliest = np.argpartition(probabilities, -listed)[-listed:]
    for mode in sorted(likeliest, key=lambda m: (-probabilities[m], m)):
        yield mode_row(logic, modes.describe(mode, logic.components), probabilities[mode], values, mode)


def mode_row(
    logic: Logic, down: str, probability: float, values: Mapping[str, Array], mode: int
) -> dict[str, Any]:
    """With a profile, the status is that of most rows."""
    shares = {name: values[f"status.{name}"][mode] for name, _ in logic.statuses}
    row: dict[str, Any] = {"down": down, "probability": probability}
    row |= {"status": max(shares, key=shares.__getitem__)} if shares else {}
    return row | {column(name, *row): values[name][mode] for name, _ in logic.outputs}


def importance(logic: Logic, modes: Modes, probabilities: Array) -> Iterator[dict[str, Any]]:
    """What repairing one copy gives back, on average over the modes where it is down."""
    values = values_in_modes(logic, modes)
    for index, (where, failed) in enumerate(modes.down):
        weights = probabilities[where] * failed / modes.counts[index]
        if down := weights.sum():
            row = {"component": logic.components[index], "down_probability": down}
            repaired = modes.after_repair(where, index)
            gains = {
                name: weights @ (values[name][repaired] - values[name][where]) for name, _ in logic.outputs
            }
            yield row | {column(name, *row): gain / down for name, gain in gains.items()}


def column(output: str, *taken: str) -> str:
    return f"output.{output}" if output in taken else output
