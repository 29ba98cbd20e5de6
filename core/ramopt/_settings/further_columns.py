"""Row classes with further columns of numbers, which a study names beside its table."""

import functools
from collections.abc import Mapping
from typing import Any

import attrs

from ramopt._settings.fields import NonNegative, field
from ramopt._tables.headers import plain


@attrs.frozen
class FurtherColumns:
    """Marks a list of names: each is one more column of the rows at the key `of`, of the same class."""

    of: str
    fills_down_within: tuple[str, ...]


@functools.cache
def widened(kind: type, names: tuple[str, ...], fills_down_within: tuple[str, ...]) -> type:
    """A subclass with a field for each name, so that paths, stored studies and messages need nothing more."""
    if not names:
        return kind
    attributes = {name: f"further_{number}" for number, name in enumerate(names)}
    body: dict[str, Any] = {
        attribute: field(
            "The study names it as a further column.", key=name, fills_down_within=fills_down_within
        )
        for name, attribute in attributes.items()
    }

    def reduce(row: Any) -> tuple[Any, ...]:
        return _unpickled, (kind, names, fills_down_within, attrs.asdict(row, recurse=False))

    body |= {"__annotations__": dict.fromkeys(body, NonNegative), "__module__": kind.__module__}
    body |= {"__doc__": kind.__doc__, "__reduce__": reduce, "_further": attributes}
    return attrs.frozen(kw_only=True)(type(kind.__name__, (kind,), body))


def further_numbers(row: Any) -> dict[str, float]:
    attributes = getattr(row, "_further", None)
    return {name: getattr(row, attribute) for name, attribute in attributes.items()} if attributes else {}


def new_names(given: Any, taken: frozenset[str]) -> tuple[str, ...]:
    """Those that can be columns. What is wrong with the others is for the owner's `validate` to say."""
    names: dict[str, str] = {}
    for name in given if isinstance(given, list | tuple) else ():
        if isinstance(name, str) and plain(name) and plain(name) not in taken:
            names.setdefault(plain(name), name)
    return tuple(names.values())


def _unpickled(kind: type, names: tuple[str, ...], within: tuple[str, ...], values: Mapping[str, Any]) -> Any:
    return widened(kind, names, within)(**values)
