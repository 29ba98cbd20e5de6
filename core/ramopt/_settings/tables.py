"""Rows from a CSV or xlsx file."""

import codecs
import csv
import io
import re
from collections.abc import Collection, Iterator
from pathlib import Path

import attrs

from ramopt._errors import Finding, InputError, refuse, suggest
from ramopt._settings.reading import RowOrigin

_HEADER_UNIT = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")


class Cell(str):
    """The text of one cell, with the unit that its column's header gives."""

    unit: str = ""


@attrs.frozen
class Sheet:
    rows: list[tuple[RowOrigin, dict[str, Cell]]]
    warnings: list[Finding]


def read_text(path: Path) -> str:
    """A text file in UTF-8, or in the encoding that its byte-order mark names."""
    try:
        content = path.read_bytes()
    except OSError as error:
        raise InputError(f'cannot read "{path}": {error.strerror}. Check the file\'s name.') from None
    is_utf16 = content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return content.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeDecodeError as error:
        line = content.count(b"\n", 0, error.start) + 1
        raise InputError(f'line {line} of "{path}" is not UTF-8 text. Save the file as UTF-8.') from None


def read_sheet(path: Path, keys: Collection[str] | None, required: Collection[str]) -> Sheet:
    """The filled cells of each row, by key. With `keys` None, each header is a key as it stands."""
    lines = [(number, cells) for number, cells in _lines(path) if any(cells)]
    if not lines:
        raise InputError(f'"{path.name}" is empty. It needs a header row.')
    headers = lines[0][1]
    columns, unused = _match_columns(headers, keys)
    refuse(_header_findings(path.name, headers, columns, unused, required))
    header_of = {key: headers[index] for index, (key, _) in columns.items()}
    rows = []
    for number, cells in lines[1:]:
        if any(text for index, text in enumerate(cells) if index >= len(headers) or not headers[index]):
            raise InputError(
                f'row {number} of "{path.name}" has a cell with no header. '
                "Add one, or put quotes round text that holds a comma."
            )
        row = {}
        for index, (key, unit) in columns.items():
            if index < len(cells) and cells[index]:
                row[key] = Cell(cells[index])
                row[key].unit = unit
        rows.append((RowOrigin(path.name, number, header_of), row))
    spare = [key for key in keys or () if key not in header_of]
    return Sheet(rows, [Finding("", _unused_column(path.name, name, spare)) for name in unused])


def _unused_column(file: str, header: str, spare_keys: Collection[str]) -> str:
    hint = f" {suggest(header, spare_keys)}" if spare_keys else ""
    return f'column "{header}" of "{file}" is not used.{hint}'


def _match_columns(
    headers: list[str], keys: Collection[str] | None
) -> tuple[dict[int, tuple[str, str]], list[str]]:
    columns, unused = {}, []
    for index, header in enumerate(headers):
        match = _HEADER_UNIT.fullmatch(header)
        name, unit = (match[1], match[2].strip()) if match else (header, "")
        key = name if keys is None else "_".join(name.casefold().split())
        if key and (keys is None or key in keys):
            columns[index] = (key, unit)
        elif header:
            unused.append(header)
    return columns, unused


def _header_findings(
    file: str,
    headers: list[str],
    columns: dict[int, tuple[str, str]],
    unused: list[str],
    required: Collection[str],
) -> Iterator[Finding]:
    found = [key for key, _ in columns.values()]
    for key in dict.fromkeys(key for key in found if found.count(key) > 1):
        yield Finding("", f'"{file}" has {found.count(key)} columns for "{key}". Keep one.')
    if missing := [f'"{key}"' for key in required if key not in found]:
        shown = ", ".join(f'"{header}"' for header in unused or headers)
        yield Finding(
            "",
            f'"{file}" has no column {", ".join(missing)}; its header has {shown}. '
            "The first row must name the columns, with commas between them.",
        )


def _lines(path: Path) -> list[tuple[int, list[str]]]:
    if path.suffix.casefold() == ".xlsx":
        rows = _workbook_rows(path)
    else:
        try:
            rows = list(csv.reader(io.StringIO(read_text(path), newline=""), strict=True))
        except csv.Error as error:
            raise InputError(f'"{path.name}" is not valid CSV: {error}. Check its quotes.') from None
    return [(number, [cell.strip() for cell in row]) for number, row in enumerate(rows, start=1)]


def _workbook_rows(path: Path) -> list[list[str]]:
    from python_calamine import CalamineError, CalamineWorkbook

    try:
        with CalamineWorkbook.from_path(str(path)) as workbook:
            sheets = [workbook.get_sheet_by_name(name) for name in workbook.sheet_names]
            filled = [sheet for sheet in sheets if sheet.height]
            if len(filled) > 1:
                raise InputError(f'"{path.name}" has {len(filled)} sheets. Save the table alone in a file.')
            cells = filled[0].to_python(skip_empty_area=False) if filled else []
    except (CalamineError, OSError) as error:
        raise InputError(f'cannot read "{path}" as a workbook: {error}.') from None
    return [[repr(c).removesuffix(".0") if isinstance(c, float) else str(c) for c in row] for row in cells]
