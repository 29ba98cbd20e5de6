"""Settings as plain data that JSON can hold and the loader can read again."""

import math
import numbers
from collections.abc import Callable, Mapping
from typing import Any

import attrs
import numpy as np

from ramopt._settings.expressions import Expression
from ramopt._settings.shapes import Record, naming_key
from ramopt._tables.frames import is_frame, rows_of_frame


def to_plain(
    value: Any,
    name_of: Callable[[type], str] | None = None,
    keep: Callable[[type, Mapping[str, Any]], Mapping[str, Any]] | None = None,
) -> Any:
    """`name_of` gives the `use` of a component's class, and `keep` chooses among an object's members."""
    if type(value) is dict and all(type(x) is float and math.isfinite(x) for x in value.values()):
        return {str(key): item for key, item in value.items()}  # a short cut for the rows of a long table
    if is_frame(value):
        value = rows_of_frame(value)
    if isinstance(value, np.generic | np.ndarray):
        value = value.tolist()
    if value is None or isinstance(value, bool | int | str):
        return value
    if isinstance(value, numbers.Real):
        return float(value) if math.isfinite(value) else str(value)
    if isinstance(value, Mapping):
        return {str(key): to_plain(item, name_of, keep) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [to_plain(item, name_of, keep) for item in value]
    if isinstance(value, Expression) or not attrs.has(type(value)):
        return str(value)
    members = Record(type(value)).members(value)
    members = keep(type(value), members) if keep else members
    use = {naming_key(type(value)): name_of(type(value))} if name_of and hasattr(value, "_role") else {}
    return use | {key: to_plain(item, name_of, keep) for key, item in members.items() if item is not None}


def with_infinities(numbers: Mapping[str, Any]) -> dict[str, Any]:
    """Undo what `to_plain` does to a number that JSON cannot hold."""
    return {name: float(value) if value in ("inf", "-inf") else value for name, value in numbers.items()}
