"""The grids that a file may hold: one for each sheet of a workbook, or each separator of a text."""

import csv
import datetime
import html
import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from pathlib import Path
from typing import Any

import attrs

from ramopt._errors import InputError, suggest
from ramopt._tables.archive import parts_of
from ramopt._tables.cells import ExactCell, Line
from ramopt._tables.decoding import read_bytes, read_text
from ramopt._units import is_unit

MOST_ROWS = 200_000
MOST_CELLS = 5_000_000

_WORKBOOK = re.compile(r"(.*\.xls[xm])(?:#(.*))?", re.IGNORECASE)
_ESCAPED = re.compile(r"^'(?='*[=+\-@])")
_FILLED_CELL = re.compile(rb'<(?:\w+:)?c [^>]*?\br="([A-Z]+)(\d+)"[^>]*(?<!/)>')
_ERROR_CELL = re.compile(rb'<(?:\w+:)?c (?=[^>]*\bt="e")[^>]*?\br="(\w+)"')
_UNSAVED_FORMULA = re.compile(
    rb'<c (?![^>]*\bt="str")[^>]*?\br="(\w+)"[^>]*><f[^>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)
_NUMBER_FORMAT = re.compile(rb'<(?:\w+:)?numFmt [^>]*?formatCode="([^"]*)"')


@attrs.frozen
class Grid:
    name: str
    lines: list[Line]
    separator: str | None = None
    error: str | None = None


def grids_of(path: Path, encoding: str | None = None) -> tuple[list[Grid], str | None]:
    """The candidates, and a warning about the file."""
    if match := _WORKBOOK.fullmatch(path.name):
        return _sheets(path.with_name(match[1]), match[2])
    text, warning = read_text(path, encoding, in_a_table=True)
    if text.startswith("PK\x03\x04") or "\0" in text:
        raise InputError(f'"{path.name}" is not text. Save it as CSV, or as a workbook that ends in .xlsx.')
    _check_size(path.name, max(text.count("\n"), text.count("\r")), sum(map(text.count, ",;\t|")) // 2)
    stated = re.match(r'"?sep=(.)"?\s*[\r\n]', text)
    separators = [stated[1]] if stated else [each for each in ",;\t|" if each in text] or [","]
    return [_split(path.name, text, separator) for separator in separators], warning


def _check_size(name: str, rows: int, cells: int) -> None:
    for count, limit, what in ((rows, MOST_ROWS, "rows"), (cells, MOST_CELLS, "cells")):
        if count > limit:
            raise InputError(f'"{name}" has over {count - 1:,} {what}; the limit is {limit:,}. Cut it down.')


def _split(name: str, text: str, separator: str) -> Grid:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=separator, skipinitialspace=True)
    rows, error, has_quotes = [], None, '"' in text
    try:
        for row in reader:
            rows.append(row)
            if has_quotes and any(
                ("\n" in cell or "\r" in cell) and cell.count(separator) >= max(len(row) - 1, 2)
                for cell in row
            ):
                error = error or f"row {len(rows)} has a quote that swallows the rows after it. Close it"
    except csv.Error as problem:
        error = f"row {len(rows) + 1}: {problem}. Check its quotes"
    is_plain = not any(mark in text for mark in "'\u200b\ufeff")
    return Grid(name, _lines(rows, str.strip if is_plain else cell_of), separator, error)


def _lines(rows: Iterable[Iterable[Any]], tidy: Callable[[Any], str]) -> list[Line]:
    lines = ((number, list(map(tidy, row))) for number, row in enumerate(rows, start=1))
    return [line for line in lines if any(line[1])]


def cell_of(value: Any) -> str:
    if isinstance(value, float):
        return ExactCell(repr(value).removesuffix(".0"))
    if isinstance(value, str):
        text = value.strip().strip("\u200b\ufeff")
        return _ESCAPED.sub("", text) if text.startswith("'") else text
    if isinstance(value, datetime.timedelta):
        value = f"{value.total_seconds() / 3600!r} h"
    return ExactCell(value)


def _sheets(path: Path, wanted: str | None) -> tuple[list[Grid], str | None]:
    from python_calamine import CalamineWorkbook

    content = read_bytes(path)
    try:
        doubts = " ".join(_check_workbook(content, path.name))
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        names = [name for name in book.sheet_names if wanted is None or name.casefold() == wanted.casefold()]
        if not names:
            raise InputError(f'"{path.name}" has no sheet "{wanted}". {suggest(wanted, book.sheet_names)}')
        sheets = {name: book.get_sheet_by_name(name) for name in names}
        rows = {
            name: sheet.to_python(skip_empty_area=False) for name, sheet in sheets.items() if sheet.height
        }
    except (InputError, KeyboardInterrupt, SystemExit):
        raise
    except BaseException as error:  # damage has a dozen classes of error, and a panic in Rust is no Exception
        reason = str(error).rstrip(".") or "it is damaged"
        raise InputError(
            f'cannot read "{path.name}" as a workbook: {reason}. Save it again as xlsx, or use another copy.'
        ) from None
    tidy = {
        name: [[unicodedata.normalize("NFC", v) if isinstance(v, str) else v for v in row] for row in each]
        for name, each in rows.items()
    }
    return [Grid(f"{path.name}#{name}", _lines(each, cell_of)) for name, each in tidy.items()], doubts or None


def _check_workbook(content: bytes, name: str) -> list[str]:
    """The library sees only cells' values. Returns warnings of what it misses."""
    doubts: list[str] = []
    for entry, part in parts_of(content, name):
        if "worksheets/" in entry and entry.endswith(".xml"):
            doubts += _check_sheet(part, name)
        elif entry == "xl/styles.xml":
            doubts += _units_in_formats(part, name)
    return doubts


def _check_sheet(sheet: bytes, name: str) -> Iterator[str]:
    """The library would fill the whole rectangle, and read an error or an unsaved formula as empty."""
    rows, columns = 0, b"A"
    for cell in _FILLED_CELL.finditer(sheet):
        rows, columns = (
            max(rows, int(cell[2][:12])),
            max(columns, cell[1][:12], key=lambda each: (len(each), each)),
        )
    _check_size(name, rows, rows * sum((letter - 64) * 26**at for at, letter in enumerate(columns[::-1])))
    if error := _ERROR_CELL.search(sheet):
        raise InputError(
            f'cell {error[1].decode()} in "{name}" holds an error such as #N/A. Mend or clear it.'
        )
    if unsaved := _UNSAVED_FORMULA.search(sheet):
        yield (
            f'cell {unsaved[1].decode()} in "{name}" counts as empty: its formula has no saved value. '
            "Open and save the workbook in a spreadsheet program."
        )


def _units_in_formats(styles: bytes, name: str) -> Iterator[str]:
    formats = html.unescape(b" ".join(_NUMBER_FORMAT.findall(styles)).decode(errors="replace"))
    if unit := next(filter(is_unit, re.findall(r'[0#] ?(?:\\ )?"([^"]*)"', formats)), None):
        yield (
            f'"{name}" shows "{unit.strip()}" through a cell format, which is not read. '
            f'Give units in the header, as in "mtbf ({unit.strip()})".'
        )
