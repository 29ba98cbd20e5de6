"""What the Gaussian process sees of a candidate."""

import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

import ramopt


class Features:
    """The unit cube, shrunk so that every variable spans the same distance, and each subset's size.

    How many items are taken often matters more than which, and the items alone reveal that slowly.
    """

    def __init__(self, space: ramopt.Space, variables: Mapping[str, ramopt.Variable]) -> None:
        self._space, self._scales = space, np.ones(space.width)
        for path, columns in space.columns.items():
            width = columns.stop - columns.start
            can_differ = width if isinstance(variables[path], ramopt.Subset) else min(width, 2)
            self._scales[columns] /= math.sqrt(can_differ or 1)
        self._sizes = {
            path: variable.sizes
            for path, variable in variables.items()
            if isinstance(variable, ramopt.Subset) and len(variable.sizes) > 1
        }
        self.width = space.width + len(self._sizes)
        self.diameter = math.sqrt(max(len(variables) + len(self._sizes), 1))

    def of(self, candidates: Iterable[ramopt.Candidate]) -> Any:
        return np.array([self._row(candidate) for candidate in candidates])

    def _row(self, candidate: ramopt.Candidate) -> list[float]:
        sizes = (
            (len(candidate[path]) - sizes[0]) / (sizes[-1] - sizes[0]) for path, sizes in self._sizes.items()
        )
        return [*(self._scales * self._space.encode(candidate)), *sizes]
