"""Whole numbers so long that Python refuses to read or print them."""

from collections.abc import Iterator, Mapping
from typing import Any

from ramopt._errors import Finding, join_path

TOO_LONG = "a whole number has thousands of digits. Check for a slip, or write it as in 1e30."
_MOST_BITS = 4000  # well above any float, and below the digits that Python will print
_CONTAINERS = (dict, list, tuple, Mapping)
_NEVER_LONG = (str, float, bool, type(None))


def is_digit_limit(error: BaseException) -> bool:
    """Python has no class for this error."""
    return isinstance(error, ValueError) and "integer string conversion" in str(error)


def long_numbers(data: Any, at: str = "") -> Iterator[Finding]:
    waiting = [(at, data)]
    while waiting:
        path, value = waiting.pop()
        if isinstance(value, int) and value.bit_length() > _MOST_BITS:
            yield Finding(path, TOO_LONG)
        elif isinstance(value, _CONTAINERS):
            members = value.items() if isinstance(value, Mapping) else enumerate(value)
            waiting += [(join_path(path, key), x) for key, x in members if not isinstance(x, _NEVER_LONG)]
