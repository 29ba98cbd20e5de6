"""Definitions that read one another: gates, and parameters."""

import graphlib
from collections.abc import Iterable, Mapping

from ramopt import Finding, InputError


def inputs_first(inputs: Mapping[str, Iterable[str]], key: str) -> list[str]:
    """The defined names, each after those that it reads. A circle is refused, and spelled out."""
    try:
        return [name for name in graphlib.TopologicalSorter(inputs).static_order() if name in inputs]
    except graphlib.CycleError as error:
        circle = error.args[1][::-1]
        message = f"the {key} go round in a circle: {' -> '.join(circle)}. Remove one link."
        raise InputError(Finding(f"{key}.{circle[0]}", message)) from None
