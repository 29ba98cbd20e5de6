"""An author's states, which may be any hashable values, as rows and as text."""

import dataclasses
import enum
import reprlib
from collections.abc import Mapping
from typing import Any

import attrs
import numpy as np

_BRIEF = reprlib.Repr()
_BRIEF.maxtuple = _BRIEF.maxfrozenset = _BRIEF.maxlist = 12
_BRIEF.maxother = _BRIEF.maxstring = _LONGEST = 160


def as_row(state: Any) -> Mapping[str, Any]:
    """A column for each field of a named tuple, dataclass or attrs class, or else the one column `state`."""
    if isinstance(state, tuple):
        names = list(getattr(state, "_fields", ()))
    elif dataclasses.is_dataclass(state):
        names = [field.name for field in dataclasses.fields(state)]
    else:
        names = [field.name for field in attrs.fields(type(state))] if attrs.has(type(state)) else []
    return {name: getattr(state, name) for name in names} or {"state": state}


def as_cell(value: Any) -> bool | int | float | str | None:
    """A value that JSON and CSV can hold, the same in every run."""
    if isinstance(value, np.generic):
        value = value.item()
    if isinstance(value, enum.Enum):
        return str(value.name)
    if isinstance(value, float) and not np.isfinite(value):
        return str(value)
    if value is None or isinstance(value, bool | int | float | str):
        return value
    if isinstance(value, frozenset | set):
        return f"{{{', '.join(sorted(str(as_cell(item)) for item in value))}}}"
    if isinstance(value, tuple | list):
        return f"({', '.join(str(as_cell(item)) for item in value)})"
    return str(value)


def name_of(row: Mapping[str, Any]) -> str:
    """A state's row as one cell."""
    if list(row) == ["state"]:
        return str(as_cell(row["state"]))
    return ", ".join(f"{column}={as_cell(value)}" for column, value in row.items())


def describe(state: Any) -> str:
    """For a message."""
    try:
        text = _BRIEF.repr(state)
    except ValueError:  # Python refuses to print a whole number of thousands of digits
        return f"a huge {type(state).__name__}"
    return text if len(text) <= _LONGEST else f"{text[:_LONGEST]}..."
