"""`where`: which rows of a table are wanted."""

import math
import numbers
import operator
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from ramopt._errors import Finding, suggest
from ramopt._text import quote

COMPARISONS = {"above": operator.gt, "at_least": operator.ge, "below": operator.lt, "at_most": operator.le}
_LISTS = (list, tuple, set, frozenset, range, np.ndarray)
TESTS = ("is", "not", *COMPARISONS)


@attrs.frozen
class Condition:
    """What a cell must be. Texts are compared without regard to case, and numbers by their values."""

    among: Sequence[str] | None = None
    not_among: Sequence[str] = ()
    limits: Mapping[str, float] = attrs.Factory(dict)

    @property
    def named(self) -> list[str]:
        return [*(self.among or ()), *self.not_among]

    def choose(self, cells: set[str]) -> set[str]:
        wanted = None if self.among is None else set(map(identity, self.among))
        unwanted = set(map(identity, self.not_among))
        return {
            cell
            for cell, value in zip(cells, map(identity, cells), strict=True)
            if (wanted is None or value in wanted) and value not in unwanted and self._is_within(value)
        }

    def _is_within(self, value: str | float) -> bool:
        return all(
            not isinstance(value, str) and COMPARISONS[word](value, limit)
            for word, limit in self.limits.items()
        )


def identity(text: str) -> str | float:
    """What two cells share if a filter takes them for the same."""
    if text.isdecimal() and len(text) < 600:
        return int(text)  # a long serial number has more digits than a float
    try:
        number = float(text)
    except ValueError:
        number = math.nan
    return number if math.isfinite(number) and "_" not in text else " ".join(text.casefold().split())


def condition_of(test: Any) -> Condition:
    tests = test if isinstance(test, Mapping) else {"is": test}
    return Condition(
        among=list(map(str, _listed(tests["is"]))) if "is" in tests else None,
        not_among=list(map(str, _listed(tests.get("not", [])))),
        limits={word: limit for word, limit in tests.items() if word in COMPARISONS},
    )


def mistakes_in(test: Any) -> Iterator[Finding]:
    if isinstance(test, Mapping) and not test:
        yield Finding("", f"it tests nothing. Give a value, a list, or one of: {', '.join(TESTS)}.")
    for word, value in test.items() if isinstance(test, Mapping) else [("is", test)]:
        at = str(word) if isinstance(test, Mapping) else ""
        if word not in TESTS:
            yield Finding(at, f"unknown key. {suggest(word, TESTS)}")
        elif word in COMPARISONS:
            if isinstance(value, bool) or not isinstance(value, numbers.Real) or value != value:
                yield Finding(at, f"{quote(value)} is not a number. Write it bare, in the column's own unit.")
        elif not all(isinstance(each, str | numbers.Real) for each in _listed(value)):
            yield Finding(at, f"{quote(value)} is not a text, a number or a list of them.")


def _listed(value: Any) -> list[Any]:
    return list(value) if isinstance(value, _LISTS) else [value]
