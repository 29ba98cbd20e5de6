"""What may stand for a list of rows: a file's name, a DataFrame, or either with its columns and a filter."""

import contextlib
from collections.abc import Iterator, Mapping
from typing import Any

from ramopt._errors import Finding, InputError, Located, errors_under, join_path
from ramopt._settings.reading import Reading
from ramopt._settings.scalars import Shape
from ramopt._tables.cells import Column
from ramopt._tables.filters import TESTS
from ramopt._tables.reader import Sheet, read_sheet
from ramopt._tables.request import KEYS, is_file, request_of


def is_table_source(value: Any) -> bool:
    """Only where a list of rows belongs, so a row or a name that is spelt "file" is never taken for one."""
    return is_file(value) or (isinstance(value, Mapping) and any(key in value for key in KEYS[:3]))


def with_choice(source: Any, path: str, value: Any) -> dict[str, Any]:
    """The source with a new value at a path such as "columns.mtbf" or "where.Size.above"."""
    form = dict(source) if isinstance(source, Mapping) else {"file": source}
    key, _, name = path.partition(".")
    old = form[key] if isinstance(form.get(key), Mapping) else {}
    header, _, test = name.rpartition(".")
    if key == "where" and header and test in TESTS:
        tests = old[header] if isinstance(old.get(header), Mapping) else {}
        name, value = header, {**tests, test: value}
    return form | {key: {**old, name: value} if name else value}


def sheet_from(
    source: Any, columns: Mapping[str, Column] | None, at: str, reading: Reading, *, is_a_record: bool = False
) -> Sheet:
    with errors_under(at):
        request = request_of(source)
    folder = reading.origin(join_path(at, "file") if isinstance(source, Mapping) else at).folder
    with _placed(at):
        sheet = read_sheet(request, folder, at, columns, is_a_record=is_a_record)
    reading.warnings.extend(Finding(at, warning) for warning in sheet.warnings)
    return sheet


def rows_from(sheet: Sheet, row_shape: Shape, at: str, reading: Reading) -> list[Any]:
    """The cells of each row that counts. `reading` learns where the rows stand."""
    trial, faults = Reading(reading.time_unit, reading.find_component, reading.origins), {}
    for index, (_, row) in enumerate(sheet.rows if sheet.request.skips_damaged else ()):
        path = join_path(at, index)
        try:
            row_shape.read(row, path, trial)
        except InputError as error:
            faults[index] = tuple(Finding(each.at[len(path) + 1 :], each.message) for each in error.findings)
    drop_damaged(sheet, faults, at)
    note_rows(sheet, at, reading)
    return [row for _, row in sheet.rows]


def drop_damaged(sheet: Sheet, findings: Mapping[int, tuple[Finding, ...]], at: str) -> None:
    """Refuse or skip the rows at these positions. The findings' paths start within their rows."""
    with _placed(at):
        sheet.drop(
            (sheet.rows[index][0], each.at, each.message) for index in findings for each in findings[index]
        )


def note_rows(sheet: Sheet, at: str, reading: Reading) -> None:
    """Let `reading` learn where each row stands, and which were skipped."""
    reading.warnings.extend(Located(each.at, each.message) for each in sheet.skipped)
    start = f"{at}." if at else ""
    reading.rows.update({f"{start}{index}": row[0] for index, row in enumerate(sheet.rows)})


@contextlib.contextmanager
def _placed(at: str) -> Iterator[None]:
    try:
        yield
    except InputError as error:
        raise InputError(
            *(Located(f.at, f.message) if f.at else f.under(at) for f in error.findings)
        ) from None
