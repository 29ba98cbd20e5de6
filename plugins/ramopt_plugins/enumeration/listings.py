"""The tables `likeliest_modes` and `importance`."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from ramopt_plugins.enumeration.logic import Logic, values_in_modes
from ramopt_plugins.enumeration.modes import Array, Modes

_MODES_LISTED = 10


def likeliest_modes(logic: Logic, modes: Modes, probabilities: Array) -> Iterator[dict[str, Any]]:
    values, listed = values_in_modes(logic, modes), min(_MODES_LISTED, len(probabilities))
    likeliest = np.argpartition(probabilities, -listed)[-listed:]
    for mode in sorted(likeliest, key=lambda m: (-probabilities[m], m)):
        holding = [name for name, _ in logic.statuses if values[f"status.{name}"][mode]]
        status = {"status": holding[0]} if holding else {}
        row = {"down": modes.describe(mode, logic.components), "probability": probabilities[mode]}
        yield row | status | {column(name, *row, *status): values[name][mode] for name, _ in logic.outputs}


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
