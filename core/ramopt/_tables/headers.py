"""Finding a grid's header row, and what each of its columns is."""

import itertools
import numbers
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs

from ramopt._errors import InputError
from ramopt._tables.cells import Cell, Column, Line
from ramopt._tables.header_units import agree, is_only_units, split_unit, unit_in_words
from ramopt._tables.numbers import looks_like_number
from ramopt._tables.request import Request
from ramopt._tables.sources import Grid
from ramopt._units import is_unit

_ROWS_SEARCHED = 50
_NEVER_A_NOTE = re.compile(r"probability$|[a-z]{2,}\.\w", re.IGNORECASE)  # the latter is a path


@attrs.frozen
class Heading:
    """`doubt` says why the unit of a column that the user named is not sure."""

    index: int
    text: str
    key: str
    unit: str = ""
    is_reciprocal: bool = False
    doubt: str = ""


@attrs.frozen
class Header:
    """`line` counts among the grid's filled lines. `tested` are the filter's columns.

    `missing` has the required keys that it lacks, and `not_found` the headers that the user named in vain.
    """

    grid: Grid
    line: int
    used: Sequence[Heading]
    tested: Sequence[Heading]
    missing: list[str]
    not_found: list[str]
    body: Sequence[Line] = ()

    @property
    def texts(self) -> list[str]:
        return self.grid.lines[self.line][1]

    @property
    def unused(self) -> list[str]:
        taken = {each.index for each in (*self.used, *self.tested)}
        return [text for index, text in enumerate(self.texts) if text and index not in taken]

    @property
    def is_whole(self) -> bool:
        return not self.missing and not self.not_found

    @property
    def merit(self) -> tuple[bool, int, int]:
        """Where nothing fits, the first row that is as wide as the data is the one to show."""
        found = len(self.used) + len(self.tested)
        return self.is_whole, found, 0 if found else sum(map(bool, self.texts))


def find_header(grid: Grid, columns: Mapping[str, Column] | None, request: Request) -> Header:
    """The first row that fits best. Whatever stands above it is a title."""
    best, uses_cells_once = _header(grid, 0, columns, request), not (request.columns or request.where)
    for line, (_, texts) in enumerate(grid.lines[1:_ROWS_SEARCHED], 1):
        has_too_few_cells = uses_cells_once and best.is_whole and sum(map(bool, texts)) <= len(best.used)
        if not has_too_few_cells:
            best = max(best, _header(grid, line, columns, request), key=lambda header: header.merit)
    return attrs.evolve(best, body=grid.lines[best.line + 1 :])


def keys_by_name(columns: Mapping[str, Column]) -> dict[str, tuple[str, bool]]:
    """For each plain name, its key and whether it is that key's reciprocal."""
    return {
        plain(name): (key, name in column.reciprocals)
        for key, column in columns.items()
        for name in (key, *column.spellings, *column.reciprocals)
    }


def _header(grid: Grid, line: int, columns: Mapping[str, Column] | None, request: Request) -> Header:
    texts, names = grid.lines[line][1], keys_by_name(columns or {})
    named, spoken_for = [], set()
    for written, text in request.columns.items():
        name, unit = split_unit(written)
        key, is_reciprocal = names.get(plain(name), (name, False))
        is_timed = columns is None or (key in columns and columns[key].is_timed)
        spoken_for.add(key)
        named += [
            _in_its_unit(Heading(index, texts[index], key, unit, is_reciprocal), is_timed)
            for index in _positions(text, texts)
        ]
    tested = [Heading(at, texts[at], text) for text in request.where for at in _positions(text, texts)]
    if columns is None:
        taken = {each.index for each in (*named, *tested)}
        own = [each for each in _over_numbers(grid, line) if each.index not in taken]
        # A filter's or an export's other numbers, such as a year, are not meant once columns are named.
        own = [each for each in own if not any(request.columns.values()) or _NEVER_A_NOTE.match(each.key)]
    else:
        own = list(_by_names(texts, names))
    used = sorted(
        [*named, *(each for each in own if each.key not in spoken_for)], key=lambda each: each.index
    )
    keys = {each.key for each in used} | {
        names.get(plain(split_unit(written)[0]), ("",))[0]
        for written, text in request.columns.items()
        if text
    }
    missing = [key for key, each in (columns or {}).items() if each.required and key not in keys]
    asked = [text for text in (*request.columns.values(), *request.where) if text]
    not_found = [text for text in dict.fromkeys(asked) if not _positions(text, texts)]
    return Header(grid, line, used, tested, missing if columns or used else [""], not_found)


