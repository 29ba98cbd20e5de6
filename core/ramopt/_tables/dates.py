"""A column of dates, as the hours since the earliest."""

import re
from collections.abc import Iterator, Sequence

from ramopt._errors import Finding
from ramopt._tables.cells import Row

_YEAR_FIRST = re.compile(r"\d{4}[-/.]\d{1,2}[-/.]\d{1,2}\b.*|\d{4}-\d\d-\d\dT.*")
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.])(\d{1,2})\2(?:\d{4}|\d\d)(?:[ ,T].*)?")
_NAMED_MONTH = re.compile(
    r"(?=.*\b\d{4}\b|\d\d?-\w+-\d\d\b)(?=.*\b\d{1,2}(st|nd|rd|th)?\b(?!:)).*(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec).*",
    re.IGNORECASE,
)


def rewrite_dates(rows: Sequence[Row], key: str) -> Iterator[Finding]:
    """If the column holds dates, turn them into hours. Yields what stands in the way."""
    filled = [(origin, row) for origin, row in rows if key in row]
    if not any(_is_date(row[key]) for _, row in filled):
        return
    from dateutil import parser

    unclear = [
        (origin, row[key], match) for origin, row in filled if (match := _YEAR_LAST.fullmatch(row[key]))
    ]
    day_first, month_first = (any(int(match[part]) > 12 for *_, match in unclear) for part in (1, 3))
    if unclear := [
        each for each in unclear if day_first == month_first and int(each[2][1]) != int(each[2][3])
    ]:
        origin, text, _ = unclear[0]
        yield Finding(
            origin.describe(key), f'in "{text}" the day or the month may come first. Write 2024-01-31.'
        )
        return
    moments = []
    for origin, row in filled:
        try:
            if not _is_date(row[key]):
                raise ValueError
            moments.append(parser.parse(row[key], dayfirst=day_first and not _YEAR_FIRST.fullmatch(row[key])))
            moments[-1] - moments[0]  # fails if only one of them has a time zone
        except (ValueError, OverflowError, TypeError):
            yield Finding(
                origin.describe(key), f'"{row[key]}" is not a date like the others. Write 2024-01-31 08:00.'
            )
            return
    earliest = min(moments)
    for (_, row), moment in zip(filled, moments, strict=True):
        row[key] = row[key].rewritten(repr((moment - earliest).total_seconds() / 3600), "h")
        row[key].is_exact = True


def _is_date(text: str) -> bool:
    return len(text) < 60 and any(
        pattern.fullmatch(text) for pattern in (_YEAR_FIRST, _YEAR_LAST, _NAMED_MONTH)
    )
