"""The kinds of decision variable."""

import abc
import itertools
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any

import attrs

from ramopt._errors import Finding, InputError, suggest
from ramopt._interfaces.multisets import count_multisets, multisets
from ramopt._settings.base import Settings
from ramopt._settings.fields import Bounds, Count, field
from ramopt._text import quote

Decision = Mapping[str, Any]


@attrs.frozen(kw_only=True)
class Variable(Settings, abc.ABC):
    """The values that one decision may take."""

    default: Any = field("The value where a study gives none.", default=None)
    is_duration: bool = field("Whether users may write its values with a time unit.", default=False)
    default_warning: str = field("What users are told if a study gives no value.", default="")
    is_held: bool = field(
        "Whether a study with [variables] searches it only if that table or [decision] names it.",
        default=False,
    )
    label: str = field("What a report calls it. Default: its name in words.", default="")
    unit: str = field("The unit that a report gives it. A duration has the study's.", default="")

    @property
    def size(self) -> float:
        """How many values there are: an exact int, or `math.inf`."""
        return math.inf

    def values(self) -> Iterator[Any]:
        """Every value, if `size` is finite."""
        raise TypeError(f"The values of {self} cannot be listed.")

    @abc.abstractmethod
    def admit(self, value: Any) -> Any:
        """The value in its standard form. Raises InputError if it is not one of this variable's.

        Args:
            value: What a user or an optimizer gave.
        """

    def default_value(self) -> Any:
        """`default` in its standard form, or else the plainest of the values."""
        return self._plain_default() if self.default is None else self.admit(self.default)

    @abc.abstractmethod
    def _plain_default(self) -> Any: ...


@attrs.frozen(kw_only=True)
class Range(Variable):
    low: float = field("The least value.")
    high: float = field("The greatest value.")
    log: bool = field("Search the logarithm, for a range over orders of magnitude.", default=False)

    def validate(self) -> Iterator[Finding]:
        if self.low > self.high:
            yield Finding("low", f"{quote(self.low)} is above high, {quote(self.high)}. Swap them.")
        if self.log and self.low <= 0:
            yield Finding("low", f"a log scale needs a positive low, not {quote(self.low)}.")

    def _within(self, value: Any) -> float:
        if not _is_number(value) or not self.low <= value <= self.high:
            raise InputError(f"{quote(value)} is not a number from {quote(self.low)} to {quote(self.high)}.")
        return float(value)

    def _middle(self) -> float:
        middle = math.sqrt(self.low * self.high) if self.log else (self.low + self.high) / 2
        return min(max(middle, self.low), self.high)


@attrs.frozen(kw_only=True)
class Real(Range):
    """Any number from `low` to `high`."""

    def admit(self, value: Any) -> float:
        return self._within(value)

    def _plain_default(self) -> float:
        return self._middle()


@attrs.frozen(kw_only=True)
class Integer(Range):
    """A whole number from `low` to `high`, both included."""

    low: int = field("The least value.")
    high: int = field("The greatest value.")

    @property
    def size(self) -> int:
        return self.high - self.low + 1

    def values(self) -> Iterator[int]:
        return iter(range(self.low, self.high + 1))

    def admit(self, value: Any) -> int:
        if not self._within(value).is_integer():
            raise InputError(f"{quote(value)} is not a whole number.")
        return int(value)

    def _plain_default(self) -> int:
        return round(self._middle())


@attrs.frozen(kw_only=True)
class Choice(Variable):
    """One of `choices`."""

    choices: Sequence[Any] = field("The values to choose from.")

    def validate(self) -> Iterator[Finding]:
        if not self.choices:
            yield Finding("choices", "the list is empty. Give at least one value.")
        yield from _repeats(self.choices, "choices")

    @property
    def size(self) -> int:
        return len(self.choices)

    def values(self) -> Iterator[Any]:
        return iter(self.choices)

    def admit(self, value: Any) -> Any:
        return self.choices[_position(tuple(value) if isinstance(value, list) else value, self.choices)]

    def _plain_default(self) -> Any:
        return self.choices[0]


