"""What may stand for a list of rows: a file's name, a DataFrame, or either with its columns and a filter."""

import contextlib
from collections.abc import Iterator, Mapping
from typing import Any

from ramopt._errors import Finding, InputError, Located, join_path
from ramopt._settings.reading import Reading
from ramopt._tables.cells import Column
from ramopt._tables.reader import Sheet, read_sheet
from ramopt._tables.request import KEYS, is_file, request_of


def is_table_source(value: Any) -> bool:
    """Only where a list of rows belongs, so a row or a name that is spelt "file" is never taken for one."""
    return is_file(value) or (isinstance(value, Mapping) and any(key in value for key in KEYS[:3]))


def sheet_from(
    source: Any, columns: Mapping[str, Column] | None, at: str, reading: Reading, *, is_a_record: bool = False
) -> Sheet:
    try:
        request = request_of(source)
    except InputError as error:
        raise error.under(at) from None
    folder = reading.origin(join_path(at, "file") if isinstance(source, Mapping) else at).folder
    with _placed(at):
        sheet = read_sheet(request, folder, at, columns, is_a_record=is_a_record)
    reading.warnings.extend(Finding(at, warning) for warning in sheet.warnings)
    return sheet


def drop_damaged(sheet: Sheet, findings: Mapping[int, tuple[Finding, ...]], at: str) -> None:
    """Refuse or skip the rows at these positions. The findings' paths start within their rows."""
    with _placed(at):
        sheet.drop(
            (sheet.rows[index][0], each.at, each.message) for index in findings for each in findings[index]
        )


def note_rows(sheet: Sheet, at: str, reading: Reading) -> None:
    """Let `reading` learn where each row stands, and which were skipped."""
    reading.warnings.extend(Located(each.at, each.message) for each in sheet.skipped)
    reading.rows.update({join_path(at, index): origin for index, (origin, _) in enumerate(sheet.rows)})


@contextlib.contextmanager
def _placed(at: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(
            *(Located(f.at, f.message) if f.at else f.under(at) for f in error.findings)
        ) from None