def _positions(wanted: str, texts: Sequence[str]) -> list[int]:
    """Where the header stands that the user named: as it is, or else in another case, or without its unit."""
    filled, loose = [(index, text) for index, text in enumerate(texts) if text and wanted], _loose(wanted)
    return (
        [index for index, text in filled if text == wanted]
        or [index for index, text in filled if _loose(text) == loose]
        or [index for index, text in filled if _loose(split_unit(text)[0]) == loose]
    )


def _loose(text: str) -> str:
    return re.sub(r"[\s_]", "", unicodedata.normalize("NFC", text).casefold())


def _in_its_unit(heading: Heading, is_timed: bool) -> Heading:
    """The unit is the key's, or the header's. A header's own unit is never overruled."""
    name, own = split_unit(heading.text)
    if not is_timed:
        return heading
    try:
        in_words = "" if is_unit(own) else unit_in_words(name)
    except InputError:
        doubt = "may name a unit that cannot be read"
        return heading if heading.unit else attrs.evolve(heading, doubt=doubt)
    if in_words and own and not heading.unit:  # as in "Hours (x1000)"
        return attrs.evolve(heading, doubt="may name a unit that cannot be read")
    own = in_words or own
    if is_unit(own) and is_unit(heading.unit) and not agree(own, heading.unit):
        return attrs.evolve(heading, doubt=f'is in "{own}", not "{heading.unit}"')
    return attrs.evolve(heading, unit=heading.unit or own)


def _by_names(texts: Sequence[str], names: Mapping[str, tuple[str, bool]]) -> Iterator[Heading]:
    for index, text in enumerate(texts):
        name, unit = split_unit(text)
        if found := names.get(plain(name)):
            yield Heading(index, text, found[0], unit, is_reciprocal=found[1])


def _over_numbers(grid: Grid, line: int) -> list[Heading]:
    """With no names to look for, a header is a row of words over numbers, or one that names a path.

    Other columns are notes. A path's column is wanted whatever it holds, so that a bad cell is refused.
    """
    texts, below = grid.lines[line][1], [cells for _, cells in grid.lines[line + 1 : line + 3]]
    below = below[1:] if below and is_only_units(below[0]) else below[:1]
    is_named = [bool(_NEVER_A_NOTE.match(split_unit(text)[0])) for text in texts]
    is_over_numbers = any(looks_like_number(cell) for row in below for cell in row)
    is_header = not any(map(looks_like_number, texts)) and (is_over_numbers or any(is_named))
    return [
        Heading(index, text, *split_unit(text))
        for index, text in enumerate(texts if is_header else ())
        if is_named[index] or (text and any(map(looks_like_number, cells_below(grid, line, index))))
    ]


def cells_below(grid: Grid, line: int, index: int) -> Iterator[str]:
    return (row[index] for _, row in itertools.islice(grid.lines, line + 1, None) if index < len(row))


def with_units_on_values(row: Mapping[str, Any]) -> dict[str, Any]:
    """An inline row whose keys are written as headers: `"life (d)" = 2` becomes `life = "2 d"`."""
    moved: dict[str, Any] = {}
    for key, value in row.items():
        name, unit = split_unit(key)
        is_bare = isinstance(value, numbers.Real) and not isinstance(value, bool)
        if is_bare and is_unit(unit) and name not in row and name not in moved:
            moved[name] = Cell(value)
            moved[name].unit = unit
        else:
            moved[key] = value
    return moved


def plain(name: str) -> str:
    return re.sub(r"[\W_]", "", name.casefold())
