"""The dates of a table, as the hours since the earliest of them."""

import contextlib
import datetime
import re
from collections.abc import Iterable, Iterator, Sequence

import attrs

from ramopt._errors import Finding, InputError
from ramopt._tables.cells import Damage, ExactCell, Row
from ramopt._tables.request import Request

_YEAR_FIRST = re.compile(r"\d{4}[-/.]\d{1,2}[-/.]\d{1,2}\b.*|\d{4}-\d\d-\d\dT.*")
_YEAR_LAST = re.compile(r"(\d{1,2})([-/.])(\d{1,2})\2(\d{4}|\d\d)([ ,T].*)?")
_NAMED_MONTH = re.compile(
    r"(?=.*\b\d{4}\b|\d\d?-\w+-\d\d\b)(?=.*\b\d{1,2}(st|nd|rd|th)?\b(?!:)).*(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec).*",
    re.IGNORECASE,
)
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[ T]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[-+]\d\d:\d\d)?)?")
_CLOCK = re.compile(r"(?: (\d\d?):(\d\d)(?::(\d\d))?)?")


@attrs.define
class Calendar:
    """What all the dates of one table share. `day_first` is None while nothing shows the order."""

    day_first: bool | None = None
    start: datetime.datetime | None = None
    keys: Sequence[str] = ()

    def restart(self, rows: Sequence[Row]) -> None:
        """Count from the earliest of these rows, as a row that was skipped may have had a wild date."""
        places = [(row, key) for _, row in rows for key in self.keys if key in row]
        if self.start and (earliest := min((float(row[key]) for row, key in places), default=0)):
            shift = datetime.timedelta(hours=earliest)
            self.start += shift
            for row, key in places:
                row[key] = _in_hours(datetime.timedelta(hours=float(row[key])) - shift)

    def hours_of(self, text: str) -> float:
        """Where a date from elsewhere lies among the table's."""
        if self.start is None:
            raise InputError(f'"{text}" is a date, but the table has none. Give a time, as in "5000 h".')
        if self.day_first is None and _reads_two_ways(text):
            raise InputError(f'in "{text}" the day or the month may come first. Write 2024-01-31.')
        if (moment := _moment(text, self.day_first)) is None:
            raise InputError(f'"{text}" is not a date like those of the table. Write 2024-01-31 08:00.')
        if moment.tzinfo and not self.start.tzinfo:
            raise InputError(f'"{text}" has a time zone, but the table\'s dates have none. Leave it out.')
        return (moment.replace(tzinfo=moment.tzinfo or self.start.tzinfo) - self.start).total_seconds() / 3600


@attrs.frozen
class Dates:
    """The columns that hold dates, and the moment that each of their texts names, if it names one."""

    keys: Sequence[str]
    moments: dict[str, datetime.datetime | None]
    day_first: bool | None

    def damage(self, rows: Sequence[Row]) -> Iterator[Damage]:
        for origin, row in rows if None in self.moments.values() else ():
            for key in self.keys:
                if key in row and self.moments[row[key]] is None:
                    yield origin, key, f'"{row[key]}" is not a date like the others. Write 2024-01-31 08:00.'

    def rewrite(self, rows: Sequence[Row]) -> Calendar:
        """Turn the dates of these sound rows into hours."""
        texts = {row[key] for key in self.keys for _, row in rows if key in row}
        moments = {text: moment for text in texts if (moment := self.moments[text])}
        if not moments:
            return Calendar(self.day_first)
        start = min(moments.values())
        hours = {text: _in_hours(moment - start) for text, moment in moments.items()}
        for key in self.keys:
            for _, row in rows:
                if key in row:
                    row[key] = hours[row[key]]
        return Calendar(self.day_first, start, self.keys)


def _in_hours(span: datetime.timedelta) -> ExactCell:
    cell = ExactCell(repr(span.total_seconds() / 3600))
    cell.unit = "h"
    return cell


def find_dates(rows: Sequence[Row], keys: Sequence[str], others: Sequence[Row], request: Request) -> Dates:
    """`others` are rows of the same file that are not wanted. They may still show the order."""
    keys = [key for key in keys if _holds_dates([row[key] for _, row in rows if key in row])]
    texts = dict.fromkeys(row[key] for _, row in rows for key in keys if key in row)
    day_first = request.day_first
    if day_first is None:
        day_first = _order_shown([*texts, *(row[key] for _, row in others for key in keys if key in row)])
    if day_first is None and (unclear := next(filter(_reads_two_ways, texts), None)):
        origin, key = next((origin, key) for origin, row in rows for key in keys if row.get(key) == unclear)
        order = request.spelt("dates", "day-first")
        mend = f'Write 2024-01-31, or name the order with {order} or "month-first".'
        raise InputError(
            Finding(origin.describe(key), f'in "{unclear}" the day or the month may come first. {mend}')
        )
    moments = {str(text): _moment(text, day_first) for text in texts}
    zoned = [moment.tzinfo is not None for moment in moments.values() if moment]
    if any(zoned) and not all(zoned):  # the two sorts cannot be set against each other
        is_usual = zoned[0] if 2 * sum(zoned) == len(zoned) else 2 * sum(zoned) > len(zoned)
        moments = {
            text: moment if moment and (moment.tzinfo is not None) == is_usual else None
            for text, moment in moments.items()
        }
    return Dates(keys, moments, day_first)


def _holds_dates(cells: Sequence[str]) -> bool:
    """A stray date among many numbers is the damaged cell, and not all the numbers."""
    numbers = sum(cell.replace(".", "", 1).replace(",", "", 1).isdecimal() for cell in cells)
    return 2 * numbers <= len(cells) and any(map(is_date, cells))


def _order_shown(texts: Iterable[str]) -> bool | None:
    parts = [(int(match[1]), int(match[3])) for text in texts if (match := _YEAR_LAST.fullmatch(text))]
    day_first = any(12 < first <= 31 and second <= 12 for first, second in parts)
    month_first = any(12 < second <= 31 and first <= 12 for first, second in parts)
    return None if day_first == month_first else day_first


def _reads_two_ways(text: str) -> bool:
    match = _YEAR_LAST.fullmatch(text)
    return match is not None and int(match[1]) != int(match[3])


def _moment(text: str, day_first: bool | None) -> datetime.datetime | None:
    with contextlib.suppress(ValueError, OverflowError):
        if _ISO.fullmatch(text):
            return datetime.datetime.fromisoformat(text)
        if match := _YEAR_LAST.fullmatch(text):
            day, month = (int(match[1]), int(match[3])) if day_first else (int(match[3]), int(match[1]))
            if month > 12:  # dateutil would swap them
                return None
            if len(match[4]) == 4 and (clock := _CLOCK.fullmatch(match[5] or "")):
                hour, minute, second = map(int, clock.groups("0"))
                return datetime.datetime(int(match[4]), month, day, hour, minute, second)
        if is_date(text):
            from dateutil import parser

            return parser.parse(text, dayfirst=bool(day_first) and not _YEAR_FIRST.fullmatch(text))
    return None


def is_date(text: str) -> bool:
    return len(text) < 60 and any(
        pattern.fullmatch(text) for pattern in (_YEAR_FIRST, _YEAR_LAST, _NAMED_MONTH)
    )
