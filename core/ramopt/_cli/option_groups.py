"""Options that come together are declared once, as the fields of a class. Typer knows only parameters."""

import functools
import inspect
from collections.abc import Callable
from typing import Any

import attrs


def flattened(command: Callable[..., None]) -> Callable[..., None]:
    """The command for Typer: each parameter whose type is an attrs class gives way to that class's fields."""
    own = inspect.signature(command).parameters
    groups = {name: each.annotation for name, each in own.items() if attrs.has(each.annotation)}
    parameters: list[inspect.Parameter] = []
    for name, parameter in own.items():
        members = inspect.signature(groups[name]).parameters.values() if name in groups else [parameter]
        parameters += (each.replace(kind=each.KEYWORD_ONLY) for each in members)

    @functools.wraps(command)
    def with_fields(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(**{key: given.pop(key) for key in attrs.fields_dict(group)})
        command(**given)

    vars(with_fields)["__signature__"] = inspect.Signature(parameters)
    with_fields.__annotations__ = {each.name: each.annotation for each in parameters}
    return with_fields
