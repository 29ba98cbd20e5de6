"""Reading a table outside a study, as a plugin's own command may."""

import contextlib
import datetime
import gc
import os
import warnings
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

from ramopt._errors import Finding, InputError, refuse
from ramopt._settings.containers import ListOf
from ramopt._settings.fields import Duration
from ramopt._settings.quick_rows import read_rows
from ramopt._settings.reading import Reading
from ramopt._settings.scalars import Number
from ramopt._settings.shapes import Record, shape_of
from ramopt._settings.table_sources import drop_damaged, is_table_source, note_rows
from ramopt._tables.dates import Calendar, is_date
from ramopt._tables.frames import DataFrame
from ramopt._units import Dimension, convert, read_time_unit

Row = TypeVar("Row")


class TableRows(tuple[Row, ...]):
    """A tuple of rows that knows where they came from. A copy or a slice is a plain tuple."""

    _reading: Reading
    _calendar: Calendar
    headers: Mapping[str, str]
    units: Mapping[str, str]

    @property
    def start(self) -> datetime.datetime | None:
        """The date that is time 0, if the table has dates."""
        return self._calendar.start

    def time_of(self, moment: float | str | datetime.date) -> float:
        """A date, or in a table without dates a time such as "5000 h", on the axis of the rows' times."""
        text, time_unit = str(moment).strip(), self._reading.time_unit or "h"
        if self.start or is_date(text):
            return convert(self._calendar.hours_of(text), "h", Dimension.DURATION, time_unit)
        written = f"{text} {time_unit}" if text[-1:].isdigit() else text
        return Number(dimension=Dimension.DURATION).read(written, "", self._reading)

    def locate(self, finding: Finding) -> Finding:
        """A finding at a path such as "3.time", with the file, row and column for its place."""
        return self._reading.locate(finding)

    def __reduce__(self) -> tuple[Any, ...]:
        return tuple, (tuple(self),)


def read_table(
    source: str | os.PathLike[str] | Mapping[str, Any] | Sequence[Row | Mapping[str, Any]] | DataFrame,
    row: type[Row],
    *,
    time_unit: str = "h",
    check: Callable[[Sequence[Row]], Iterable[Finding]] | None = None,
) -> TableRows[Row]:
    """A table as checked rows. Doubts become Python warnings.

    The tuple that comes back has `headers` and `units`, as the file gives them by key; `start`, the date that
    is time 0; `time_of(date)`, which places another date on that axis; and `locate(finding)`, which names the
    file, row and column of a later finding.

    Args:
        source: A CSV or xlsx file, a DataFrame, `{"file": ..., "columns": ...}` or a list of dicts.
        row: The Settings class of one row. With `rows_may_repeat = True` it allows identical rows.
        check: Takes the rows, and may yield findings at paths such as "3.time". They are then named by file,
            row and column.
    """
    reading = Reading(time_unit=read_time_unit(time_unit))
    try:
        with _without_collecting():
            rows = _read(source, Record(row), reading)
        refuse(check(rows) if check else ())
    except InputError as error:
        raise InputError(*map(reading.locate, error.findings)) from None
    for warning in reading.warnings:
        warnings.warn(str(reading.locate(warning)), stacklevel=2)
    return rows


@contextlib.contextmanager
def _without_collecting() -> Iterator[None]:
    """A long table is a million small objects with no cycles; searching them doubles the time."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


def _read(source: Any, record: Record, reading: Reading) -> TableRows[Any]:
    rows: TableRows[Any]
    if is_table_source(source):
        sheet = ListOf(record).sheet_of(source, "", reading)
        sound, faults = read_rows(record, sheet.rows, reading)
        start = sheet.calendar.start
        drop_damaged(sheet, faults, "")
        if sheet.calendar.start != start:  # the earliest date was in a row that is skipped
            sound, faults = read_rows(record, sheet.rows, reading)
            drop_damaged(sheet, faults, "")
        note_rows(sheet, "", reading)
        rows = TableRows(sound)
        rows._calendar, rows.headers, rows.units = sheet.calendar, sheet.headers, sheet.units
    else:
        rows = TableRows(ListOf(record).read(source, "", reading))
        rows._calendar, rows.headers, rows.units = Calendar(), {}, {}
    rows._reading = reading
    return rows


def read_duration(value: float | str, *, time_unit: str = "h") -> float:
    """A positive duration in the time unit.

    Args:
        value: Text such as "1000 h", or a number that is in that unit already.
    """
    written = f"{value} {time_unit}" if str(value).strip()[-1:].isdigit() else value
    return float(shape_of(Duration).read(written, "", Reading(time_unit=read_time_unit(time_unit))))
