"""What the Gaussian process sees of a candidate."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

import ramopt
from ramopt_plugins.bayesian.warps import Array


class Features:
    """The unit cube, centred and shrunk so that all variables span the same distance, and each subset's size.

    How many items are taken often matters more than which, and the items alone reveal that slowly.
    """

    def __init__(self, space: ramopt.Space, variables: Mapping[str, ramopt.Variable]) -> None:
        self.space, self._scales = space, np.ones(space.width)
        for path, columns in space.columns.items():
            width = columns.stop - columns.start
            can_differ = width if isinstance(variables[path], ramopt.Subset) else min(width, 2)
            self._scales[columns] /= math.sqrt(can_differ or 1)
        self._sizes = {
            path: variable.sizes
            for path, variable in variables.items()
            if isinstance(variable, ramopt.Subset) and len(variable.sizes) > 1
        }
        self.diameter = math.sqrt(max(len(variables) + len(self._sizes), 1))

    def of(self, candidates: Sequence[ramopt.Candidate]) -> Array:
        return self.at(np.array([self.space.encode(candidate) for candidate in candidates]), candidates)

    def at(self, points: Array, candidates: Sequence[ramopt.Candidate]) -> Array:
        """For rows of the unit cube, whose numbers may be any, each with the subsets of its candidate."""
        shares = [
            [(len(candidate[path]) - sizes[0]) / (sizes[-1] - sizes[0]) - 0.5 for candidate in candidates]
            for path, sizes in self._sizes.items()
        ]
        return np.column_stack([self._scales * (points - 0.5), *shares])
