"""What the user says of a table besides its name: `{ file = "gen.csv", columns = { ... }, ... }`."""

import json
import os
import re
import shlex
from collections.abc import Iterator, Mapping
from typing import Any

import attrs

from ramopt._errors import Finding, refuse, suggest
from ramopt._tables.filters import Condition, condition_of, mistakes_in
from ramopt._tables.frames import is_frame
from ramopt._text import quote

KEYS = ("file", "columns", "where", "encoding", "dates", "skip_damaged")
ORDERS = ("day-first", "month-first")

_BARE_KEY = re.compile(r"\w+", re.ASCII)
_NAME_OF_A_TABLE = re.compile(r".*\.(?:csv|tsv|txt|tab|dat|xls[xm](?:#.*)?)", re.IGNORECASE)


class FromFlags(dict[str, Any]):
    """The same form where a command's flags gave it, so that a message can answer in flags."""


@attrs.frozen
class Request:
    file: Any
    columns: Mapping[str, str] = attrs.Factory(dict)
    where: Mapping[str, Condition] = attrs.Factory(dict)
    encoding: str | None = None
    day_first: bool | None = None
    skips_damaged: bool = False
    is_from_flags: bool = False

    def spelt(self, key: str, value: str | bool) -> str:
        """One of its keys, as this user would write it."""
        if self.is_from_flags:
            return f"--{key.replace('_', '-')}" + ("" if value is True else f" {value}")
        return f"{key} = {quote(value)}"

    def with_columns(self, columns: Mapping[str, str]) -> str:
        """The whole form with these columns too, as this user would write it."""
        pairs = {**self.columns, **columns}.items()
        if self.is_from_flags:
            return " ".join(f"--column {shlex.quote(f'{key}={header}')}" for key, header in pairs)
        listed = ", ".join(
            f"{key if _BARE_KEY.fullmatch(key) else _toml(key)} = {_toml(text)}" for key, text in pairs
        )
        if is_frame(self.file):
            return f'{{"file": frame, "columns": {dict(pairs)}}}'.replace("'", '"')
        return f"{{ file = {_toml(os.fspath(self.file))}, columns = {{ {listed} }} }}"


def _toml(text: str) -> str:
    """Whole, however long, so that it can be pasted."""
    return json.dumps(text, ensure_ascii=not text.isprintable())


def is_file(value: Any) -> bool:
    return isinstance(value, str | os.PathLike) or is_frame(value)


def names_a_table(value: Any) -> bool:
    return is_frame(value) or (is_file(value) and _NAME_OF_A_TABLE.fullmatch(str(value)) is not None)


def is_plainly_a_request(value: Any) -> bool:
    """For where it is not known that a table belongs: a tank or a parameter may be called "file" too."""
    if not isinstance(value, Mapping) or not is_file(value.get("file")):
        return False
    has_choices = any(isinstance(value.get(key), Mapping) for key in ("columns", "where"))
    return "use" not in value and (
        has_choices or (names_a_table(value["file"]) and value.keys() <= set(KEYS))
    )


def request_of(source: Any) -> Request:
    """Raises InputError, at the keys of the form, with all that is wrong in it."""
    if not isinstance(source, Mapping):
        return Request(source)
    given = {key: value for key, value in source.items() if value is not None}
    refuse([*_mistakes(given), *_mistakes_in_options(given)])
    return Request(
        given["file"],
        columns=given.get("columns", {}),
        where={header: condition_of(test) for header, test in given.get("where", {}).items()},
        encoding=_codec(given["encoding"]) if "encoding" in given else None,
        day_first=given["dates"] == "day-first" if "dates" in given else None,
        skips_damaged=given.get("skip_damaged", False),
        is_from_flags=isinstance(source, FromFlags),
    )


def _mistakes(given: Mapping[str, Any]) -> Iterator[Finding]:
    for key in given:
        if key not in KEYS:
            yield Finding(str(key), f"unknown key. {suggest(key, KEYS)}")
    if not is_file(given.get("file")):
        yield Finding("file", "give the name of a CSV or xlsx file in quotes, or in Python a DataFrame.")
    if not _is_by_name(columns := given.get("columns", {})):
        yield Finding("columns", 'give each key with its header, as in { mtbf = "MTTF Hr" }.')
    else:
        for key, header in columns.items():
            if not isinstance(header, str):
                mend = "Write it in quotes, and a key with dots too."
                yield Finding(f"columns.{key}", f"{quote(header)} is not a header. {mend}")
    if not _is_by_name(where := given.get("where", {})):
        yield Finding("where", 'give each header with its values, as in { Type = ["CT", "STEAM"] }.')
    else:
        for header, test in where.items():
            yield from (each.under(f"where.{header}") for each in mistakes_in(test))


def _mistakes_in_options(given: Mapping[str, Any]) -> Iterator[Finding]:
    if "encoding" in given and not _codec(given["encoding"]):
        mend = 'Name one such as "utf-8", "cp1250" or "shift_jis".'
        yield Finding("encoding", f"{quote(given['encoding'])} is not an encoding. {mend}")
    if given.get("dates", ORDERS[0]) not in ORDERS:
        yield Finding("dates", f"unknown option {quote(given['dates'])}. {suggest(given['dates'], ORDERS)}")
    if not isinstance(given.get("skip_damaged", False), bool):
        yield Finding("skip_damaged", f"{quote(given['skip_damaged'])} is not true or false.")


def _is_by_name(value: Any) -> bool:
    return isinstance(value, Mapping) and all(isinstance(key, str) for key in value)


def _codec(name: Any) -> str | None:
    """Windows calls a code page by its bare number."""
    spelt = f"cp{name}" if str(name).isdecimal() else str(name)
    try:
        b"    ".decode(spelt)
    except (LookupError, ValueError):
        return None
    return spelt
