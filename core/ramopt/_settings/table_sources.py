"""What may stand for a list of rows: a file's name, or a DataFrame."""

import os
from collections.abc import Mapping
from typing import Any

from ramopt._errors import Finding, InputError, Located, join_path
from ramopt._settings.reading import Reading
from ramopt._tables.cells import Column
from ramopt._tables.frames import is_frame
from ramopt._tables.reader import read_frame, read_sheet


def is_table_source(value: Any) -> bool:
    return isinstance(value, str | os.PathLike) or is_frame(value)


def rows_from(source: Any, columns: Mapping[str, Column] | None, at: str, reading: Reading) -> list[Any]:
    """Its rows of cells. `reading` learns where each one stands."""
    try:
        if is_frame(source):
            sheet = read_frame(source, f"DataFrame {at}".rstrip(), columns)
        else:
            sheet = read_sheet(reading.origin(at).folder / source, columns)
    except InputError as error:
        raise InputError(
            *(Located(f.at, f.message) if f.at else f.under(at) for f in error.findings)
        ) from None
    reading.warnings.extend(Finding(at, warning) for warning in sheet.warnings)
    reading.rows.update({join_path(at, index): origin for index, (origin, _) in enumerate(sheet.rows)})
    return [row for _, row in sheet.rows]
