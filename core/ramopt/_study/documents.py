"""Study files as plain data: reading them, `extends`, and values given on the command line."""

import re
import tomllib
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import attrs

from ramopt._errors import Finding, InputError, join_path, refuse
from ramopt._settings.long_numbers import TOO_LONG, is_digit_limit, long_numbers
from ramopt._settings.reading import Origin
from ramopt._study.table_requests import is_request_key, replaces_request, turns_into_request
from ramopt._tables.decoding import read_text
from ramopt._tables.request import is_plainly_a_request
from ramopt._text import quote
from ramopt._units import find_time_unit

FORMAT = 1
_DEEPEST_EXTENDS = 20
_DEEPEST_TABLES = 50
_KEYED_BY_PATH = ("decision", "variables", "links", "labels")
_LABEL_KEYS = ("label", "unit")
_TOML_SLIPS = {
    "[\u2018\u2019\u201c\u201d]": 'Use straight quotes: ".',
    r"\\": "Write / for \\ in a file's name.",
    r"=\s*\d+,\d": "Write a number as 1200.5, with no comma.",
    r"=\s*(?:[\d.]+\s*[A-Za-z/]|(?!true|false|inf)[A-Za-z])": 'Put text in quotes, as in "10 y".',
}


@attrs.define
class Document:
    """A study before it is checked. `later` holds new values that lie inside tables not yet read."""

    data: dict[str, Any] = attrs.Factory(dict)
    origins: dict[str, Origin] = attrs.Factory(dict)
    later: dict[str, Any] = attrs.Factory(dict)
    warnings: list[str] = attrs.Factory(list)
    added: set[str] = attrs.Factory(set)
    overridden: set[str] = attrs.Factory(set)

    def merge(self, data: Mapping[str, Any], origin: Origin) -> None:
        self.origins[""] = origin
        self._merge(self.data, flatten_paths(data), "", origin)

    def override(self, values: Mapping[str, Any], origin: Origin) -> None:
        self.overridden |= values.keys()
        # A new `use` empties its table, so it goes before the keys that fill it again.
        for path in sorted(values, key=lambda path: not path.endswith(".use")):
            self._override(path, values[path], origin)

    def _merge(self, into: dict[str, Any], data: Mapping[str, Any], at: str, origin: Origin) -> None:
        for key, value in data.items():
            path = join_path(at, key)
            if turns_into_request(into.get(key), value):
                into[key] = {"file": into[key]}
            old = into.get(key)
            mergeable = isinstance(old, dict) and isinstance(value, Mapping) and path != "goal"
            mergeable = mergeable and not replaces_request(old, value)
            if mergeable and value.get("use", into[key].get("use")) == into[key].get("use"):
                self._merge(into[key], value, path, origin)
            else:
                self._put(into, key, value, path, origin)

    def _put(self, into: dict[str, Any], key: str, value: Any, path: str, origin: Origin) -> None:
        into[key] = _copy(value)
        self.origins = {old: source for old, source in self.origins.items() if not old.startswith(f"{path}.")}
        self.origins[path] = origin

    def _override(self, path: str, value: Any, origin: Origin) -> None:
        section, _, name = path.partition(".")
        if section in _KEYED_BY_PATH and not self._is_in_a_request(section, name):
            self._override_by_path(section, name.replace('"', ""), value, origin)
            return
        table, rest = self.data, path
        while True:
            key = rest if rest in table else _first_key(table, rest)
            if key == rest:
                break
            if table.get(key) is None:
                self._put(table, key, {}, path.removesuffix(rest) + key, origin)
            rest = rest[len(key) + 1 :]
            if rest not in ("columns", "where") and turns_into_request(table[key], {rest: value}):
                table[key] = {"file": table[key]}
            is_in_a_row = is_plainly_a_request(table[key]) and not is_request_key(rest, value)
            if is_in_a_row or not isinstance(table[key], dict):
                self.later[path], self.origins[path] = value, origin
                return
            table = table[key]
        if key == "use" and table.get("use", value) != value:
            table.clear()
        if key not in table:
            self.added.add(path)
        self._put(table, key, value, path, origin)

    def _is_in_a_request(self, section: str, name: str) -> bool:
        table = self.data.get(section)
        if not isinstance(table, dict) or (key := _first_key(table, name)) == name:
            return False
        return is_plainly_a_request(table.get(key)) and is_request_key(name[len(key) + 1 :], "")

    def _override_by_path(self, section: str, name: str, value: Any, origin: Origin) -> None:
        if not name:
            self._put(self.data, section, flatten_paths({section: value})[section], section, origin)
            return
        if not isinstance(table := self.data.setdefault(section, {}), dict):
            return  # the section itself is refused when it is read
        owner, _, key = name.rpartition(".")
        if section == "variables" and key in ("low", "high", "log", "integer", "choices") and _is_leaf(value):
            if not isinstance(table.get(owner), dict):
                table[owner] = {}
            self._put(table[owner], key, value, f"{section}.{name}", origin)
            return
        if section == "labels" and key in _LABEL_KEYS and owner not in ("", "decision"):
            earlier = table.get(owner, {})
            name, value = owner, ({"label": earlier} if _is_leaf(earlier) else earlier) | {key: value}
        for flat, item in flatten_paths({section: {name: value}})[section].items():
            if section == "labels" and flat not in table:
                self.added.add(f"{section}.{flat}")
            self._put(table, flat, item, f"{section}.{flat}", origin)


