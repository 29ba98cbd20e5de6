"""The variables that are not real numbers, as genes: whole numbers from 0, each with its nearby values."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from ramopt._interfaces.evaluation import Candidate
from ramopt._interfaces.variables import Choice, Integer, Subset, Variable

Changes = Mapping[int, int]  # new values, by the position of the gene

FEW_VALUES = 12


@attrs.define(eq=False)
class Gene:
    """A whole number, a choice, or how many of one item a subset holds."""

    path: str
    values: Sequence[Any]
    size: int
    is_ordered: bool = True
    _contents: Any = None

    def __attrs_post_init__(self) -> None:
        if not self.is_ordered and self.size > FEW_VALUES:
            self._contents = _contents(self.values)

    @property
    def is_bare_list(self) -> bool:
        """Whether it is a long list that does not say which of its values are alike."""
        return not self.is_ordered and self.size > FEW_VALUES and self._contents is None

    def near(self, value: int) -> list[int]:
        """The values that are likely to be much like this one, nearest first."""
        if not self.is_ordered and self.size <= FEW_VALUES:
            return [other for other in range(self.size) if other != value]
        if self._contents is not None:
            differences = self._contents - self._contents[value]
            distances = np.abs(differences).sum(axis=1) + np.abs(differences.sum(axis=1)) / 2
            nearest = np.argsort(distances, kind="stable")[: 2 * FEW_VALUES].tolist()
            reach = max(distances[nearest[1]], 2)  # one thing more, one less, or one for another
            return [other for other in nearest if other != value and distances[other] <= reach]
        strides = [1, *(2**power for power in range(1, self.size.bit_length()) if 6 * 2**power < self.size)]
        others = (value + sign * stride for stride in strides for sign in (1, -1))
        return [other for other in others if 0 <= other < self.size]


class Lattice:
    def __init__(self, variables: Mapping[str, Variable]) -> None:
        self.genes: list[Gene] = []
        self.positions: dict[str, range] = {}
        self._subsets = {path: each for path, each in variables.items() if isinstance(each, Subset)}
        for path, variable in variables.items():
            if genes := _genes(path, variable):
                self.positions[path] = range(len(self.genes), len(self.genes) + len(genes))
                self.genes += genes

    def encode(self, candidate: Candidate) -> tuple[int, ...]:
        code: list[int] = []
        for path, positions in self.positions.items():
            if path in self._subsets:
                code += [candidate[path].count(item) for item in self._subsets[path].items]
            else:
                code.append(self.genes[positions[0]].values.index(candidate[path]))
        return tuple(code)

    def changed(self, candidate: Candidate, changes: Changes) -> Candidate | None:
        """None if a subset would get too many items or too few."""
        moved = dict(candidate)
        for path in {self.genes[position].path for position in changes}:
            positions = self.positions[path]
            if (subset := self._subsets.get(path)) is None:
                moved[path] = self.genes[positions[0]].values[changes[positions[0]]]
                continue
            items = zip(positions, subset.items, strict=True)
            counts = [(item, changes.get(at, candidate[path].count(item))) for at, item in items]
            moved[path] = tuple(item for item, count in counts for _ in range(count))
            if len(moved[path]) not in subset.sizes:
                return None
        return moved


def _genes(path: str, variable: Variable) -> list[Gene]:
    if variable.size == 1:
        return []
    if isinstance(variable, Integer):
        return [Gene(path, range(variable.low, variable.high + 1), variable.size)]
    if isinstance(variable, Subset):
        copies = (min(most, variable.sizes[-1]) for most in variable.copies or [1] * len(variable.items))
        return [Gene(path, range(most + 1), most + 1) for most in copies]
    if not isinstance(variable, Choice):
        return []
    if all(isinstance(choice, int | float) for choice in variable.choices):
        return [Gene(path, sorted(variable.choices), variable.size)]
    return [Gene(path, variable.choices, variable.size, is_ordered=variable.size == 2)]


def _contents(choices: Sequence[Any]) -> Any:
    """A row for each choice that says how much it holds of each thing, if the choices are such lists."""
    if all(isinstance(choice, str) for choice in choices):
        choices = _spelled_out(choices)
    if not all(isinstance(choice, tuple | list) for choice in choices):
        return None
    are_numbers = all(isinstance(part, int | float) for choice in choices for part in choice)
    if are_numbers and len({len(choice) for choice in choices}) == 1:
        columns = np.array(choices, float).T
        return np.array([np.unique(column, return_inverse=True)[1] for column in columns]).T
    counts = [Counter(map(repr, choice)) for choice in choices]
    things = sorted({thing for count in counts for thing in count})
    return np.array([[count[thing] for thing in things] for count in counts])


def _spelled_out(names: Sequence[str]) -> Sequence[Any]:
    """Names such as "2-0-1", "2A+C" or "AAC" as lists. A wrong reading only makes the search slower."""
    numbers = [[int(digits) for digits in re.findall(r"\d{1,9}", name)] for name in names]
    if (
        len({len(each) for each in numbers}) == 1
        and numbers[0]
        and len(set(map(tuple, numbers))) == len(names)
    ):
        return numbers if len(numbers[0]) > 1 else names  # one number is a serial number
    is_count_first = any(name[:1].isdigit() for name in names)
    term = (
        r"(?P<count>\d{0,2})(?P<thing>[^\W\d])" if is_count_first else r"(?P<thing>[^\W\d])(?P<count>\d{0,2})"
    )
    return [
        [found["thing"] for found in re.finditer(term, name) for _ in range(int(found["count"] or 1))]
        for name in names
    ]
