"""Rows of text, whatever then draws them."""

import re
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

from ramopt._reports.digits import Rounded
from ramopt._text import show

PATH_BREAK = r"(?<=[._])(?=[^\W\d])"  # where a long path may wrap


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

    def least_width(self) -> int:
        """In characters, with every cell wrapped at its spaces."""

        def longest_word(value: Any) -> int:
            return max(map(len, re.split(rf"\s|{PATH_BREAK}", show(value))))

        return sum(
            max(map(longest_word, column)) + 2 for column in zip(self.headers, *self.rows, strict=True)
        )


def grid_of(name: str, rows: Sequence[Mapping[str, Any]]) -> Grid:
    columns = list(dict.fromkeys(column for row in rows for column in row))
    title = name.replace("_", " ")
    return Grid(title[:1].upper() + title[1:], columns, [[row.get(key) for key in columns] for row in rows])
