"""Writing a result into a folder."""

import contextlib
import csv
import io
import itertools
import json
import os
import re
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ramopt._answer import Answer
from ramopt._errors import Finding, InputError
from ramopt._reports.json_file import read_json, to_json

_PROBE_BYTES = 1 << 20


def check_folder(folder: Path, overwrite: bool) -> None:
    """Refuse a folder that could not take a result, while no work has been spent on it."""
    try:
        if (folder / "result.json").exists() and not overwrite:
            raise InputError(
                Finding(str(folder), "holds an earlier result. Choose another folder, or --overwrite.")
            )
        nearest = next(place for place in (folder, *folder.absolute().parents) if place.exists())
        with tempfile.TemporaryFile(dir=nearest) as probe:
            probe.write(bytes(_PROBE_BYTES))
            probe.flush()
    except OSError as error:
        raise unwritable(folder, error) from None


def save(result: Answer, folder: Path, overwrite: bool) -> None:
    """`result.json` goes first, being the one file from which the others can be made again."""
    check_folder(folder, overwrite)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _remove_earlier_tables(folder)
        write_atomically(folder / "result.json", to_json(result) + "\n")
        for name, rows in result.tables.items():
            write_atomically(_free_name(folder, file_stem(name), ".csv"), to_csv(rows))
    except OSError as error:
        raise unwritable(folder, error) from None
    from ramopt._reports.html import report_html

    _write_report(report_html(result), folder)


def save_report(stored: Answer, folder: Path) -> Path:
    """Of a result that was read from a file, in which anything may have been edited."""
    from ramopt._reports.html import report_html

    advice = 'Give the "result.json" that ramopt wrote.'
    try:
        html = report_html(stored)
    except InputError as error:
        raise InputError(f"The result is damaged: {error} {advice}") from None
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError, RecursionError) as error:
        raise InputError(
            f"The result cannot be drawn, and may be damaged ({error!r:.120}). {advice}"
        ) from error
    return _write_report(html, folder)


def _write_report(html: str, folder: Path) -> Path:
    """An earlier report is replaced, since a result can draw it again. Any other such file stays."""
    file = folder / "report.html"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        if file.exists() and b'<meta name="generator" content="ramopt">' not in file.read_bytes():
            file = _free_name(folder, "report", ".html")
        write_atomically(file, html)
    except OSError as error:
        raise unwritable(folder, error) from None
    return file


def _remove_earlier_tables(folder: Path) -> None:
    """Only the files that still hold what the earlier result wrote; any other is the user's."""
    with contextlib.suppress(InputError):
        for name, rows in read_json(folder / "result.json").tables.items():
            for file in folder.glob(f"{file_stem(name)}*.csv"):
                if file.read_bytes() == to_csv(rows).encode():
                    file.unlink()


def _free_name(folder: Path, stem: str, suffix: str) -> Path:
    names = (f"{stem}{f'-{copy}' if copy > 1 else ''}{suffix}" for copy in itertools.count(1))
    return next(folder / name for name in names if not (folder / name).exists())


def file_stem(name: str) -> str:
    return re.sub(r"[^\w.-]+", "-", name).strip(".-")[:80] or "table"


def to_csv(rows: Sequence[Mapping[str, Any]]) -> str:
    """A table as CSV text in which no cell can act as a formula.

    Args:
        rows: A dict for each row, by column.
    """
    columns = list(dict.fromkeys(column for row in rows for column in row))
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(spreadsheet_cell, columns))
    writer.writerows([spreadsheet_cell(row.get(column)) for column in columns] for row in rows)
    return text.getvalue()


def spreadsheet_cell(value: Any) -> Any:
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False)
    # A spreadsheet would run such text as a formula. Our own reader takes the apostrophe off again.
    return f"'{value}" if isinstance(value, str) and re.match(r"'*[=+\-@]|[\t\r]", value) else value


def write_atomically(path: Path, text: str) -> None:
    partial = path.with_name(f".{path.name}.partial")
    try:
        with partial.open("w", encoding="utf-8", errors="backslashreplace", newline="") as stream:
            stream.write(text)
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)


def unwritable(folder: Path, error: OSError) -> InputError:
    return InputError(Finding(str(folder), f"cannot be written: {error.strerror}. Choose another folder."))
