"""A function as a model."""

from collections.abc import Callable, Mapping
from typing import Any

import attrs

from ramopt._errors import Finding, InputError, errors_under, join_path
from ramopt._functions.component import Binding, FunctionComponent, metrics_named
from ramopt._functions.declaring import declared
from ramopt._functions.signature import NO_DEFAULT, Parameter, Signature
from ramopt._interfaces.metrics import Metric
from ramopt._interfaces.model import StateSpaceModel
from ramopt._interfaces.variables import Decision, Range, Rows, Variable
from ramopt._settings.containers import ListOf
from ramopt._settings.reading import Reading
from ramopt._settings.scalars import Number
from ramopt._settings.shapes import Record
from ramopt._units import Dimension


class FunctionModel(FunctionComponent, StateSpaceModel):
    __slots__ = ()

    def variables(self) -> Mapping[str, Variable]:
        return self.binding.inputs

    def evaluate(self, decision: Decision) -> Mapping[str, float]:
        return self.call({name: decision[name] for name in self.binding.inputs})

    def metrics(self) -> Mapping[str, Metric]:
        names = self.binding.signature.gives
        return metrics_named(super().metrics() if names is None else names)


def model_of(function: Callable[..., Any], given: Mapping[str, Any], at: str, reading: Reading) -> Any:
    if declared(function, "needs"):
        raise InputError(Finding(at, "@ramopt.needs is for a cost. Give a model its inputs through links."))
    signature = Signature.of(function, "value")
    own = {
        name: _as_the_parameter_says(variable, signature.parameters.get(name), join_path(at, name), reading)
        for name, variable in declared(function, "variables").items()
    }
    return Binding(FunctionModel, signature, own).read(given, at, reading)


def _as_the_parameter_says(
    variable: Variable, parameter: Parameter | None, at: str, reading: Reading
) -> Variable:
    """Its annotation may make it a duration and bound it, and its default is today's value."""
    if parameter is None:
        return variable
    shape, default = parameter.shape, parameter.default
    if isinstance(shape, Number) and shape.dimension is Dimension.DURATION:
        variable = attrs.evolve(variable, is_duration=True)
    if isinstance(shape, Number) and isinstance(variable, Range):
        for end in (variable.low, variable.high):
            shape.read(end, at, Reading())
    if default is NO_DEFAULT or default is None or variable.default is not None:
        return variable
    if isinstance(variable, Rows):
        default = ListOf(Record(variable.row)).read(default, at, reading)
    elif isinstance(shape, Number):
        default = shape.read(default, at, reading)
    with errors_under(at):
        return attrs.evolve(variable, default=variable.admit(default))
