"""DataFrames, to and from rows. pandas is imported only by whoever has one or asks for one."""

import sys
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Protocol, TypeGuard

import numpy as np

from ramopt._errors import InputError
from ramopt._tables.cells import HEADER_OF_A_FRAME
from ramopt._tables.sources import Grid, cell_of


class DataFrame(Protocol):
    """A pandas DataFrame, for annotations that must do without pandas."""

    @property
    def columns(self) -> Any: ...

    @property
    def index(self) -> Any: ...

    def copy(self) -> Any: ...


def is_frame(value: object) -> TypeGuard[DataFrame]:
    return isinstance(value, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def grid_of_frame(frame: DataFrame, name: str) -> tuple[Grid, str | None]:
    """Its cells as a workbook would hold them, and a warning. Rows go by the numbers that pandas shows."""
    if frame.columns.nlevels > 1:
        raise InputError("the DataFrame has several rows of headers. Give each column one name.")
    headers, columns = zip(*_columns(frame), strict=True) if len(frame.columns) else ((), ())
    is_numbered = frame.index.dtype.kind in "iu"
    labels = frame.index.tolist()
    is_usable = is_numbered and frame.index.is_unique and min(labels, default=0) >= 0
    numbers = labels if is_usable else range(len(labels))
    texts = [["" if each is None else cell_of(each) for each in column] for column in columns]
    rows = zip(numbers, map(list, zip(*texts, strict=True)), strict=False)
    lines = [(HEADER_OF_A_FRAME, list(map(cell_of, headers))), *rows]
    is_lost = bool(labels) and not is_numbered and frame.index.names == [None]
    warning = f'the index of "{name}" is not used, as it has no name.' if is_lost else None
    return Grid(name, [line for line in lines if any(line[1])]), warning


def rows_of_frame(frame: DataFrame) -> list[dict[str, Any]]:
    """Its values as they are, without the empty cells."""
    columns = dict(_columns(frame))
    return [
        {header: value for header, value in zip(columns, row, strict=True) if value is not None}
        for row in zip(*columns.values(), strict=True)
    ]


def frame_of_rows(rows: Sequence[Mapping[str, Any]]) -> Any:
    try:
        import pandas as pd
    except ImportError:
        raise ImportError("DataFrames need pandas. Install it: pip install pandas") from None

    keys = dict.fromkeys(key for row in rows for key in row)
    return pd.DataFrame({key: _with_infinities([row.get(key) for row in rows]) for key in keys})


def _with_infinities(column: list[Any]) -> list[Any]:
    """A result spells out what JSON cannot hold. Among other words, "inf" is a word."""
    words = {value for value in column if isinstance(value, str)}
    if not words <= {"inf", "-inf", "nan"}:
        return column
    return [float(value) if isinstance(value, str) else value for value in column]


def _columns(frame: Any) -> Iterator[tuple[str, list[Any]]]:
    """Each header and its values, with None for an empty cell. A named index comes first."""
    levels = [
        (name, frame.index.get_level_values(level))
        for level, name in enumerate(frame.index.names)
        if name is not None and name not in frame.columns
    ]
    for header, column in (*levels, *frame.items()):
        cells = zip(column.tolist(), column.isna().tolist(), strict=True)
        values = [None if is_empty else value for value, is_empty in cells]
        is_plain = isinstance(column.dtype, np.dtype) and column.dtype.kind in "iufb"
        yield _plain(str(header)), values if is_plain else list(map(_plain, values))


def _plain(value: Any) -> Any:
    pandas = sys.modules["pandas"]
    if isinstance(value, str):
        return unicodedata.normalize("NFC", value)
    if isinstance(value, np.timedelta64):
        return pandas.Timedelta(value)
    if isinstance(value, np.datetime64):
        return pandas.Timestamp(value)
    if isinstance(value, pandas.Period):
        return value.to_timestamp()
    return value.item() if isinstance(value, np.generic) else value
