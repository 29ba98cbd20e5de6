"""Sampling, moving and encoding candidates, whatever the kinds of their variables."""

import abc
import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ramopt._interfaces.counted_axis import CountedSubsets
from ramopt._interfaces.evaluation import Candidate
from ramopt._interfaces.variables import Choice, Integer, Range, Subset, Variable

Point = NDArray[np.float64]

_SMALLEST_STEP = 1e-3  # as a share of the reach
_CHANCE_OF_ANOTHER_MOVE = 0.35


class Space:
    """Candidates as points of the unit cube, with log scales straightened, and random moves among them.

    `columns` says which coordinates belong to each path: one for a number or an ordered choice, and one for
    each item of a subset or of any other choice.
    """

    def __init__(self, variables: Mapping[str, Variable]) -> None:
        """Build it as `Space(search.problem.variables)`.

        Args:
            variables: The problem's variables, by path.
        """
        self._axes = {path: _axis(variable) for path, variable in variables.items()}
        self.columns: dict[str, slice] = {}
        self.width = 0
        for path, axis in self._axes.items():
            self.columns[path] = slice(self.width, self.width + axis.width)
            self.width += axis.width
        self._movable = [path for path, variable in variables.items() if variable.size > 1] or list(variables)
        weights = np.sqrt([max(self._axes[path].width, 1) for path in self._movable])
        self._move_edges = weights.cumsum() / weights.sum()

    def encode(self, candidate: Candidate) -> Point:
        """The candidate's point in the cube."""
        return np.array([x for path, axis in self._axes.items() for x in axis.encode(candidate[path])], float)

    def decode(self, point: Sequence[float] | Point) -> dict[str, Any]:
        """The candidate nearest to any point.

        Args:
            point: A value for each coordinate.
        """
        inside = np.clip(point, 0, 1).tolist()
        return {path: axis.decode(inside[self.columns[path]]) for path, axis in self._axes.items()}

    def sample(self, rng: np.random.Generator) -> dict[str, Any]:
        """A random candidate."""
        return self.decode(rng.random(self.width))

    def spread(self, count: int, rng: np.random.Generator) -> list[Candidate]:
        """Candidates that cover every coordinate evenly: a Latin hypercube.

        Args:
            count: How many candidates.
        """
        strata = rng.permuted(np.tile(np.arange(count), (self.width, 1)), axis=1).T
        return [self.decode(point) for point in (strata + rng.random(strata.shape)) / count]

    def neighbour(self, candidate: Candidate, rng: np.random.Generator, reach: float = 0.5) -> dict[str, Any]:
        """A random move of one variable, or sometimes a few.

        A subset gains an item, loses one, or shifts one to another; of an item with copies, one copy.

        Args:
            reach: A number moves by up to about this share of its range, and often by far less.
        """
        moved = dict(candidate)
        for _ in range(rng.geometric(1 - _CHANCE_OF_ANOTHER_MOVE)):
            path = self._movable[int(self._move_edges[:-1].searchsorted(rng.random()))]
            moved[path] = self._axes[path].move(moved[path], rng, reach)
        return moved


class _Axis(abc.ABC):
    width = 1

    @abc.abstractmethod
    def encode(self, value: Any) -> Sequence[float]: ...

    @abc.abstractmethod
    def decode(self, point: Sequence[float]) -> Any: ...

    @abc.abstractmethod
    def move(self, value: Any, rng: np.random.Generator, reach: float) -> Any: ...


