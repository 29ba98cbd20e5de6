"""Decimal commas and thousands separators, told apart by the evidence of the whole file."""

import functools
import re
from collections.abc import Iterator, Sequence

from ramopt._errors import Finding, InputError
from ramopt._tables.cells import Cell, Damage, Row, RowOrigin
from ramopt._units import is_unit

_SPACES = " \u00a0\u202f\u2009'\u2019"
_WRITTEN = re.compile(
    rf"([-+−]?)([.,]?\d(?:[\d.,]|[{_SPACES}](?=\d))*)([eE][-+]?\d+)?"
    r"(\s*/?\s*[A-Za-z ]+|\s*%|\s*(?:/|[x×*·]|per|f)[^,;]*[A-Za-z])?"
)
_READINGS = {
    mark: re.compile(rf"(\d*|[1-9]\d{{0,2}}([{grouping}{_SPACES}])\d{{3}}(?:\2\d{{3}})*)(?:[{mark}](\d*))?")
    for mark, grouping in ((".", ","), (",", "."))
}
_WITH_A_POINT = re.compile(r"-?\d+\.\d+")  # plain already, once the point is known to be the decimal mark
_NAMES = {".": "point", ",": "comma"}

_Place = tuple[RowOrigin, dict[str, Cell], str]


def looks_like_number(text: str) -> bool:
    return (match := _WRITTEN.fullmatch(text)) is not None and not match[4]


def rewrite_numbers(
    rows: Sequence[Row], keys: Sequence[str], separator: str | None, others: Sequence[Row] = ()
) -> Iterator[Damage]:
    """Put every number of these columns in plain form. Yields those that could mean two things.

    `others` are rows of the same file that are not wanted. They may still show its style.
    """
    cells, witnesses = _survey(rows, keys)
    if len(witnesses) > 1:
        (style, (first, _, _)), (_, (origin, row, key)) = witnesses.items()
        other = f"row {first.number} has a decimal {_NAMES[style]}"
        message = f'"{row[key]}" does not fit: {other}. Use one style.'
        raise InputError(Finding(origin.describe(key), message))
    if cells and not witnesses and len(shown := _survey(others, keys)[1]) == 1:
        witnesses = shown
    for (origin, row, key), readings in cells:
        # Where commas part the columns, nobody writes a thousands point.
        usual = "." if separator == "," and "," not in row[key] else None
        mark = next(iter(readings if len(set(readings.values())) == 1 else witnesses), usual)
        if mark is None:
            either = " or ".join(text.strip() for text in readings.values())
            yield origin, key, f'"{row[key]}" could be {either}. Leave out the separator, or add a 0.'
        elif readings[mark] != row[key]:
            row[key] = row[key].rewritten(readings[mark])


def _survey(
    rows: Sequence[Row], keys: Sequence[str]
) -> tuple[list[tuple[_Place, dict[str, str]]], dict[str, _Place]]:
    """The cells that may need rewriting, with their readings; and the first that shows each decimal mark."""
    cells: list[tuple[_Place, dict[str, str]]] = []
    witnesses: dict[str, _Place] = {}
    readings_of = functools.cache(_readings)
    for origin, row in rows:
        for key in keys:
            cell = row.get(key)
            if cell is None or cell.is_exact or cell.isdecimal():
                continue
            if "." in witnesses and _WITH_A_POINT.fullmatch(cell):
                continue
            if readings := readings_of(cell):
                cells.append(((origin, row, key), readings))
                if len(readings) == 1:
                    witnesses.setdefault(next(iter(readings)), (origin, row, key))
    return cells, witnesses


def _readings(text: str) -> dict[str, str]:
    """The plain form under each decimal mark that makes sense of the text."""
    number, _, power = text.partition(" ")
    if power.startswith("1") and is_unit(power):  # in "2,5 1e-6/h" the space parts no thousands
        return {mark: f"{plain} {power}" for mark, plain in _readings(number).items()}
    if not (match := _WRITTEN.fullmatch(text)):
        return {}
    sign, digits, exponent, unit = match.groups("")
    readings = {}
    for mark, pattern in _READINGS.items():
        if (parts := pattern.fullmatch(digits)) and not (exponent and parts[2]):
            whole = re.sub(r"\D", "", parts[1])
            readings[mark] = (
                f"{sign.replace('−', '-')}{whole}{'.' + parts[3] if parts[3] else ''}{exponent}{unit}"
            )
    return readings
