"""What a function's signature cannot say, declared beside it."""

import functools
import inspect
from collections.abc import Callable, Mapping
from typing import Any, ParamSpec, TypeVar

from ramopt._errors import Finding, refuse, suggest
from ramopt._interfaces.variables import Variable
from ramopt._text import quote

Arguments = ParamSpec("Arguments")
Returned = TypeVar("Returned")


def variables(
    **by_parameter: Variable,
) -> Callable[[Callable[Arguments, Returned]], Callable[Arguments, Returned]]:
    """Make some parameters of a model's function decisions, as in `@variables(pumps=Integer(...))`.

    Args:
        by_parameter: For each parameter's name, the values that it may take.
    """
    return _declaring("variables", by_parameter, Variable, "a variable such as Integer(low=1, high=4)")


def needs(**by_parameter: str) -> Callable[[Callable[Arguments, Returned]], Callable[Arguments, Returned]]:
    """Give a parameter of a cost's function a metric or a path, as in `@needs(mw="plant.power")`.

    Args:
        by_parameter: For each parameter's name, the metric or path that it reads.
    """
    return _declaring("needs", by_parameter, str, "the name of a metric in quotes")


def declared(function: Callable[..., Any], what: str) -> Mapping[str, Any]:
    """A parameter that `functools.partial` has bound is a value, whatever it was before."""
    if isinstance(function, functools.partial) and not hasattr(function, f"ramopt_{what}"):
        free = inspect.signature(function).parameters.keys() - function.keywords.keys()
        return {name: each for name, each in declared(function.func, what).items() if name in free}
    return getattr(function, f"ramopt_{what}", {})


def _declaring(
    what: str, by_parameter: Mapping[str, Any], kind: type, wanted: str
) -> Callable[[Callable[Arguments, Returned]], Callable[Arguments, Returned]]:
    refuse(
        Finding(f"{what}.{name}", f"{quote(each)} is not {wanted}.")
        for name, each in by_parameter.items()
        if not isinstance(each, kind)
    )

    def decorate(function: Callable[Arguments, Returned]) -> Callable[Arguments, Returned]:
        parameters = inspect.signature(function).parameters
        takes_any = any(each.kind is each.VAR_KEYWORD for each in parameters.values())
        refuse(
            Finding(f"{what}.{name}", f"the function has no such parameter. {suggest(name, parameters)}")
            for name in by_parameter
            if name not in parameters and not takes_any
        )

        # A new function, so that one may be declared in two ways.
        @functools.wraps(function)
        def declaring(*arguments: Arguments.args, **keywords: Arguments.kwargs) -> Returned:
            return function(*arguments, **keywords)

        setattr(declaring, f"ramopt_{what}", {**declared(function, what), **by_parameter})
        return declaring

    return decorate
