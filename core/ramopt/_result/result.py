"""What a run, an evaluation or a simulation gives."""

import json
import os
from pathlib import Path
from typing import Any

import attrs

from ramopt._errors import Finding, InputError
from ramopt._settings.long_numbers import TOO_LONG, is_digit_limit

FORMAT = 1


@attrs.frozen(kw_only=True, repr=False)
class Result:
    """Plain data, the same as in `result.json`. Each attribute is a key of that file."""

    status: str
    objective: float | None = None
    bound: float | None = None
    gap: float | None = None
    solution: dict[str, Any] = attrs.Factory(dict)
    metrics: dict[str, float] = attrs.Factory(dict)
    front: list[dict[str, Any]] | None = None
    baseline: dict[str, float] | None = None
    baseline_solution: dict[str, Any] | None = None
    worst_case: dict[str, float] | None = None
    intervals: dict[str, list[float]] | None = None
    tables: dict[str, list[dict[str, Any]]] = attrs.Factory(dict)
    figures: list[dict[str, Any]] = attrs.Factory(list)
    evaluations: int = 0
    seconds: float = 0.0
    seed: int = 0
    interrupted: bool = False
    warnings: list[str] = attrs.Factory(list)
    versions: dict[str, str] = attrs.Factory(dict)
    study: dict[str, Any] = attrs.Factory(dict)

    def __repr__(self) -> str:
        return f"Result(status={self.status!r}, objective={self.objective!r}, tables={list(self.tables)})"

    def __str__(self) -> str:
        from ramopt._result.terminal import as_text

        return as_text(self)

    def _repr_html_(self) -> str:
        from ramopt._result.report import notebook_html

        return notebook_html(self)

    def to_json(self) -> str:
        """The text of `result.json`."""
        return json.dumps({"format": FORMAT, **attrs.asdict(self, recurse=False)}, indent=2, allow_nan=False)

    def to_html(self) -> str:
        """The report: one page that needs no other file and no network."""
        from ramopt._result.report import report_html

        return report_html(self)

    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write `result.json`, `report.html` and each table as CSV. Replacing a result needs `overwrite`."""
        from ramopt._result.files import save

        save(self, Path(folder), overwrite)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Result":
        """Read a `result.json`, or the one in a folder."""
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
        return cls(**{key: value for key, value in data.items() if key != "format"})


def _why_not_a_result(data: Any) -> str | None:
    advice = 'Give the "result.json" that ramopt wrote.'
    if not isinstance(data, dict) or not isinstance(data.get("format"), int) or "status" not in data:
        return f"this is not a result. {advice}"
    if data["format"] > FORMAT:
        return (
            f"format {data['format']} is newer than this ramopt, which reads format {FORMAT}. Upgrade ramopt."
        )
    defaults = attrs.asdict(Result(status=""))
    for key, value in data.items():
        if key not in (*defaults, "format"):
            return f'"{key}" is not a key of a result. {advice}'
        if isinstance(defaults.get(key), dict | list) and not isinstance(value, type(defaults[key])):
            return f'"{key}" is damaged. {advice}'
    tables = data.get("tables", {}).values()
    if not all(isinstance(rows, list) and all(isinstance(row, dict) for row in rows) for rows in tables):
        return f'"tables" is damaged. {advice}'
    return None
