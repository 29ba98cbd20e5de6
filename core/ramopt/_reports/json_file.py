"""An answer as `result.json`, and back."""

import json
import os
from pathlib import Path
from typing import Any

import attrs

from ramopt._answer import Answer
from ramopt._errors import Finding, InputError
from ramopt._settings.long_numbers import TOO_LONG, is_digit_limit
from ramopt._settings.writing import to_plain, with_infinities

FORMAT = 1


def to_json(answer: Answer) -> str:
    data = attrs.asdict(answer, recurse=False)
    data |= {key: to_plain(data[key]) for key in ("objective", "metrics", "baseline", "front")}
    return json.dumps({"format": FORMAT, **data}, indent=2, allow_nan=False)


def read_json(path: str | os.PathLike[str]) -> Answer:
    file = Path(path) / "result.json" if Path(path).is_dir() else Path(path)
    try:
        data = json.loads(file.read_bytes())
    except OSError as error:
        raise InputError(Finding(str(file), f"cannot be read: {error.strerror}.")) from None
    except (ValueError, RecursionError) as error:
        reason = TOO_LONG if is_digit_limit(error) else f"not valid JSON: {error}."
        raise InputError(Finding(str(file), reason)) from None
    if problem := _why_not_a_result(data):
        raise InputError(Finding(str(file), problem))
    data |= with_infinities({"objective": data.get("objective")})
    for part in (data, *(data.get("front") or ())):
        for key in ("metrics", "baseline"):
            if isinstance(part, dict) and isinstance(part.get(key), dict):
                part[key] = with_infinities(part[key])
    return Answer(**{key: value for key, value in data.items() if key != "format"})


def _why_not_a_result(data: Any) -> str | None:
    advice = 'Give the "result.json" that ramopt wrote.'
    if not isinstance(data, dict) or not isinstance(data.get("format"), int) or "status" not in data:
        return f"this is not a result. {advice}"
    if data["format"] > FORMAT:
        return (
            f"format {data['format']} is newer than this ramopt, which reads format {FORMAT}. Upgrade ramopt."
        )
    defaults = attrs.asdict(Answer(status=""))
    for key, value in data.items():
        if key not in (*defaults, "format"):
            return f'"{key}" is not a key of a result. {advice}'
        if isinstance(defaults.get(key), dict | list) and not isinstance(value, type(defaults[key])):
            return f'"{key}" is damaged. {advice}'
    is_sound = {
        "tables": all(map(_is_rows, data.get("tables", {}).values())),
        "front": _is_rows(data.get("front") or []),
        "drawings": _is_picture_data(data.get("drawings", [])),
        "figures": _is_picture_data(data.get("figures", [])),
        "labels": all(map(_is_label, data.get("labels", {}).values())),
        "workings": all(isinstance(name, str) for name in data.get("workings", [])),
    }
    return next((f'"{key}" is damaged. {advice}' for key, holds in is_sound.items() if not holds), None)


def _is_rows(rows: Any) -> bool:
    return isinstance(rows, list) and all(isinstance(row, dict) for row in rows)


def _is_picture_data(rows: Any) -> bool:
    """Its lists must be lists, since their reader would take a text as the name of a table to open."""
    waiting = [rows]
    while waiting:
        if not _is_rows(rows := waiting.pop()):
            return False
        for row in rows:
            waiting += [row[key] for key in ("nodes", "lines", "series", "parallel") if key in row]
            waiting += [[row[key]] for key in ("chosen", "today") if row.get(key) is not None]
    return True


def _is_label(entry: Any) -> bool:
    if not isinstance(entry, dict):
        return False
    texts = (entry.get("label"), entry.get("unit", ""), entry.get("kind", ""))
    numbers = [entry.get(key, 0) for key in ("tolerance", "error")]
    return all(isinstance(text, str) for text in texts) and all(isinstance(x, int | float) for x in numbers)