@attrs.frozen(kw_only=True)
class Subset(Variable):
    """Some of `items`, as a tuple in their order. The bare word "all" stands for all of them.

    An item that has `copies` stands in the tuple once for each copy that is taken.
    """

    items: Sequence[Any] = field("The things to choose among.")
    min_size: Annotated[int, Bounds(at_least=0)] = field("The fewest to choose.", default=0)
    max_size: int | None = field("The most to choose. Default: all.", default=None)
    copies: Sequence[Count] = field("How often each item may be chosen. Default: once.", default=())

    def validate(self) -> Iterator[Finding]:
        if self.copies and len(self.copies) != len(self.items):
            yield Finding(
                "copies", f"{len(self.copies)} numbers for {len(self.items)} items. Give one for each."
            )
        elif not self.sizes:
            yield Finding("min_size", f"{self.min_size} is more than can be chosen. Lower it.")
        yield from _repeats(self.items, "items")

    @property
    def sizes(self) -> range:
        """How many items a value may hold."""
        offered = sum(self.copies) or len(self.items)
        most = offered if self.max_size is None else min(self.max_size, offered)
        return range(self.min_size, most + 1)

    @property
    def size(self) -> int:
        if self.copies:
            return count_multisets(self.copies, self.sizes)
        if len(self.sizes) == len(self.items) + 1:
            return 1 << len(self.items)
        return sum(math.comb(len(self.items), size) for size in self.sizes)

    def values(self) -> Iterator[tuple[Any, ...]]:
        if self.copies:
            return itertools.chain.from_iterable(multisets(self.items, self.copies, n) for n in self.sizes)
        return itertools.chain.from_iterable(itertools.combinations(self.items, n) for n in self.sizes)

    def admit(self, value: Any) -> tuple[Any, ...]:
        if isinstance(value, str) and value == "all":
            value = list(self._offered())
        if not isinstance(value, list | tuple | set | frozenset):
            raise InputError(f"{quote(value)} is not a list. Write it in square brackets.")
        positions = sorted(_position(item, self.items) for item in value)
        if self.copies:
            self._refuse_too_many(positions)
        elif len(set(positions)) < len(positions):
            raise InputError(f"{quote(value)} holds something twice. List each once.")
        if len(positions) not in self.sizes:
            fewest, most = self.sizes[0], self.sizes[-1]
            wanted = f"at least {fewest}" if len(positions) < fewest else f"at most {most}"
            raise InputError(f"{quote(value)} holds {len(positions)}. List {wanted}.")
        return tuple(self.items[position] for position in positions)

    def _plain_default(self) -> tuple[Any, ...]:
        return tuple(itertools.islice(self._offered(), self.min_size))

    def _offered(self) -> Iterator[Any]:
        copies = self.copies or [1] * len(self.items)
        return itertools.chain.from_iterable(map(itertools.repeat, self.items, copies))

    def _refuse_too_many(self, positions: Sequence[int]) -> None:
        for position, count in Counter(positions).items():
            if count > (most := self.copies[position]):
                listed = f"{quote(self.items[position])} is listed {count} times"
                raise InputError(f"{listed}, but its copies are {most}. List fewer, or offer more.")


@attrs.frozen(kw_only=True)
class Rows(Variable):
    """A table of any length, such as a schedule. Only a model's own formulation can search it."""

    row: type = field("The Settings class of one row.")

    def admit(self, value: Any) -> tuple[Any, ...]:
        if not isinstance(value, list | tuple) or not all(isinstance(item, self.row) for item in value):
            raise InputError(f"{quote(value)} is not a list of {self.row.__name__} rows.")
        return tuple(value)

    def _plain_default(self) -> tuple[Any, ...]:
        return ()


def _is_number(value: Any) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _position(value: Any, options: Sequence[Any]) -> int:
    if value in options and isinstance(value, bool) == isinstance(options[options.index(value)], bool):
        return options.index(value)
    # Converting a unit can move the last digit.
    for position, option in enumerate(options if _is_number(value) else ()):
        if _is_number(option) and abs(value) < 1e300 and math.isclose(value, option, rel_tol=1e-12):
            return position
    if isinstance(value, str):
        raise InputError(f"{quote(value)} is not on offer. {suggest(value, options)}")
    raise InputError(f"{quote(value)} is not on offer. Choose from {quote(options)}.")


def _repeats(values: Sequence[Any], at: str) -> Iterator[Finding]:
    seen = set()
    for value in values:
        if repr(value) in seen:
            yield Finding(at, f"{quote(value)} is listed twice. List each once.")
        seen.add(repr(value))