class _Numbers(_Axis):
    def __init__(self, variable: Range) -> None:
        self._variable, self._is_whole = variable, isinstance(variable, Integer)
        self._scale: Callable[[float], float] = math.log if variable.log else float
        self._unscale: Callable[[float], float] = math.exp if variable.log else float
        margin = 0.5 * self._is_whole  # so that the ends are as likely as any other whole number
        self._low, self._high = self._scale(variable.low - margin), self._scale(variable.high + margin)

    def encode(self, value: Any) -> Sequence[float]:
        return [(self._scale(value) - self._low) / (self._high - self._low or 1)]

    def decode(self, point: Sequence[float]) -> Any:
        low, high = self._variable.low, self._variable.high
        if not 0 < point[0] < 1:
            return low if point[0] <= 0 else high
        value = self._unscale(self._low + point[0] * (self._high - self._low))
        return min(max(round(value) if self._is_whole else value, low), high)

    def move(self, value: Any, rng: np.random.Generator, reach: float) -> Any:
        step = reach * _SMALLEST_STEP ** (rng.random() ** 2) * rng.standard_normal()
        for signed in (step, -step):
            moved = self.decode([self.encode(value)[0] + signed])
            if self._is_whole and moved == value:
                moved = min(max(value + (1 if signed > 0 else -1), self._variable.low), self._variable.high)
            if moved != value:
                return moved
        return value


class _OrderedChoices(_Axis):
    def __init__(self, choices: Sequence[Any]) -> None:
        self._choices, self._ranks = choices, _Numbers(Integer(low=0, high=len(choices) - 1))

    def encode(self, value: Any) -> Sequence[float]:
        return self._ranks.encode(self._choices.index(value))

    def decode(self, point: Sequence[float]) -> Any:
        return self._choices[self._ranks.decode(point)]

    def move(self, value: Any, rng: np.random.Generator, reach: float) -> Any:
        return self._choices[self._ranks.move(self._choices.index(value), rng, reach)]


class _Choices(_Axis):
    def __init__(self, choices: Sequence[Any]) -> None:
        self._choices, self.width = choices, len(choices)

    def encode(self, value: Any) -> Sequence[float]:
        return [float(choice == value) for choice in self._choices]

    def decode(self, point: Sequence[float]) -> Any:
        return self._choices[point.index(max(point))]

    def move(self, value: Any, rng: np.random.Generator, reach: float) -> Any:
        return self._choices[(self._choices.index(value) + int(rng.integers(1, self.width))) % self.width]


class _Subsets(_Axis):
    def __init__(self, variable: Subset) -> None:
        self._items, self._sizes, self.width = variable.items, variable.sizes, len(variable.items)

    def encode(self, value: Any) -> Sequence[float]:
        taken = set(value)
        return [float(item in taken) for item in self._items]

    def decode(self, point: Sequence[float]) -> Any:
        size = min(max(sum(x > 0.5 for x in point), self._sizes[0]), self._sizes[-1])
        return self._subset(sorted(range(self.width), key=point.__getitem__, reverse=True)[:size])

    def move(self, value: Any, rng: np.random.Generator, reach: float) -> Any:
        is_taken = self.encode(value)
        taken, free = ([index for index, x in enumerate(is_taken) if x == side] for side in (1, 0))
        changes = [change for change in (1, -1) if len(taken) + change in self._sizes]
        changes += [0, 0] if taken and free else []
        change = changes[rng.integers(len(changes))] if changes else None
        if change in (-1, 0):
            dropped = taken.pop(rng.integers(len(taken)))
            if rng.random() < 0.5:  # items are often times or ranks, where next door is alike
                free = [index for index in free if abs(index - dropped) == 1] or free
        if change in (1, 0):
            taken.append(free[rng.integers(len(free))])
        return self._subset(taken)

    def _subset(self, positions: Sequence[int]) -> tuple[Any, ...]:
        return tuple([self._items[position] for position in sorted(positions)])


def can_sample(variable: Variable) -> bool:
    return isinstance(variable, Range | Choice | Subset)


def _axis(variable: Variable) -> _Axis | CountedSubsets:
    if isinstance(variable, Range):
        return _Numbers(variable)
    if isinstance(variable, Subset):
        return CountedSubsets(variable) if variable.copies else _Subsets(variable)
    assert isinstance(variable, Choice)
    if all(isinstance(choice, int | float) for choice in variable.choices):
        return _OrderedChoices(sorted(variable.choices))
    return _OrderedChoices(variable.choices) if variable.size <= 2 else _Choices(variable.choices)
