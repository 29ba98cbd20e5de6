"""The chance that the whole is down, exact even where a part appears twice."""

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np

from ramopt import Expression, InputError
from ramopt.numerics import DecisionDiagram, Logic
from ramopt_plugins.blocks.pieces import Array


class Structure:
    """The decision diagram of `up`. Its methods take each part's chance of being down, in arrays alike."""

    def __init__(self, up: Expression) -> None:
        logic = Logic(up)
        if logic.may_be_undefined:
            raise InputError("it is not a number for some states of the parts. Check its divisions.")
        if not up.evaluate(dict.fromkeys(up.names, 1.0)):
            raise InputError("it is false even with every part up. Check its logic.")
        self.gate = logic.gate
        self._diagram = DecisionDiagram(logic.gate)

    def chances(self, down: Mapping[str, Array]) -> tuple[Array, Array]:
        """Of being up and of being down. A tiny one keeps its digits."""
        up, not_up = self._diagram.chances(_complements(down), down)
        return _spread(up, down), _spread(not_up, down)

    def error(self, down: Mapping[str, Array], errors: Mapping[str, Array]) -> Array:
        """How far off either chance may be, if each part's is off by at most its error."""
        return _spread(self._diagram.error(_complements(down), errors, down), down)

    def importance(self, down: Mapping[str, Array]) -> dict[str, Array]:
        """Birnbaum's, by part."""
        slopes = self._diagram.slopes(_complements(down), down)
        return {name: slopes[name] if name in slopes else np.zeros_like(down[name]) for name in down}


@functools.lru_cache(maxsize=64)
def structure_of(up: Expression) -> Structure:
    return Structure(up)


def _complements(down: Mapping[str, Array]) -> dict[str, Array]:
    return {name: 1 - chance for name, chance in down.items()}


def _spread(values: Any, down: Mapping[str, Array]) -> Array:
    """Logic that no part can change gives one number for all times."""
    return np.broadcast_to(values, next(iter(down.values())).shape)
