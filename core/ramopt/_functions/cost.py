"""A function as a cost."""

from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

import numpy as np

from ramopt._errors import Finding, InputError
from ramopt._functions.component import Binding, FunctionComponent, metrics_named
from ramopt._functions.declaring import declared
from ramopt._functions.signature import NO_DEFAULT, Signature
from ramopt._interfaces.cost import CostModel
from ramopt._interfaces.metrics import Metric
from ramopt._settings.reading import Reading
from ramopt._settings.scalars import Number


class FunctionCost(FunctionComponent, CostModel):
    __slots__ = ()

    def needs(self) -> Collection[str]:
        return list(dict.fromkeys(self.binding.inputs.values()))

    def evaluate(self, values: Mapping[str, Any]) -> Mapping[str, Any]:
        inputs = {parameter: values[name] for parameter, name in self.binding.inputs.items()}
        if not any(isinstance(value, np.ndarray) for value in inputs.values()):
            return self._priced(inputs)
        # One at a time: on a batch, a plain function's `if` would fail and its `np.max` would be wrong.
        columns = np.broadcast_arrays(*inputs.values())
        rows = zip(*(column.ravel().tolist() for column in columns), strict=True)
        priced = [self._priced(dict(zip(inputs, row, strict=True))) for row in rows]
        return {
            name: np.reshape([each[name] for each in priced], columns[0].shape) for name in self.metrics()
        }

    def metrics(self) -> Mapping[str, Metric]:
        names = self.binding.signature.gives
        return metrics_named(self._names_by_trial() if names is None else names)

    def _priced(self, inputs: dict[str, Any]) -> dict[str, Any]:
        """A batch holds whole numbers as floats."""
        for name, parameter in self.binding.signature.parameters.items():
            is_whole = isinstance(parameter.shape, Number) and parameter.shape.whole
            if is_whole and isinstance(value := inputs.get(name), float) and value.is_integer():
                inputs[name] = int(value)
        return self.call(inputs)

    def _names_by_trial(self) -> Collection[str]:
        failures = []
        for values in _made_up(self.needs()):
            try:
                with np.errstate(all="ignore"):
                    return self.evaluate(values).keys()
            except (ArithmeticError, LookupError, TypeError, ValueError) as error:
                failures.append(error)
        raise InputError(
            f"{self.binding.signature.name} fails on the made-up values that should show its metrics: "
            f"{failures[0]!r}. Mend it, or annotate what it returns, as float or as a TypedDict."
        ) from failures[0]


def _made_up(names: Collection[str]) -> Iterator[dict[str, float]]:
    yield {name: 0.5 / position for position, name in enumerate(names, start=1)}
    yield dict.fromkeys(names, 1)
    yield {name: 10_000 * position for position, name in enumerate(names, start=1)}


def cost_of(function: Callable[..., Any], given: Mapping[str, Any], at: str, reading: Reading) -> Any:
    if declared(function, "variables"):
        mend = f'Give the parameter a default, and name "{at}.<parameter>" among the study\'s variables.'
        raise InputError(Finding(at, f"@ramopt.variables is for a model. {mend}"))
    signature = Signature.of(function, "total_cost")
    needed = {
        name: name.replace("__", ".")
        for name, parameter in signature.parameters.items()
        if parameter.default is NO_DEFAULT and name not in given
    }
    cost = Binding(FunctionCost, signature, needed | dict(declared(function, "needs"))).read(
        given, at, reading
    )
    try:
        cost.metrics()
    except InputError as error:
        raise error.under(at) from error.__cause__
    return cost
