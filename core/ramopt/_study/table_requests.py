"""How `extends` and `--set` treat `{ file = ..., columns = ... }`, before any shape is known."""

from collections.abc import Mapping
from typing import Any

from ramopt._tables.request import KEYS, is_plainly_a_request, names_a_table


def turns_into_request(old: Any, new: Any) -> bool:
    """Whether `new` only adds keys such as `encoding` to a file's name."""
    if not names_a_table(old) or not isinstance(new, Mapping) or not new or "file" in new:
        return False
    return all(key in KEYS and is_request_key(key, value) for key, value in new.items())


def replaces_request(old: Any, new: Any) -> bool:
    """With both a file and its columns, it stands alone, and the old filter is not meant."""
    return is_plainly_a_request(old) and is_plainly_a_request(new) and "columns" in new


def is_request_key(path: str, value: Any) -> bool:
    """Whether a path below the form sets one of its keys. If not, it is of a row, even one named "file"."""
    key, _, below = path.partition(".")
    if key == "columns":
        return isinstance(value, str) if below else True
    return key == "where" or (key in KEYS and not below and not isinstance(value, Mapping))
