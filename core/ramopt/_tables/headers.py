"""Finding a grid's header row, and what each of its columns is."""

import difflib
import numbers
import re
from collections.abc import Iterator, Mapping
from typing import Any

import attrs

from ramopt._tables.cells import Cell, Column
from ramopt._tables.numbers import looks_like_number
from ramopt._tables.sources import Grid
from ramopt._units import is_unit

_ROWS_SEARCHED = 50
_WITH_UNIT = re.compile(r"(.*?)\s*[(\[\uff08]([^()\[\]]*)[)\]\uff09]", re.DOTALL)
_NEVER_A_NOTE = re.compile(r"probability$|[a-z]{2,}\.\w", re.IGNORECASE)  # the latter is a path


@attrs.frozen
class Heading:
    text: str
    key: str
    unit: str
    is_reciprocal: bool = False


@attrs.frozen
class Header:
    """`used` has the wanted columns by position. `line` counts among the grid's filled lines."""

    grid: Grid
    line: int
    used: Mapping[int, Heading]
    missing: list[str]

    @property
    def texts(self) -> list[str]:
        return list(self.grid.lines[self.line][1])

    @property
    def unused(self) -> list[str]:
        return [text for index, text in enumerate(self.texts) if text and index not in self.used]

    @property
    def merit(self) -> tuple[bool, int]:
        return not self.missing, len(self.used)

    def errors(self, columns: Mapping[str, Column] | None) -> Iterator[str]:
        keys = [heading.key for heading in self.used.values()]
        for key in dict.fromkeys(key for key in keys if keys.count(key) > 1):
            twice = " and ".join(f'"{each.text}"' for each in self.used.values() if each.key == key)
            yield f"the columns {twice} say the same. Keep one."
        spare = [key for key in columns or () if key not in keys]
        for text in self.unused:
            if near := difflib.get_close_matches(_split(text)[0].casefold(), spare, n=1, cutoff=0.8):
                yield f'the column "{text}" is unknown. Did you mean "{near[0]}"? If not, rename it.'
        for index, heading in self.used.items() if columns is None else ():
            if not any(_cells_below(self.grid, self.line, index)):
                yield f'the column "{heading.text}" has no values. Fill it in, or remove it.'
        yield from self._units_above(columns)
        if self.missing:
            found = ", ".join(f'"{text}"' for text in self.texts[:12] if text)
            yield f"there is no column {', '.join(self.missing)}; the header has {found}. Add or rename it."

    def _units_above(self, columns: Mapping[str, Column] | None) -> Iterator[str]:
        """As part of a title, they would be dropped."""
        for index, cell in enumerate(self.grid.lines[self.line - 1][1] if self.line else ()):
            each, unit = self.used.get(index), cell.removeprefix("in ").strip("()[] ")
            if each and columns and columns[each.key].is_number and not each.unit and is_unit(unit):
                yield f'"{unit}" stands above "{each.text}". Put it in the header: "{each.text} ({unit})".'


def find_header(grid: Grid, columns: Mapping[str, Column] | None) -> Header:
    """The first row that fits best. Whatever stands above it is a title."""
    lines = range(min(len(grid.lines), _ROWS_SEARCHED))
    headers = (
        _over_numbers(grid, line) if columns is None else _by_names(grid, line, columns) for line in lines
    )
    return max(headers, key=lambda header: header.merit)


def _by_names(grid: Grid, line: int, columns: Mapping[str, Column]) -> Header:
    names = {
        _plain(name): (key, name in column.reciprocals)
        for key, column in columns.items()
        for name in (key, *column.spellings, *column.reciprocals)
    }
    used = {}
    for index, text in enumerate(grid.lines[line][1]):
        name, unit = _split(text)
        if found := names.get(_plain(name)):
            used[index] = Heading(text, found[0], unit, is_reciprocal=found[1])
    keys = {heading.key for heading in used.values()}
    return Header(
        grid, line, used, [f'"{key}"' for key, each in columns.items() if each.required and key not in keys]
    )


def _over_numbers(grid: Grid, line: int) -> Header:
    """With no names to look for, a header is a row of words over numbers, or one that names a path.

    Other columns are notes. A path's column is wanted whatever it holds, so that a bad cell is refused.
    """
    texts, below = grid.lines[line][1], [cells for _, cells in grid.lines[line + 1 : line + 2]]
    is_named = [bool(_NEVER_A_NOTE.match(_split(text)[0])) for text in texts]
    is_over_numbers = any(looks_like_number(cell) for row in below for cell in row)
    is_header = not any(map(looks_like_number, texts)) and (is_over_numbers or any(is_named))
    used = {
        index: Heading(text, *_split(text))
        for index, text in enumerate(texts if is_header else ())
        if is_named[index] or (text and any(map(looks_like_number, _cells_below(grid, line, index))))
    }
    return Header(grid, line, used, [] if used else ["of numbers"])


def _cells_below(grid: Grid, line: int, index: int) -> Iterator[str]:
    return (row[index] for _, row in grid.lines[line + 1 :] if index < len(row))


def with_units_on_values(row: Mapping[str, Any]) -> dict[str, Any]:
    """An inline row whose keys are written as headers: `"life (d)" = 2` becomes `life = "2 d"`."""
    moved: dict[str, Any] = {}
    for key, value in row.items():
        name, unit = _split(key)
        is_bare = isinstance(value, numbers.Real) and not isinstance(value, bool)
        if is_bare and is_unit(unit) and name not in row and name not in moved:
            moved[name] = Cell(value)
            moved[name].unit = unit
        else:
            moved[key] = value
    return moved


def _split(text: str) -> tuple[str, str]:
    match = _WITH_UNIT.fullmatch(text)
    return (match[1], match[2].strip()) if match else (text, "")


def _plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())
