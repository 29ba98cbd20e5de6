"""What is wrong or doubtful in a header."""

import difflib
import itertools
from collections.abc import Iterator, Mapping

from ramopt._errors import suggest
from ramopt._tables.cells import Column
from ramopt._tables.header_guesses import LIKELY, likeliest
from ramopt._tables.header_units import split_unit
from ramopt._tables.headers import Header, cells_below, keys_by_name, plain
from ramopt._tables.request import Request
from ramopt._units import is_unit

_CELLS_SAMPLED = 50
_HEADERS_SEARCHED = 300


def unknown_keys(request: Request, columns: Mapping[str, Column] | None) -> Iterator[str]:
    names = [name for key, each in (columns or {}).items() for name in (key, *each.reciprocals)]
    for written in request.columns if columns else ():
        if plain(name := split_unit(written)[0]) not in keys_by_name(columns or {}):
            yield f'"{name}" is not a column of this table. {suggest(name, names)}'


def header_errors(header: Header, columns: Mapping[str, Column] | None, request: Request) -> Iterator[str]:
    for headings in (header.used, header.tested):
        keys = [heading.key for heading in headings]
        for key in dict.fromkeys(key for key in keys if keys.count(key) > 1):
            twice = " and ".join(f'"{each.text}"' for each in headings if each.key == key)
            yield f"the columns {twice} say the same. Keep one."
    for text in header.not_found:
        yield f'there is no column "{text}". {suggest(text, filter(None, header.texts))}'
    spare = list(_spare(header, columns, request))
    for text in () if request.columns else header.unused:
        if near := difflib.get_close_matches(split_unit(text)[0].casefold(), spare, n=1, cutoff=0.8):
            yield f'the column "{text}" is unknown. Did you mean "{near[0]}"? If not, rename it.'
    for heading in header.used if columns is None else ():
        if not any(cells_below(header.grid, header.line, heading.index)):
            yield f'the column "{heading.text}" has no values. Fill it in, or remove it.'
    yield from _units_above(header, columns)
    if header.missing and (columns or not header.not_found):
        yield _missing(header, columns, request)


def unit_errors(header: Header, request: Request) -> Iterator[str]:
    for each in header.used:
        if each.doubt and each.unit:
            yield f'the column "{each.text}" {each.doubt}. Leave the unit out of the key, or mend the header.'
        elif each.doubt:
            key = f"{each.key} (h)" if not each.is_reciprocal else "<key> (/h)"
            form = Request(request.file, is_from_flags=request.is_from_flags).with_columns({key: each.text})
            yield f'the column "{each.text}" {each.doubt}. Give the unit with its key, as in {form}.'


def unused_columns(header: Header, columns: Mapping[str, Column] | None, request: Request) -> Iterator[str]:
    """Whoever names columns has chosen among them, and hears only of those that look overlooked."""
    name = header.grid.name
    if not any(request.columns.values()):
        ignored = {split_unit(key)[0].casefold() for key in request.columns}
        unused = (text for text in header.unused if split_unit(text)[0].casefold() not in ignored)
        yield from (f'column "{text}" of "{name}" is not used.' for text in unused)
        return
    for key, text in _overlooked(header, _spare(header, columns, request), header.unused).items():
        mend = f'If it is "{key}", name it so; if not, name "" for "{key}".'
        yield f'column "{text}" of "{name}" is not used. {mend}'


def _overlooked(header: Header, keys: Mapping[str, Column], texts: list[str]) -> dict[str, str]:
    of_numbers = {key: column for key, column in keys.items() if column.is_number}
    likely = likeliest(of_numbers, _samples(header, texts))
    return {key: text for key, (text, score) in likely.items() if score >= LIKELY}


def _spare(header: Header, columns: Mapping[str, Column] | None, request: Request) -> dict[str, Column]:
    names = keys_by_name(columns or {})
    named = (names.get(plain(split_unit(written)[0])) for written in request.columns)
    taken = {each.key for each in header.used} | {found[0] for found in named if found}
    return {key: column for key, column in (columns or {}).items() if key not in taken}


def _samples(header: Header, texts: list[str]) -> dict[str, list[str]]:
    below = {
        text: cells_below(header.grid, header.line, header.texts.index(text))
        for text in texts[:_HEADERS_SEARCHED]
    }
    return {text: list(itertools.islice(cells, _CELLS_SAMPLED)) for text, cells in below.items()}


def _missing(header: Header, columns: Mapping[str, Column] | None, request: Request) -> str:
    found = ", ".join(f'"{text}"' for text in header.texts[:12] if text)
    if columns is None:
        return f"there is no column of numbers; the header has {found}. Add or rename it."
    likely = likeliest({key: columns[key] for key in header.missing}, _samples(header, header.unused))
    guesses = {key: text for key, (text, _) in likely.items()}
    left = [text for text in header.unused if text not in guesses.values()]
    optional = {key: each for key, each in _spare(header, columns, request).items() if not each.required}
    guesses |= _overlooked(header, optional, left)
    for key in header.missing:
        if not guesses.keys() & {key, *columns[key].reciprocals}:
            guesses[key] = "..."
    keys = ", ".join(f'"{key}"' for key in header.missing)
    mend = f"Add or rename it, or say which it is, perhaps: {request.with_columns(guesses)}"
    return f"there is no column {keys}; the header has {found}{', ...' * (len(header.texts) > 12)}. {mend}"


def _units_above(header: Header, columns: Mapping[str, Column] | None) -> Iterator[str]:
    """As part of a title, they would be dropped."""
    above = header.grid.lines[header.line - 1][1] if header.line else []
    for each in header.used:
        unit = above[each.index].removeprefix("in ").strip("()[] ") if each.index < len(above) else ""
        if columns and columns[each.key].is_number and not each.unit and is_unit(unit):
            yield f'"{unit}" stands above "{each.text}". Put it in the header: "{each.text} ({unit})".'
