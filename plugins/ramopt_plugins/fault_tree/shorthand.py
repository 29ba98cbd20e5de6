"""Other ways in which a study may write a tree's keys."""

from collections.abc import Collection, Mapping
from typing import Any

import attrs

from ramopt_plugins.fault_tree.events import CommonCauseRow

_OF_AN_ENTRY = {*attrs.fields_dict(CommonCauseRow), "life"}


def spelled_out(table: Mapping[str, Any]) -> dict[str, Any]:
    keys = dict(table)
    if keys.get("file", keys.get("files")) is not None:
        keys.setdefault("hour", "1 h")
    for key in ("parameters", "house_events"):
        if isinstance(keys.get(key), Mapping):
            keys[key] = _with_dotted_names(keys[key])
    for key in ("events", "common_cause"):
        if isinstance(given := keys.get(key), list | tuple):
            keys[key] = [_with_own_law(row) for row in given]
        elif isinstance(given, Mapping) and "file" not in given:
            entries = _with_dotted_names(given, _OF_AN_ENTRY)
            keys[key] = {name: _with_own_law(entry) for name, entry in entries.items()}
    return keys


def _with_dotted_names(table: Mapping[str, Any], own_keys: Collection[str] = ()) -> dict[str, Any]:
    """TOML and `--set` split a private name such as Tree.Train.pump into tables within tables."""
    entries: dict[str, Any] = {}
    deeper: dict[str, Any] = {}
    for name, entry in table.items():
        keys = dict(entry) if isinstance(entry, Mapping) else {}
        parts = [
            key for key in keys if key not in own_keys and (not own_keys or isinstance(keys[key], Mapping))
        ]
        deeper |= {f"{name}.{key}": keys.pop(key) for key in parts}
        if keys or not parts:
            entries[name] = keys if parts else entry
    for name, entry in _with_dotted_names(deeper, own_keys).items() if deeper else ():
        entries[name] = _merged(entries.get(name), entry)
    return entries


def _merged(old: Any, new: Any) -> Any:
    return {**old, **new} if isinstance(old, Mapping) and isinstance(new, Mapping) else new


def _with_own_law(entry: Any) -> Any:
    """`{ law = "weibull", scale = ..., shape = ... }` as the event itself."""
    if not isinstance(entry, Mapping) or not isinstance(entry.get("law"), str):
        return entry
    own = {key: value for key, value in entry.items() if key in _OF_AN_ENTRY - {"law", "rate", "mtbf"}}
    return own | {"law": {key: value for key, value in entry.items() if key not in own}}
