"""What a run, an evaluation or a simulation gives."""

import os
from pathlib import Path
from typing import Any

import attrs

from ramopt._answer import Answer
from ramopt._reports import files, json_file, terminal
from ramopt._tables.frames import frame_of_rows


@attrs.frozen(kw_only=True, repr=False)
class Result(Answer):
    """Plain data, the same as in `result.json`. Each attribute is a key of that file."""

    def __repr__(self) -> str:
        return f"Result(status={self.status!r}, objective={self.objective!r}, tables={list(self.tables)})"

    def __str__(self) -> str:
        return terminal.as_text(self)

    def _repr_html_(self) -> str:
        from ramopt._reports.html import notebook_html

        return notebook_html(self)

    def to_json(self) -> str:
        """The text of `result.json`."""
        return json_file.to_json(self)

    def to_frames(self) -> dict[str, Any]:
        """Each of `tables` as a pandas DataFrame, by its name."""
        return {name: frame_of_rows(rows) for name, rows in self.tables.items()}

    def to_html(self) -> str:
        """The report: one page that needs no other file and no network."""
        from ramopt._reports.html import report_html

        return report_html(self)

    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> None:
        """Write `result.json`, `report.html` and each table as CSV.

        Args:
            folder: Where they go. It is made if need be.
            overwrite: Whether a result that is there already may be replaced.
        """
        files.save(self, Path(folder), overwrite)

    @classmethod
    def load(cls, path: str | os.PathLike[str]) -> "Result":
        """Read a stored result. It needs no plugin.

        Args:
            path: A `result.json`, or the folder that holds it.
        """
        return cls(**attrs.asdict(json_file.read_json(path), recurse=False))
