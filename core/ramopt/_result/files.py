"""Writing a result into a folder."""

import csv
import io
import json
import re
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ramopt._errors import Finding, InputError
from ramopt._result.result import Result

_PROBE_BYTES = 1 << 16


def check_folder(folder: Path, overwrite: bool) -> None:
    """Refuse a folder that could not take a result, while no work has been spent on it."""
    if (folder / "result.json").exists() and not overwrite:
        raise InputError(
            Finding(str(folder), "holds an earlier result. Choose another folder, or --overwrite.")
        )
    nearest = next(place for place in (folder, *folder.absolute().parents) if place.exists())
    try:
        with tempfile.TemporaryFile(dir=nearest, buffering=0) as probe:
            probe.write(bytes(_PROBE_BYTES))
    except OSError as error:
        raise _unwritable(folder, error) from None


def save(result: Result, folder: Path, overwrite: bool) -> None:
    check_folder(folder, overwrite)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name, rows in result.tables.items():
            _write(folder / f"{file_stem(name)}.csv", to_csv(rows))
        _write(folder / "result.json", result.to_json() + "\n")
    except OSError as error:
        raise _unwritable(folder, error) from None


def file_stem(name: str) -> str:
    return re.sub(r"[^\w.-]+", "-", name).strip(".-")[:80] or "table"


def to_csv(rows: Sequence[Mapping[str, Any]]) -> str:
    """A table as CSV text in which no cell can act as a formula."""
    columns = list(dict.fromkeys(column for row in rows for column in row))
    text = io.StringIO()
    writer = csv.writer(text)
    writer.writerow(map(_cell, columns))
    writer.writerows([_cell(row.get(column)) for column in columns] for row in rows)
    return text.getvalue()


def _cell(value: Any) -> Any:
    if isinstance(value, list | dict):
        return json.dumps(value, ensure_ascii=False)
    # A spreadsheet would run such text as a formula.
    return (
        f"'{value}"
        if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r"))
        else value
    )


def _write(path: Path, text: str) -> None:
    partial = path.with_name(f".{path.name}.partial")
    partial.write_text(text, encoding="utf-8", newline="")
    partial.replace(path)


def _unwritable(folder: Path, error: OSError) -> InputError:
    return InputError(Finding(str(folder), f"cannot be written: {error.strerror}. Choose another folder."))
