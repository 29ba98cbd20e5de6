"""Reading a table outside a study, as a plugin's own command may."""

import os
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from ramopt._errors import Finding, InputError, refuse
from ramopt._settings.fields import Duration
from ramopt._settings.reading import Reading
from ramopt._settings.shapes import ListOf, Record, shape_of
from ramopt._tables.frames import DataFrame
from ramopt._units import read_time_unit

Row = TypeVar("Row")


def read_table(
    source: str | os.PathLike[str] | Sequence[Row | Mapping[str, Any]] | DataFrame,
    row: type[Row],
    *,
    time_unit: str = "h",
    check: Callable[[Sequence[Row]], Iterable[Finding]] | None = None,
) -> tuple[Row, ...]:
    """A CSV or xlsx file, a DataFrame or a list of dicts, as rows of a Settings class.

    Doubts become Python warnings. `check` may yield findings at paths such as "3.time", which are then
    named by file, row and column.
    """
    reading = Reading(time_unit=read_time_unit(time_unit))
    try:
        rows: tuple[Row, ...] = ListOf(Record(row)).read(source, "", reading)
        refuse(check(rows) if check else ())
    except InputError as error:
        raise InputError(*map(reading.locate, error.findings)) from None
    for warning in reading.warnings:
        warnings.warn(str(reading.locate(warning)), stacklevel=2)
    return rows


def read_duration(value: float | str, *, time_unit: str = "h") -> float:
    """A positive duration such as "1000 h" in the time unit. A bare number is in that unit already."""
    written = f"{value} {time_unit}" if str(value).strip()[-1:].isdigit() else value
    return float(shape_of(Duration).read(written, "", Reading(time_unit=read_time_unit(time_unit))))
