"""Rows of text, whatever then draws them."""

from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from ramopt._reports.digits import Rounded


@attrs.frozen
class Grid:
    title: str
    headers: Sequence[str]
    rows: Sequence[Sequence[Any]]

    def numeric_columns(self) -> list[bool]:
        return [
            all(isinstance(row[at], int | float | Rounded | None) for row in self.rows)
            for at in range(len(self.headers))
        ]


def grid_of(name: str, rows: Sequence[Mapping[str, Any]]) -> Grid:
    columns = list(dict.fromkeys(column for row in rows for column in row))
    title = name.replace("_", " ")
    return Grid(title[:1].upper() + title[1:], columns, [[row.get(key) for key in columns] for row in rows])
