"""Where a plain function may stand for a component. The interfaces above say how."""

from collections.abc import Callable, Mapping
from typing import Any

from ramopt._settings.reading import Reading

STORED_FUNCTION = "function "  # how the `use` of one begins in a stored study
NOT_STORED = "not stored: "  # and the text in place of a value that plain data cannot hold

# By interface: from a function, values for its parameters, its path and the reading, to the component.
ADAPTERS: dict[type, Callable[[Callable[..., Any], Mapping[str, Any], str, Reading], Any]] = {}


def is_function(value: Any) -> bool:
    """A class or a component in the wrong place is a slip, though it may be callable."""
    return callable(value) and not isinstance(value, type) and not hasattr(value, "_role")


def why_not_stored(text: str) -> str:
    return (
        f"this was a Python value ({text.removeprefix(NOT_STORED)}) that storing would have changed. "
        "In Python, put the value itself in place of this text, or remove the key if the default is meant."
    )


def why_not_restored(use: str) -> str:
    return (
        f'this was the Python function "{use.removeprefix(STORED_FUNCTION)}", and a study holds no code. '
        'In Python, put the function itself in place of this text under "use", and load the study again.'
    )
