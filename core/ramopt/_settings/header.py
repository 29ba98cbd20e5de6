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


class TableHeader(dict[str, str]):
    """Units by key, with what else a command needs to tell what a table holds."""

    headers: Mapping[str, str]
    cells: Mapping[str, Sequence[str]]


def read_header(source: str | os.PathLike[str] | Mapping[str, Any] | DataFrame, row: type) -> TableHeader:
    """The keys that `read_table` would find, each with the unit that the table states for it, or "".

    A unit of time has its short name, so a command can answer in the table's own unit. The dict also has
    `headers`, by key, and `cells`: the filled cells among the first rows under each header, used or not.

    Args:
        source: A CSV or xlsx file, a DataFrame, or `{"file": ..., "columns": ...}`.
        row: The Settings class of one row.
    """
    request = request_of(source)
    if is_frame(request.file):
        frame: Any = request.file
        request = attrs.evolve(request, file=frame.head(_TOP_ROWS))
    header = header_of(request, {key: spec.column for key, spec in fields_of(row).items()})
    found = TableHeader({each.key: find_time_unit(each.unit) or each.unit for each in header.used})
    found.headers = {each.key: each.text for each in header.used}
    top = [cells for _, cells in header.body[:_TOP_LINES]]
    found.cells = {
        text: [cells[index] for cells in top if index < len(cells) and cells[index]]
        for index, text in enumerate(header.texts)
        if text
    }
    return found
