"""The one reader of tables: from a file or a DataFrame to rows of plain cells."""

import itertools
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path

import attrs

from ramopt._errors import Finding, InputError, refuse
from ramopt._tables import damage
from ramopt._tables.cells import HEADER_OF_A_FRAME, Cell, Column, Damage, Row, RowOrigin, cell_in
from ramopt._tables.dates import Calendar, find_dates
from ramopt._tables.frames import grid_of_frame, is_frame
from ramopt._tables.header_checks import header_errors, unit_errors, unknown_keys, unused_columns
from ramopt._tables.headers import Header, find_header
from ramopt._tables.margins import with_row_of_units, without_totals
from ramopt._tables.numbers import rewrite_numbers
from ramopt._tables.request import Request
from ramopt._tables.selection import select
from ramopt._tables.sources import grids_of
from ramopt._units import find_time_unit

_TESTED = "?"  # starts the key of a cell that the filter tests


@attrs.define
class Sheet:
    """Rows hold only their filled cells. A reciprocal goes by its own name, such as `failure_rate`."""

    request: Request
    is_a_record: bool
    rows: list[Row] = attrs.Factory(list)
    warnings: list[str] = attrs.Factory(list)
    skipped: list[Finding] = attrs.Factory(list)
    headers: Mapping[str, str] = attrs.Factory(dict)
    units: Mapping[str, str] = attrs.Factory(dict)
    calendar: Calendar = attrs.Factory(Calendar)

    def drop(self, damaged: Iterable[Damage]) -> None:
        """Refuse these rows, or leave them out if the user asked for that."""
        if not (found := list(damaged)):
            return
        numbers = {origin.number for origin, _, _ in found}
        sound = [row for row in self.rows if row[0].number not in numbers]
        if not self.request.skips_damaged or not sound:
            skip = self.request.spelt("skip_damaged", True)
            offer = [f"To leave out damaged rows, add {skip}."] if self.is_a_record and sound else []
            raise InputError(*(Finding(origin.describe(key), text) for origin, key, text in found), *offer)
        self.skipped += [
            Finding(origin.describe(key), f"{text} The row is skipped.") for origin, key, text in found
        ]
        self.rows = sound
        self.calendar.restart(sound)


def read_sheet(
    request: Request,
    folder: Path,
    at: str,
    columns: Mapping[str, Column] | None,
    *,
    is_a_record: bool = False,
) -> Sheet:
    """With `columns` None, every column of numbers is wanted, under its own header.

    A record, such as a log, may repeat rows. It was exported, so a row unlike the rest is damaged.
    """
    sheet = Sheet(request, is_a_record)
    header = _header(sheet, folder, at, columns)
    wanted = columns or {heading.key: Column(is_number=True) for heading in header.used}
    header, units = with_row_of_units(header, wanted, has_names=columns is not None)
    refuse(Finding(_place(header), error) for error in unit_errors(header, request))
    header, totals = without_totals(header, wanted, is_a_record=is_a_record)
    sheet.warnings += [*filter(None, [units]), *totals, *unused_columns(header, columns, request)]
    keys = [wanted[each.key].reciprocals[0] if each.is_reciprocal else each.key for each in header.used]
    _take_rows(sheet, header, keys)
    _fill_down(sheet.rows, wanted, header)
    sheet.drop(_broken_lines(sheet, header, wanted))
    conditions = {_TESTED + text: condition for text, condition in request.where.items()}
    sheet.rows, others, doubts = select(sheet.rows, conditions, header.grid.separator)
    sheet.rows = [row for row in sheet.rows if row[1]]
    sheet.warnings += doubts
    dates = find_dates(
        sheet.rows, [key for key in keys if wanted.get(key, Column()).may_be_dates], others, request
    )
    sheet.drop(dates.damage(sheet.rows))
    sheet.calendar = dates.rewrite(sheet.rows)
    numbers = [key for key, each in zip(keys, header.used, strict=True) if wanted[each.key].is_number]
    sheet.drop(rewrite_numbers(sheet.rows, numbers, header.grid.separator, others))
    refuse(_repeats(sheet.rows) if columns and not is_a_record else ())
    return sheet


