"""Columns that the user has not named, but without which the figures would be wrong."""

import re
import shlex
from collections.abc import Iterator, Mapping, Sequence

import attrs

from ramopt import InputError
from ramopt_plugins.lives.events import Event, event_of, is_yes_or_no
from ramopt_plugins.lives.logs import LogOptions
from ramopt_plugins.lives.logs.options import folded

_DATE = re.compile(r"\d{4}[-/.]\d\d?[-/.]\d|\d\d?[-/. ]+(\d\d?|[^\W\d]{3,})[-/., ]+\d{4}|\d\d?/\d\d?/\d\d")
_WORDS = {
    "unit": "asset equipment machine engine vehicle truck turbine tag serial",
    "kind": "kind type pmtype worktype category activity status",
    "time": "hours hrs days years age life ttf miles km cycles meter",
    "usage": "miles mileage km kms kilometres kilometers kilometer odometer distance cycles kcycles starts "
    "revolutions revs strokes actuations operations demands landings shots tonnes tons kwh mwh",
    "back": "end ended finish finished closed completed restored back",
}
_NUMBER = re.compile(r"\d[\d.,' eE+-]*")
_HOLDS = {"count": "how many units a row stands for", "entry": "the ages at first sight"}
_FEW_VALUES = 3
_MOST_SHOWN = 12
_SAMPLED = 50


@attrs.frozen
class Outlook:
    """A table's first cells by header, its headers and units by key, and the keys that the user named."""

    cells: Mapping[str, Sequence[str]]
    headers: Mapping[str, str]
    units: Mapping[str, str]
    named: set[str]

    @property
    def unused(self) -> list[str]:
        return [text for text, cells in self.cells.items() if cells and text not in self.headers.values()]

    @property
    def has_only_dates(self) -> bool:
        """Whether the unused columns have dates, and none that looks like ages."""
        others = [header for header in self.unused if not self.holds_dates(header)]
        return len(others) < len(self.unused) and not _with_words(others, "time")

    def lacks(self, *keys: str) -> bool:
        return not any(key in self.headers or key in self.named for key in keys)

    def states_no_unit(self, key: str) -> bool:
        return key in self.headers and key not in self.units

    def holds_dates(self, header: str | None) -> bool:
        cells = self.cells.get(header or "", ())[:_SAMPLED]
        return 2 * sum(bool(_DATE.match(cell)) for cell in cells) > len(cells)


def doubts_about_lives(table: Outlook) -> Iterator[str]:
    yield from _events(table)
    # Core names every unused column only if the user has named none.
    keys = [key for key in ("count", "entry") if table.named and table.lacks(key)]
    undated = [header for header in table.unused if not table.holds_dates(header)]
    numbers = [header for header in undated if all(map(_NUMBER.fullmatch, table.cells[header][:_SAMPLED]))]
    if keys and numbers:
        listed = ", ".join(f'"{header}"' for header in numbers[:_MOST_SHOWN])
        flags = " or ".join(f"--column {key}=..." for key in keys)
        meanings = " or ".join(_HOLDS[key] for key in keys)
        yield f"Numbers that are not used: {listed}. If they are {meanings}, give {flags}"


def _events(table: Outlook) -> Iterator[str]:
    """Where no column says how the lives ended, all are failures. A column that seems to say so is named."""
    if not table.lacks("event", "censored", "lower", "upper"):
        return
    for header in table.unused:
        texts = set(table.cells[header])
        events = {event_of(text) for text in texts}
        flag = _flags({"censored" if re.search("cens|susp", header.casefold()) else "event": header})
        is_in_words = not any(map(is_yes_or_no, texts))
        if is_in_words and {Event.FAILED, Event.CENSORED} <= events and len(texts) <= 2 * _FEW_VALUES:
            raise InputError(
                f'the column "{header}" seems to say which lives ended by a failure. '
                f"Give {flag}, or --column event= if all did."
            )
        may_say = Event.UNKNOWN not in events or 1 < len(texts) <= _FEW_VALUES < len(table.cells[header])
        if may_say and table.lacks("mode"):
            yield f'Every row counts as a failure. If "{header}" says which are, give {flag}.'


def check_log(table: Outlook, options: LogOptions) -> None:
    """Refuse a log that lacks a column it needs, with all the flags that it seems to want."""
    likely = _likely_in_a_log(table, options)
    if "time" not in table.headers and "date" not in table.headers:
        fault, likely = 'the log has no column "time" or "date".', {"time": "..."} | likely
    elif options.named_kinds() and "kind" not in table.headers:
        fault, likely = 'the log has no column "kind".', {"kind": "..."} | likely
    elif "unit" in likely:
        fault = f'"{likely["unit"]}" seems to name units; for a log of one unit, give --column unit= alone.'
    else:
        return
    if "kind" in likely and not options.failure:
        fault += " Say with --failure which kinds of job are failures."
    found = ", ".join(f'"{text}"' for text in list(table.cells)[:_MOST_SHOWN])
    raise InputError(f"{fault} The header has {found}. Say which is which, perhaps: {_flags(likely)}")


def _likely_in_a_log(table: Outlook, options: LogOptions) -> dict[str, str]:
    dated = [header for header in table.unused if table.holds_dates(header)]
    others = [header for header in table.unused if header not in dated]
    kinds = {folded(kind) for _, kind in options.named_kinds()}
    ends = _with_words(dated, "back")
    choices = {
        "time": [header for header in dated if header not in ends] or _with_words(others, "time") or ends,
        "kind": [header for header in others if not kinds.isdisjoint(map(folded, table.cells[header]))]
        or _with_words(others, "kind"),
        "unit": [
            header
            for header in _with_words(others, "unit")
            if len(set(table.cells[header])) > 1 and not _with_words([header], "kind")
        ],
        "back": ends,
    }
    rivals = {"time": ["date"], "back": ["duration"]}
    likely: dict[str, str] = {}
    for key, headers in choices.items():
        free = [header for header in headers if header not in likely.values()]
        if free and table.lacks(key, *rivals.get(key, ())):
            likely[key] = free[0]
    return likely


def usage_in(header: str) -> str:
    """The measure of use that a header such as "Miles at failure" names in place of a time, or ""."""
    words = _words(header)
    if "time" in words:  # as in "Time between starts"
        return ""
    return next((word for word in _WORDS["usage"].split() if word in words), "")


def _with_words(headers: Sequence[str], key: str) -> list[str]:
    return [header for header in headers if _words(header) & set(_WORDS[key].split())]


def _words(header: str) -> set[str]:
    return {word.casefold() for word in (header, *re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", header))}


def _flags(columns: Mapping[str, str]) -> str:
    return " ".join(f"--column {shlex.quote(f'{key}={header}')}" for key, header in columns.items())
