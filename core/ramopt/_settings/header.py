"""Looking at a table's header before its rows are read."""

import os
from collections.abc import Mapping
from typing import Any

import attrs

from ramopt._settings.shapes import fields_of
from ramopt._tables.frames import DataFrame, is_frame
from ramopt._tables.reader import column_units
from ramopt._tables.request import request_of
from ramopt._units import find_time_unit

_TOP_ROWS = 60


def read_header(source: str | os.PathLike[str] | Mapping[str, Any] | DataFrame, row: type) -> dict[str, str]:
    """The keys that `read_table` would find, each with the unit that the table states for it, or "".

    A unit of time has its short name, so a command can answer in the table's own unit.
    """
    request = request_of(source)
    if is_frame(request.file):
        frame: Any = request.file
        request = attrs.evolve(request, file=frame.head(_TOP_ROWS))
    units = column_units(request, {key: spec.column for key, spec in fields_of(row).items()})
    return {key: find_time_unit(unit) or unit for key, unit in units.items()}
