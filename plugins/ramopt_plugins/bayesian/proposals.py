"""Candidates worth scoring: random moves, trades, and descents on the surrogates."""

from collections.abc import Mapping, Sequence

import numpy as np

import ramopt
from ramopt import Candidate
from ramopt_plugins.bayesian.descent import Descent

_CHANCE_OF_TRADE = 0.3
_ROUNDINGS = 12


class Proposals:
    def __init__(
        self, space: ramopt.Space, variables: Mapping[str, ramopt.Variable], rng: np.random.Generator
    ) -> None:
        self._space, self._rng = space, rng
        self._reals: list[int] = []
        self._ordered: list[int] = []
        self._notches = np.zeros(space.width)  # about the distance between two whole values
        for path, columns in space.columns.items():
            variable = variables[path]
            is_number = columns.stop - columns.start == 1 and not isinstance(variable, ramopt.Subset)
            if is_number and variable.size > 1:
                self._ordered.append(columns.start)
                self._notches[columns] = 1 / variable.size
                if isinstance(variable, ramopt.Real):
                    self._reals.append(columns.start)

    def near(self, leaders: Sequence[Candidate], count: int, reach: float) -> list[Candidate]:
        origins = [leaders[index % len(leaders)] for index in range(count)]
        trades = int(_CHANCE_OF_TRADE * count) if len(self._ordered) > 1 else 0
        traded = [self._traded(origin, reach) for origin in origins[:trades]]
        return [*traded, *(self._space.neighbour(origin, self._rng, reach) for origin in origins[trades:])]

    def settled(self, candidate: Candidate, descent: Descent) -> list[Candidate]:
        """With its real numbers at their best for the rest as it is."""
        if not self._reals:
            return []
        return [self._space.decode(descent.run(candidate, self._reals))]

    def rounded(self, candidate: Candidate, descent: Descent) -> list[Candidate]:
        """Around the best point if whole numbers could be split, each once."""
        if self._ordered == self._reals:
            return []
        point = descent.run(candidate, self._ordered)
        shifts = self._notches * (self._rng.random((_ROUNDINGS, len(point))) - 0.5)
        candidates = [self._space.decode(shifted) for shifted in [point, *(point + shifts)]]
        return list({self.frame(each): each for each in candidates}.values())

    def frame(self, candidate: Candidate) -> bytes:
        """Equal for candidates that differ only in real numbers."""
        return np.delete(self._space.encode(candidate), self._reals).tobytes()

    def _traded(self, candidate: Candidate, reach: float) -> Candidate:
        """More of one number and less of another, which can keep a limit that either alone would break."""
        point = self._space.encode(candidate)
        pair = self._rng.permutation(self._ordered)[:2]
        point[pair] += [1, -1] * np.maximum(self._notches[pair], 0.5 * reach * self._rng.random(2))
        return self._space.decode(point)
