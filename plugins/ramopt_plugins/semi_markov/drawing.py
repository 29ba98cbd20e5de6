"""What the state diagram says at each arrow."""

import math
from collections.abc import Iterator, Sequence

from ramopt import InputError, Law, in_words
from ramopt.laws import Exponential
from ramopt_plugins.semi_markov.diagram import Transition, by_age, law_of
from ramopt_plugins.semi_markov.process import Process

_UNSEEN = 1e-4  # a share of a law that is too small to show in three digits of its mean


def ways_out(
    process: Process, names: Sequence[str], state: int, is_maintained: bool
) -> Iterator[tuple[str, str]]:
    """Each state that a transition or a planned maintenance leads to, and the text of its line."""
    for target, way in process.exits[state]:
        if label := _label(way, law_of(way, way.law_at(0.0, process.parameters))):
            yield names[target], label
    if is_maintained and process.is_restored[state]:
        yield names[process.initial], "M"


def key(is_maintained: bool) -> str:
    """The sentences that explain those texts."""
    of_laws = "A bare number is a rate per {time}, and a law stands with its mean time."
    return f"{of_laws} M is a planned maintenance." if is_maintained else of_laws


def _label(way: Transition, law: Law) -> str:
    """Empty for a transition that never happens."""
    name = in_words(way.law) if isinstance(way.law, str) else type(law).__name__
    if isinstance(law, Exponential) and not by_age(way):
        return f"{law.rate:.3g}" if law.rate else ""
    if way.ages:
        return f"{name} by age"
    if (certain := law.certain_value()) is not None:
        return f"after {certain:.6g} {{time}}"
    mean = _mean(law)
    return f"{name} {float(f'{mean:.3g}'):g} {{time}}" if math.isfinite(mean) else name


def _mean(law: Law) -> float:
    """Not a number if it cannot be found, or if cutting the law off at 0 would change it."""
    try:
        return float(law.expectation()) if law.probability(0.0) < _UNSEEN else math.nan
    except (InputError, OverflowError):
        return math.nan
