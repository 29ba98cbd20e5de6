"""A function as core sees it: its parameters, how to call it, and the metrics that it gives."""

import functools
import inspect
import numbers
import typing
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import attrs

from ramopt._errors import BrokenContractError, InputError
from ramopt._settings.inferred import Frame, shape_like
from ramopt._settings.scalars import Instance, Number, Shape
from ramopt._settings.shapes import shape_of
from ramopt._text import quote

NO_DEFAULT = inspect.Parameter.empty


@attrs.frozen
class Parameter:
    default: Any
    shape: Shape
    is_positional: bool


@attrs.define(eq=False)
class Signature:
    """All copies of a component share one, so `gives`, the names of its metrics, is learnt only once."""

    function: Callable[..., Any]
    name: str
    parameters: Mapping[str, Parameter]
    gives: Sequence[str] | None

    @classmethod
    def of(cls, function: Callable[..., Any], name_of_a_lambda: str) -> "Signature":
        try:
            written = inspect.signature(function)
        except ValueError:
            raise InputError(
                "this function does not show its parameters. Call it from one that does."
            ) from None
        origin = _origin(function)
        name = getattr(origin, "__name__", type(origin).__name__)
        name = name if name.isidentifier() else name_of_a_lambda
        parameters = {
            each.name: Parameter(
                each.default,
                _shape(_resolved(each.annotation, origin), each.default),
                each.kind is each.POSITIONAL_ONLY,
            )
            for each in written.parameters.values()
            if each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)
        }
        return cls(function, name, parameters, _promised(_resolved(written.return_annotation, origin), name))

    def call(self, arguments: dict[str, Any]) -> dict[str, Any]:
        positional = [arguments.pop(name) for name, each in self.parameters.items() if each.is_positional]
        returned = self.function(*positional, **arguments)
        metrics = dict(returned) if isinstance(returned, Mapping) else {self.name: returned}
        for name, value in metrics.items():
            if not isinstance(name, str) or not _is_one_number(value):
                what = f"{quote(value)} for {quote(name)}" if isinstance(returned, Mapping) else quote(value)
                raise self._broken(f"returned {what}. Return one number, or a dict of numbers by name")
        if self.gives is None:
            self.gives = tuple(metrics)
        elif metrics.keys() != set(self.gives):
            change = f"{quote(list(metrics))} in place of {quote(list(self.gives))}"
            raise self._broken(f"returned {change}. Return the same metrics every time")
        return metrics

    def _broken(self, what: str) -> BrokenContractError:
        module = getattr(_origin(self.function), "__module__", None) or ""
        return BrokenContractError(f"The function {self.name} {what}.", module)


def _is_one_number(value: Any) -> bool:
    """Or an expression of Pyomo's, which a cost gives where it is handed one."""
    is_scalar = isinstance(value, float | numbers.Number) or getattr(value, "shape", None) == ()
    return is_scalar or hasattr(value, "is_expression_type")


def _origin(function: Callable[..., Any]) -> Any:
    function = inspect.unwrap(function)
    return _origin(function.func) if isinstance(function, functools.partial) else function


def _resolved(annotation: Any, origin: Any) -> Any:
    """An annotation in quotes may name what only a type checker imports. The default then decides."""
    if annotation is NO_DEFAULT:
        return Any
    names = getattr(origin if inspect.isroutine(origin) else type(origin).__call__, "__globals__", {})
    holder = type("Holder", (), {"__annotations__": {"value": annotation}})
    try:
        return typing.get_type_hints(holder, names, {}, include_extras=True)["value"]
    except NameError:
        return Any


def _shape(annotation: Any, default: Any) -> Shape:
    shape = shape_of(annotation)
    if not isinstance(shape, Instance):
        return shape_of(annotation | None) if default is None else shape
    return Frame() if shape.kind.__name__ == "DataFrame" and default is not None else shape_like(default)


def _promised(annotation: Any, name: str) -> Sequence[str] | None:
    if typing.is_typeddict(annotation):
        return tuple(annotation.__annotations__)
    return (name,) if isinstance(shape_of(annotation), Number) else None
