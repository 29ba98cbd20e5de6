"""What the state diagram says at each arrow."""

from collections.abc import Iterator, Sequence

import numpy as np

from ramopt_plugins.switching.process import Arrows, Process


def ways_out(process: Process, names: Sequence[str], state: int) -> Iterator[tuple[str, str]]:
    """Each state that a transition or a maintenance leads to, and the text of its line."""
    for target, rate in _totals(process.transitions, state).items():
        yield names[target], f"{rate:.3g}"
    for number, kind in enumerate(process.kinds):
        for target, chance in _totals(kind.moves, state).items():
            share = "" if chance >= 1 else f" ({100 * chance:.6g} %)"
            yield names[target], _mark(process, number) + share


def key(process: Process) -> str:
    """The sentences that explain those texts."""
    sentences = ["Numbers are rates per {time}."]
    for number, kind in enumerate(process.kinds):
        sentences.append(f"{_mark(process, number)} is a maintenance every {kind.interval:.6g} {{time}}.")
    if any(kind.failure_probability for kind in process.kinds):
        sentences.append("One that fails leaves the system down for good, which is not drawn.")
    return " ".join(sentences)


def _mark(process: Process, kind: int) -> str:
    return "M" if len(process.kinds) == 1 else f"M{kind + 1}"


def _totals(arrows: Arrows, state: int) -> dict[int, float]:
    """By target, since arrows between the same two states add up."""
    leaves = (arrows.sources == state) & (arrows.weights > 0)
    targets, places = np.unique(arrows.targets[leaves], return_inverse=True)
    totals = np.bincount(places, arrows.weights[leaves])
    return dict(zip(targets.tolist(), totals.tolist(), strict=True))
