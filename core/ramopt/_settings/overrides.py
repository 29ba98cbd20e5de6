"""New values put into a section before it is read, so that they can mend what is wrong in it."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

from ramopt._errors import Finding, InputError, join_path, suggest
from ramopt._settings import paths
from ramopt._settings.adapters import is_function
from ramopt._settings.containers import ListOf, MapOf
from ramopt._settings.reading import Reading
from ramopt._settings.scalars import Shape
from ramopt._settings.shapes import Plugged, Record
from ramopt._settings.table_sources import is_table_source, with_choice

_CHOOSES = re.compile(r"\.(?:columns|where)(?:\.|$)")


def read_with(shape: Shape, written: Any, at: str, values: Mapping[str, Any], reading: Reading) -> Any:
    """What is written at `at`, read with new values at some paths below it. Only the end state counts."""
    if not values:
        return shape.read(written, at, reading)
    warned, is_sound = len(reading.warnings), False
    try:
        section = shape.read(written, at, reading)
        is_sound = True
        return paths.replace_below(shape, section, at, values, reading)
    except InputError as error:
        refusal = error
    _forget(reading, at, warned)
    try:
        # What says how to read a table goes before what changes its rows.
        for path, new in sorted(values.items(), key=lambda pair: not _CHOOSES.search(pair[0])):
            written = _put(shape, written, at, path[len(at) + 1 :], new, path, reading)
        return shape.read(written, at, reading)
    except InputError as error:
        raise (refusal if is_sound and not any(map(_CHOOSES.search, values)) else error) from None


def _forget(reading: Reading, at: str, warned: int) -> None:
    """What was noted of values that are about to be replaced."""
    del reading.warnings[warned:]
    for notes in (reading.units_given, reading.formulas):
        for path in [path for path in notes if path.startswith(f"{at}.")]:
            del notes[path]


def _put(shape: Shape, written: Any, at: str, rest: str, new: Any, path: str, reading: Reading) -> Any:
    """A copy with `new` at `rest`. `path` is how the user spelt it, where `at` counts items by index."""
    if not rest:
        reading.origins[at] = reading.origin(path)
        return new
    written = {} if written is None else written
    shape = shape.narrow(written)
    if isinstance(shape, ListOf) and shape.accepts(written):
        return _put_in_list(shape, written, at, rest, new, path, reading)
    if not isinstance(written, Mapping) or is_function(written.get("use")):
        return paths.replace_below(
            shape, shape.read(written, at, reading), at, {f"{at}.{rest}": new}, reading
        )
    if isinstance(shape, Plugged) and reading.find_component and rest != "use":
        try:
            shape = Record(reading.find_component(shape.role, str(written.get("use"))))
        except InputError:
            return written  # refused when it is read
    key = _first_key(list(written), rest)
    below, table, member = rest[len(key) + 1 :], dict(written), shape
    if isinstance(shape, Record) and (names := _spellings(shape, key)):
        member = shape.member_shape(names[0])
        old = [table.pop(name) for name in names if name in table]
        table[key] = old[0] if old else None
    elif isinstance(shape, MapOf):
        member = shape.item
    elif below:
        raise InputError(Finding(path, f"unknown key. {suggest(key, written)}"))
    table[key] = _put(member, table.get(key), join_path(at, key), below, new, path, reading)
    return table


def _put_in_list(
    shape: ListOf, written: Any, at: str, rest: str, new: Any, path: str, reading: Reading
) -> Any:
    if is_table_source(written) and _chooses_from_table(shape, written, at, rest, reading):
        return with_choice(written, rest, new)
    if is_table_source(written):
        written = shape.rows_of(written, at, reading)
    items = list(written)
    names = [item.get("name") if isinstance(item, Mapping) else getattr(item, "name", None) for item in items]
    # An index reaches a named item too, since the name may be what is wrong.
    indices = {str(index): index for index in range(len(items))}
    indices |= {str(name): index for index, name in enumerate(names) if name}
    if (key := _first_key(list(indices), rest)) not in indices:
        known = [name or index for index, name in enumerate(names)]
        raise InputError(Finding(path, f"unknown key. {suggest(key, known)}"))
    below = rest[len(key) + 1 :]
    for index in _sharing(shape, items, indices[key], below):
        items[index] = _put(shape.item, items[index], join_path(at, index), below, new, path, reading)
    return items


def _chooses_from_table(shape: ListOf, source: Any, at: str, rest: str, reading: Reading) -> bool:
    """Whether the path gives the table `columns` or `where`. A row of such a name goes first."""
    key = rest.partition(".")[0]
    if key not in ("columns", "where"):
        return False
    try:
        rows = shape.sheet_of(source, at, Reading(origins=reading.origins)).rows
    except InputError:
        return True
    return all(row.get("name", "").partition(".")[0] != key for _, row in rows)


def _sharing(shape: ListOf, rows: Sequence[Any], index: int, key: str) -> list[int]:
    """The rows that give this number together, as a unit with several failure modes gives its cost."""
    spec = shape.item.fields.get(key) if isinstance(shape.item, Record) else None
    group = spec.column.fills_down_within if spec and spec.column.is_number else None
    if not group or not all(isinstance(row, Mapping) for row in rows):
        return [index]
    identities = [[row.get(each) for each in (*group, key)] for row in rows]
    return [other for other, identity in enumerate(identities) if identity == identities[index]]


def _spellings(record: Record, key: str) -> Sequence[str]:
    """All the keys that say the same as this one, the field's own first."""
    every = ((own, *spec.column.spellings, *spec.column.reciprocals) for own, spec in record.fields.items())
    return next((names for names in every if key in names), ())


def _first_key(keys: Sequence[str], path: str) -> str:
    """The longest, because a name may hold dots."""
    starts = [key for key in keys if f"{path}.".startswith(f"{key}.")]
    return max(starts, key=len, default=path.partition(".")[0])
