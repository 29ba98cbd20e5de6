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
        nodes = np.broadcast_to(table != 0, (2,) * len(self.names)).ravel().astype(np.int32)
        self.is_up_with_all_up = bool(nodes[-1])
        self._layers, count = [], 2
        for name in reversed(self.names):
            pairs, nodes = np.unique(nodes[::2].astype(np.int64) * count + nodes[1::2], return_inverse=True)
            self._layers.append((name, *np.divmod(pairs, count)))
            count = len(pairs)

    def unavailability(self, down: Mapping[str, Any]) -> Any:
        """From each part's chance of being down, by additions only, so that a tiny one keeps its digits."""
        chances = np.array([[1.0], [0.0]])
        for name, if_down, if_up in self._layers:
            chances = down[name] * chances[if_down] + (1 - down[name]) * chances[if_up]
        return chances[0]


@functools.lru_cache(maxsize=64)
def structure_of(up: Expression) -> Structure:
    return Structure(up)