def read_document(path: Path, _children: tuple[Path, ...] = ()) -> Document:
    path = study_file(path)
    data, warning = _parse(path)
    base = data.pop("extends", None)
    document = Document() if base is None else _read_base(path, base, _children)
    time_unit = find_time_unit(str(data.get("time_unit", document.data.get("time_unit", "h"))))
    document.warnings += [warning] if warning else []
    document.merge(data, Origin(path.name, path.parent, time_unit))
    return document


def study_file(path: Path) -> Path:
    return path / "study.toml" if path.is_dir() else path


def check_format(version: object, at: str) -> None:
    if not isinstance(version, int) or isinstance(version, bool) or version < 1:
        raise InputError(Finding(at, f"{quote(version)} is not a format number. Write format = {FORMAT}."))
    if version > FORMAT:
        message = (
            f"format {quote(version)} is newer than this ramopt, which reads format {FORMAT}. Upgrade ramopt."
        )
        raise InputError(Finding(at, message))


def flatten_paths(data: Mapping[str, Any]) -> dict[str, Any]:
    """`units.pump` and `"units.pump"` differ in TOML, but name the same decision, variable or link."""
    flat = dict(data)
    for section in _KEYED_BY_PATH:
        if isinstance(flat.get(section), Mapping):
            flat[section] = _flatten(flat[section], "", section)
    return flat


def _flatten(table: Mapping[str, Any], at: str, section: str) -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in table.items():
        is_range = section == "variables" and not _is_leaf(value) and all(map(_is_leaf, value.values()))
        path = join_path(at, key)
        is_rows = section == "decision" and is_plainly_a_request(value)
        is_label = section == "labels" and path != "decision" and _is_label(value)
        is_whole = _is_leaf(value) or is_range or is_rows or is_label
        found = {path: value} if is_whole else _flatten(value, path, section)
        if twice := found.keys() & flat.keys():
            raise InputError(Finding(f"{section}.{min(twice)}", "is given twice. Keep one."))
        flat.update(found)
    return flat


def _is_label(value: Any) -> bool:
    return isinstance(value, Mapping) and not value.keys().isdisjoint(_LABEL_KEYS)


def _is_leaf(value: Any) -> bool:
    return not isinstance(value, Mapping)


def _first_key(table: Mapping[str, Any], path: str) -> str:
    starts = [key for key in table if path.startswith(f"{key}.")]
    return max(starts, key=len, default=path.partition(".")[0])


def _copy(value: Any) -> Any:
    return {key: _copy(item) for key, item in value.items()} if isinstance(value, Mapping) else value


def _parse(path: Path) -> tuple[dict[str, Any], str | None]:
    if path.suffix.casefold() in (".xlsx", ".xlsm", ".xls", ".csv"):
        mend = 'A study file names it, as in equipment = "..."; "ramopt example" lists studies to start from.'
        raise InputError(Finding(path.name, f"this is a table, not a study. {mend}"))
    text, warning = read_text(path)
    try:
        data = tomllib.loads(re.sub(r"\r\n?", "\n", text))
    except (tomllib.TOMLDecodeError, RecursionError) as error:
        reason = "it is nested too deeply" if isinstance(error, RecursionError) else error
        raise InputError(
            Finding(path.name, f"not valid TOML: {reason}.{_toml_hint(text, str(reason))}")
        ) from None
    except ValueError as error:
        if not is_digit_limit(error):
            raise
        line = next((n for n, each in enumerate(text.splitlines(), 1) if re.search(r"[\d_]{640}", each)), 1)
        raise InputError(Finding(f"{path.name}, line {line}", TOO_LONG)) from None
    if _depth(data) > _DEEPEST_TABLES:
        raise InputError(
            Finding(path.name, f"its tables are nested more than {_DEEPEST_TABLES} deep. Flatten them.")
        )
    refuse(Finding(f"{path.name}, {each.at}", each.message) for each in long_numbers(data))
    check_format(data.pop("format", FORMAT), f"{path.name}, format")
    return data, warning


def _toml_hint(text: str, reason: str) -> str:
    number = re.search(r"line (\d+)", reason)
    line = "".join(re.split(r"\r\n?|\n", text.rstrip())[int(number[1]) - 1 if number else -1 :][:1])
    return next((f" {hint}" for slip, hint in _TOML_SLIPS.items() if re.search(slip, line)), "")


def _depth(data: Any) -> int:
    depth, level = 0, [data]
    while level := [
        item
        for each in level
        for item in (each.values() if isinstance(each, dict) else each)
        if isinstance(item, dict | list)
    ]:
        depth += 1
    return depth


def _read_base(path: Path, base: object, children: tuple[Path, ...]) -> Document:
    at, chain = f"{path.name}, extends", (*children, path.resolve())
    if not isinstance(base, str):
        raise InputError(Finding(at, f"{quote(base)} is not a file name in quotes."))
    file = path.parent / base
    if not file.is_file():
        raise InputError(Finding(at, f'there is no file "{file}". Names are relative to the study file.'))
    if file.resolve() in chain:
        circle = " extends ".join(link.name for link in (*chain, file))
        raise InputError(Finding(at, f"the files go round in a circle: {circle}. Remove one link."))
    if len(chain) > _DEEPEST_EXTENDS:
        raise InputError(Finding(at, f"more than {_DEEPEST_EXTENDS} files extend each other. Merge some."))
    return read_document(file, chain)
