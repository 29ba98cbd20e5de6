"""The chance that the whole is down, exact even where a part appears twice."""

import functools
from collections.abc import Mapping
from typing import Any

import numpy as np

from ramopt import Expression

MOST_PARTS = 24


class Structure:
    """The truth table of `up`, folded into a binary decision diagram with one layer for each part."""

    def __init__(self, up: Expression) -> None:
        self.names = up.names
        axes = np.meshgrid(*[[0.0, 1.0]] * len(self.names), indexing="ij", sparse=True)
        table = np.asarray(up.evaluate(dict(zip(self.names, axes, strict=True))))
        self.is_defined = bool(np.isfinite(table).all())
        nodes: Any = np.broadcast_to(table != 0, (2,) * len(self.names)).ravel().astype(np.int32)
        self.is_up_with_all_up = bool(nodes[-1])
        self._layers, count = [], 2
        for name in reversed(self.names):
            pairs, nodes = np.unique(nodes[::2].astype(np.int64) * count + nodes[1::2], return_inverse=True)
            self._layers.append((name, *np.divmod(pairs, count)))
            count = len(pairs)

    def unavailability(self, down: Mapping[str, Any]) -> Any:
        """From each part's chance of being down, by additions only, so that a tiny one keeps its digits."""
        return self._chance(down, [1.0, 0.0])

    def availability(self, down: Mapping[str, Any]) -> Any:
        return self._chance(down, [0.0, 1.0])

    def error(self, down: Mapping[str, Any], errors: Mapping[str, Any]) -> Any:
        """How far off either chance may be, if each part's is off by at most its error."""
        # The effect of a part is a difference, which is taken in whichever chance has the digits for it.
        chances, bounds = np.eye(2).reshape(2, 2, 1, 1), np.zeros((2, 1, 1))
        for name, if_down, if_up in self._layers:
            own, when_down, when_up = down[name], chances[:, if_down], chances[:, if_up]
            effect = np.abs(when_down - when_up)
            effect = np.where(when_down[0] + when_up[0] < 1, effect[0], effect[1])
            carried = own * bounds[if_down] + (1 - own) * bounds[if_up]
            bounds = carried + errors[name] * (effect + bounds[if_down] + bounds[if_up])
            chances = own * when_down + (1 - own) * when_up
        return bounds[0]

    def _chance(self, down: Mapping[str, Any], outcomes: list[float]) -> Any:
        chances = np.reshape(outcomes, (2,) + (1,) * max(np.ndim(each) for each in down.values()))
        for name, if_down, if_up in self._layers:
            chances = down[name] * chances[if_down] + (1 - down[name]) * chances[if_up]
        return chances[0]


@functools.lru_cache(maxsize=64)
def structure_of(up: Expression) -> Structure:
    return Structure(up)
