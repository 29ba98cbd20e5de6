"""The user's own data in stored studies and in keys, where JSON or a `repr` would lose some of it."""

import numbers
from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ramopt._errors import InputError
from ramopt._functions.component import FunctionComponent, is_same
from ramopt._functions.digest import digest
from ramopt._settings.adapters import NOT_STORED
from ramopt._settings.inferred import handed_over
from ramopt._settings.reading import Reading
from ramopt._settings.shapes import fields_of
from ramopt._settings.writing import to_plain


def storable(
    kind: type, members: Mapping[str, Any], name_of: Callable[[type], str], reading: Reading
) -> dict[str, Any]:
    """The members, with a text that loading refuses in place of each one that would come back changed."""

    def comes_back(key: str, value: Any) -> bool:
        is_function = issubclass(kind, FunctionComponent)
        if not is_function and not _is_data(value):
            return True
        parameters = kind.binding.signature.parameters if is_function else {}  # type: ignore[attr-defined]
        default = parameters[key].default if parameters else None
        if value is None:  # it is left out
            return default is None
        try:
            again = fields_of(kind)[key].shape.read(to_plain(value, name_of), key, reading)
        except InputError:
            return False
        return is_same(handed_over(value, default), handed_over(again, default))

    return {
        key: value if comes_back(key, value) else NOT_STORED + type(value).__name__
        for key, value in members.items()
    }


def told_apart(values: Mapping[str, Any]) -> dict[str, Any]:
    """For `to_plain`, which drops an index and cuts a Series short: such data goes by its digest."""
    return {key: _digest(value) if _is_data(value) else value for key, value in values.items()}


def exact_repr(values: Mapping[str, Any]) -> str:
    """Other values give another text, also where `repr` abbreviates or rounds them."""
    return repr(values) if _is_plain(values) else _digest(values)


def _digest(value: Any) -> str:
    return digest(None, {"value": value})


def _is_data(value: Any) -> bool:
    """Whether it holds an array, an object of pandas or a key that is no text."""
    if isinstance(value, Mapping):
        return any(not isinstance(key, str) or _is_data(item) for key, item in value.items())
    if isinstance(value, list | tuple):
        return any(map(_is_data, value))
    return isinstance(value, np.ndarray) or hasattr(value, "to_numpy")


def _is_plain(value: Any) -> bool:
    if value is None or isinstance(value, float | int | str | numbers.Number):
        return True
    if isinstance(value, dict):
        return all(map(_is_plain, value.values()))
    return isinstance(value, list | tuple) and all(map(_is_plain, value))
