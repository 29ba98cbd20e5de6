"""Looking at a table's header before its rows are read."""

import os
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from ramopt._settings.shapes import fields_of
from ramopt._tables.frames import DataFrame, is_frame
from ramopt._tables.reader import header_of
from ramopt._tables.request import request_of
from ramopt._units import find_time_unit

_TOP_ROWS = 60  # of a DataFrame, whose cells must first be turned into text
_TOP_LINES = 5000


@attrs.frozen(kw_only=True)
class TableHeader:
    """What a command needs to tell what a table holds."""

    headers: Mapping[str, str]
    units: Mapping[str, str]
    cells: Mapping[str, Sequence[str]]


def read_header(source: str | os.PathLike[str] | Mapping[str, Any] | DataFrame, row: type) -> TableHeader:
    """A look at a table, for a command that must choose the class of its rows or its unit of time first.

    What comes back has `headers` and `units` by key, as `read_table` would give them, and `cells`: the
    filled cells among the first rows under each header, used or not. No cell is checked.

    Args:
        source: A file, a DataFrame or `{"file": ..., "columns": ...}`.
        row: The Settings class whose fields are looked for.
    """
    request = request_of(source)
    if is_frame(request.file):
        frame: Any = request.file
        request = attrs.evolve(request, file=frame.head(_TOP_ROWS))
    header = header_of(request, {key: spec.column for key, spec in fields_of(row).items()})
    top = [cells for _, cells in header.body[:_TOP_LINES]]
    return TableHeader(
        headers={column.key: column.text for column in header.used},
        units={
            column.key: find_time_unit(column.unit) or column.unit for column in header.used if column.unit
        },
        cells={
            text: [cells[index] for cells in top if index < len(cells) and cells[index]]
            for index, text in enumerate(header.texts)
            if text
        },
    )
