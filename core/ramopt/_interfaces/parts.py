"""What a model that holds other models calls their metrics and decisions."""

import copy
import functools
from collections.abc import Mapping
from typing import TypeVar

from ramopt._interfaces.metrics import Metric
from ramopt._interfaces.variables import Variable
from ramopt._text import in_words

Declared = TypeVar("Declared", Metric, Variable)


def named_under(part: str, declared: Mapping[str, Declared]) -> dict[str, Declared]:
    """A part's metrics or decisions as the whole passes them on: with the part in each name and label.

    Args:
        part: The name of a part or a step.
        declared: What its `metrics`, `extra_metrics` or `variables` gives.
    """
    passed_on: dict[str, Declared] = {}
    for name, own in declared.items():
        # A copy, since building a variable anew would check all its values again.
        passed_on[f"{part}.{name}"] = renamed = copy.copy(own)
        object.__setattr__(renamed, "label", _label(part, own.label or in_words(name)))
        if isinstance(own, Metric):
            object.__setattr__(renamed, "parts", [f"{part}.{addend}" for addend in own.parts])
    return passed_on


@functools.lru_cache(maxsize=10_000)
def _label(part: str, label: str) -> str:
    is_plain_word = label.partition(" ")[0][1:].islower()  # not "MTBF" or "LO2"
    return f"{in_words(part)}: {label[0].lower() + label[1:] if is_plain_word else label}"
