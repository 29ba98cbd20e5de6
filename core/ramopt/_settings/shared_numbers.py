"""Numbers that a group of rows gives once, such as the cost of a unit with several failure modes."""

from collections.abc import Iterator, Sequence
from typing import Any

from ramopt._settings.containers import ListOf
from ramopt._settings.shapes import Record


def spread_changes(shape: ListOf, before: Sequence[Any], after: Sequence[Any]) -> tuple[Any, ...]:
    """`after`, with each shared number that changed in one row changed in the rest of its group."""
    rows = list(after)
    for record, key, group in _shared(shape):
        changes = {
            _identity(record, old, key, group): record.members(new)[key]
            for old, new in zip(before, after, strict=True)
            if old is not new and record.members(old)[key] != record.members(new)[key]
        }
        for index, row in enumerate(rows if changes else ()):
            if (identity := _identity(record, row, key, group)) in changes:
                rows[index] = record.rebuild(row, {key: changes[identity]}, "")
    return tuple(rows)


def repeats(shape: ListOf, rows: Sequence[Any]) -> Iterator[str]:
    """The paths of shared numbers in all but the first row of their group."""
    for record, key, group in _shared(shape):
        firsts: dict[tuple[Any, ...], str] = {}
        for name, row in shape.members(rows).items():
            if firsts.setdefault(_identity(record, row, key, group), name) != name:
                yield f"{name}.{key}"


def _shared(shape: ListOf) -> Iterator[tuple[Record, str, Sequence[str]]]:
    if isinstance(shape.item, Record):
        for key, spec in shape.item.fields.items():
            if spec.column.is_number and spec.column.fills_down_within:
                yield shape.item, key, spec.column.fills_down_within


def _identity(record: Record, row: Any, key: str, group: Sequence[str]) -> tuple[Any, ...]:
    members = record.members(row)
    return tuple(members[each] for each in (*group, key))