def header_of(request: Request, columns: Mapping[str, Column]) -> Header:
    """With the units that a row under it states, over a body that lacks the totals."""
    header = _header(Sheet(request, is_a_record=False), Path(), "", columns)
    header = with_row_of_units(header, columns, has_names=True)[0]
    return without_totals(header, columns, is_a_record=True)[0]


def _header(sheet: Sheet, folder: Path, at: str, columns: Mapping[str, Column] | None) -> Header:
    request = sheet.request
    refuse(Finding("", error) for error in unknown_keys(request, columns))
    if is_frame(request.file):
        name = f"DataFrame {at}".rstrip()
        grid, warning = grid_of_frame(request.file, name)
        grids = [grid]
    else:
        name = (folder / request.file).name
        grids, warning = grids_of(folder / request.file, request.encoding)
    sheet.warnings += filter(None, [warning])
    if request.encoding and all(grid.separator is None for grid in grids):
        sheet.warnings.append(f'the encoding is not used, as "{name}" is no text file.')
    header = _choose([find_header(grid, columns, request) for grid in grids if grid.lines], name)
    refuse(Finding(_place(header), error) for error in header_errors(header, columns, request))
    if header.grid.error:
        raise InputError(Finding(header.grid.name, f"{header.grid.error}."))
    return header


def _place(header: Header) -> str:
    name, number = header.grid.name, header.grid.lines[header.line][0]
    return name if number == HEADER_OF_A_FRAME else f"{name}, row {number}"


def _choose(headers: Sequence[Header], name: str) -> Header:
    if not headers:
        raise InputError(f'"{name}" is empty. It needs a header and rows.')
    fitting = [header.grid.name for header in headers if header.is_whole and header.grid.separator is None]
    if len(fitting) > 1:
        raise InputError(f'several sheets of "{name}" could be meant. Name one: {" or ".join(fitting)}.')
    return max(headers, key=lambda header: header.merit)


def _take_rows(sheet: Sheet, header: Header, keys: Sequence[str]) -> None:
    headings = [*zip(keys, header.used, strict=True), *((_TESTED + each.key, each) for each in header.tested)]
    sheet.headers = {each.key: each.text for each in header.used}
    sheet.units = {each.key: find_time_unit(each.unit) or each.unit for each in header.used if each.unit}
    name, headers = header.grid.name, {key: each.text for key, each in headings} | dict(sheet.headers)
    rows: list[dict[str, Cell]] = [{} for _ in header.body]
    for key, heading in headings:
        index, unit = heading.index, heading.unit
        for row, (_, cells) in zip(rows, header.body, strict=True):
            if index < len(cells) and cells[index]:
                row[key] = cell_in(cells[index], unit)
    lines = zip(header.body, rows, strict=True)
    sheet.rows = [(RowOrigin(name, line[0], headers), row) for line, row in lines if row]


def _broken_lines(sheet: Sheet, header: Header, columns: Mapping[str, Column]) -> list[Damage]:
    broken = damage.too_long(header)
    if sheet.is_a_record or sheet.request.skips_damaged or sheet.request.where:
        broken = itertools.chain(broken, damage.too_short(header), damage.shifted(header, columns))
    first_faults = dict(reversed(list(broken)))
    return [
        (RowOrigin(header.grid.name, number, {}), "", text) for number, text in sorted(first_faults.items())
    ]


def _fill_down(rows: Sequence[Row], columns: Mapping[str, Column], header: Header) -> None:
    """Before rows are filtered or skipped, as one of those may give the value for the rows below it."""
    for key, column in columns.items():
        if column.fills_down_within is None:
            continue
        places = {each.index for each in header.used if each.key == key}
        tested = [_TESTED + each.key for each in header.tested if each.index in places]
        latest: dict[tuple[str | None, ...], Cell] = {}
        for _, row in rows:
            group = tuple(map(row.get, column.fills_down_within))
            if key in row:
                latest[group] = row[key]
            elif group in latest and any(not each.startswith(_TESTED) for each in row):
                row.update(dict.fromkeys([key, *tested], latest[group]))


def _repeats(rows: Sequence[Row]) -> Iterator[Finding]:
    seen: dict[frozenset[tuple[str, str]], int] = {}
    for origin, row in rows:
        if (first := seen.setdefault(frozenset(row.items()), origin.number)) != origin.number:
            yield Finding(
                origin.describe(next(iter(row))), f"this row repeats row {first}. Remove one of them."
            )
