"""Decimal commas and thousands separators, told apart by the evidence of the whole file."""

import re
from collections.abc import Iterator, Sequence

from ramopt._errors import Finding
from ramopt._tables.cells import Row

_SPACES = " \u00a0\u202f\u2009'\u2019"
_WRITTEN = re.compile(
    rf"([-+−]?)([.,]?\d(?:[\d.,]|[{_SPACES}](?=\d))*)([eE][-+]?\d+)?(\s*/?\s*[A-Za-z ]+|\s*%)?"
)
_READINGS = {
    mark: re.compile(rf"(\d*|[1-9]\d{{0,2}}([{grouping}{_SPACES}])\d{{3}}(?:\2\d{{3}})*)(?:[{mark}](\d*))?")
    for mark, grouping in ((".", ","), (",", "."))
}
_NAMES = {".": "point", ",": "comma"}


def looks_like_number(text: str) -> bool:
    return (match := _WRITTEN.fullmatch(text)) is not None and not match[4]


def rewrite_numbers(rows: Sequence[Row], keys: Sequence[str], separator: str | None) -> Iterator[Finding]:
    """Put every number of these columns in plain form. Yields those that could mean two things."""
    cells = [
        (origin, row, key, readings)
        for origin, row in rows
        for key in keys
        if key in row
        and not row[key].is_exact
        and not row[key].isdecimal()
        and (readings := _readings(row[key]))
    ]
    witnesses = {next(iter(each[3])): each for each in reversed(cells) if len(each[3]) == 1}
    if len(witnesses) > 1:
        (style, first), (_, second) = sorted(witnesses.items(), key=lambda pair: pair[1][0].number)
        other = f"row {first[0].number} has a decimal {_NAMES[style]}"
        yield Finding(
            second[0].describe(second[2]), f'"{second[1][second[2]]}" does not fit: {other}. Use one style.'
        )
        return
    for origin, row, key, readings in cells:
        # Where commas part the columns, nobody writes a thousands point.
        usual = "." if separator == "," and "," not in row[key] else None
        mark = next(iter(readings if len(set(readings.values())) == 1 else witnesses), usual)
        if mark is None:
            either = " or ".join(text.strip() for text in readings.values())
            yield Finding(
                origin.describe(key), f'"{row[key]}" could be {either}. Leave out the separator, or add a 0.'
            )
        else:
            row[key] = row[key].rewritten(readings[mark])


def _readings(text: str) -> dict[str, str]:
    """The plain form under each decimal mark that makes sense of the text."""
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
