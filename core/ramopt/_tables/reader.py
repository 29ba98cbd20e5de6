"""The one reader of tables: from a file or a DataFrame to rows of plain cells."""

from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path

import attrs

from ramopt._errors import Finding, InputError, refuse
from ramopt._tables.cells import HEADER_OF_A_FRAME, Cell, Column, Row, RowOrigin
from ramopt._tables.dates import rewrite_dates
from ramopt._tables.frames import DataFrame, grid_of_frame
from ramopt._tables.headers import Header, find_header
from ramopt._tables.numbers import rewrite_numbers
from ramopt._tables.sources import Grid, grids_of


@attrs.frozen
class Sheet:
    """Rows hold only their filled cells. A reciprocal goes by its own name, such as `failure_rate`."""

    rows: list[Row]
    warnings: list[str]


def read_sheet(path: Path, columns: Mapping[str, Column] | None) -> Sheet:
    """With `columns` None, every column of numbers is wanted, under its own header."""
    grids, warning = grids_of(path)
    return _read(grids, path.name, warning, columns)


def read_frame(frame: DataFrame, name: str, columns: Mapping[str, Column] | None) -> Sheet:
    grid, warning = grid_of_frame(frame, name)
    return _read([grid], name, warning, columns)


def _read(
    grids: Sequence[Grid], source: str, warning: str | None, columns: Mapping[str, Column] | None
) -> Sheet:
    header = _choose([find_header(grid, columns) for grid in grids if grid.lines], source)
    name, number = header.grid.name, header.grid.lines[header.line][0]
    place = name if number == HEADER_OF_A_FRAME else f"{name}, row {number}"
    refuse(Finding(place, error) for error in header.errors(columns))
    if header.grid.error:
        raise InputError(Finding(name, f"{header.grid.error}."))
    wanted = columns or {heading.key: Column(is_number=True) for heading in header.used.values()}
    keys = {
        i: wanted[each.key].reciprocals[0] if each.is_reciprocal else each.key
        for i, each in header.used.items()
    }
    rows = list(_rows(header, keys))
    refuse(
        finding
        for key, column in wanted.items()
        if column.may_be_dates
        for finding in rewrite_dates(rows, key)
    )
    numbers = [keys[index] for index, heading in header.used.items() if wanted[heading.key].is_number]
    refuse(rewrite_numbers(rows, numbers, header.grid.separator))
    _fill_down(rows, wanted)
    refuse(_repeats(rows) if columns else ())
    unused = [f'column "{text}" of "{name}" is not used.' for text in header.unused]
    return Sheet(rows, [*filter(None, [warning]), *unused])


def _choose(headers: Sequence[Header], name: str) -> Header:
    if not headers:
        raise InputError(f'"{name}" is empty. It needs a header and rows.')
    fitting = [header.grid.name for header in headers if not header.missing and header.grid.separator is None]
    if len(fitting) > 1:
        raise InputError(f'several sheets of "{name}" could be meant. Name one: {" or ".join(fitting)}.')
    return max(headers, key=lambda header: header.merit)


def _rows(header: Header, keys: Mapping[int, str]) -> Iterator[Row]:
    texts, lines = header.texts, header.grid.lines[header.line + 1 :]
    headers = {key: header.used[index].text for index, key in keys.items()}
    headers |= {heading.key: heading.text for heading in header.used.values()}
    is_even = len({len(cells) for _, cells in lines}) == 1
    for number, cells in lines:
        origin = RowOrigin(header.grid.name, number, headers)
        # A separator inside a number or a name pushes every later cell under the wrong header.
        if len(cells) > len(texts) and (any(cells[len(texts) :]) or not is_even):
            message = "it has more cells than the header. Add a header, or put quotes round a cell that holds"
            raise InputError(Finding(origin.describe(), f'{message} "{header.grid.separator}".'))
        row: dict[str, Cell] = {}
        for index, key in keys.items():
            if index < len(cells) and cells[index]:
                row[key] = cells[index]
                row[key].unit = header.used[index].unit
        if row:
            yield origin, row


def _fill_down(rows: Sequence[Row], columns: Mapping[str, Column]) -> None:
    for key, column in columns.items():
        latest: dict[tuple[str | None, ...], Cell] = {}
        for _, row in rows if column.fills_down_within is not None else ():
            group = tuple(row.get(other) for other in column.fills_down_within or ())
            if key in row or group in latest:
                latest[group] = row.setdefault(key, latest.get(group, Cell()))


def _repeats(rows: Sequence[Row]) -> Iterator[Finding]:
    seen: dict[frozenset[tuple[str, str]], int] = {}
    for origin, row in rows:
        if (first := seen.setdefault(frozenset(row.items()), origin.number)) != origin.number:
            yield Finding(
                origin.describe(next(iter(row))), f"this row repeats row {first}. Remove one of them."
            )
