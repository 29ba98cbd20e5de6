"""What a study says of transitions and of maintenance."""

import functools
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, Literal

import attrs
import numpy as np

from ramopt import (
    Arrow,
    Bounds,
    Duration,
    Expression,
    Finding,
    InputError,
    Law,
    Positive,
    Probability,
    Rate,
    Settings,
    field,
    find_law,
)

Time = Annotated[Duration, Bounds(at_least=0)]

_AGES_CHECKED = 2001
_PARAMETERS = (
    "rate",
    "scale",
    "shape",
    "median",
    "sigma",
    "location",
    "mean",
    "sd",
    "low",
    "mode",
    "high",
    "value",
)
_MAY_BE_ZERO = ("rate", "location", "low", "mode")
_EDGES = ("location", "low", "mode", "high", "value")


@attrs.frozen(kw_only=True)
class Transition(Arrow):
    """A change of state after a random time. A parameter may be an expression in `age`."""

    law: str | Law = field(
        "The law of the time since the state was entered: a name, with its parameters beside it, or a table.",
        default="exponential",
    )
    rate: Rate | Expression | None = field("For exponential.", default=None)
    scale: Duration | Expression | None = field("For weibull and gamma.", default=None)
    shape: Positive | Expression | None = field("For weibull and gamma.", default=None)
    median: Duration | Expression | None = field("For lognormal.", default=None)
    sigma: Positive | Expression | None = field("For lognormal: the spread of the logarithm.", default=None)
    location: Time | Expression | None = field("For weibull, if it has a least time.", default=None)
    mean: Duration | Expression | None = field("For normal, before it is cut off at 0.", default=None)
    sd: Duration | Expression | None = field("For normal.", default=None)
    low: Time | Expression | None = field("For uniform and triangular.", default=None)
    mode: Time | Expression | None = field("For triangular.", default=None)
    high: Duration | Expression | None = field("For uniform and triangular.", default=None)
    value: Duration | Expression | None = field("For constant.", default=None)
    clock: Literal["state", "age"] = field(
        "What the law measures: the time in the state, or the system's age, as under minimal repair.",
        default="state",
    )

    def validate(self) -> Iterator[Finding]:
        if isinstance(self.law, Law):
            yield from (Finding(name, "the law is a table. Move this into it.") for name in self._given)
            return
        try:
            fields = attrs.fields_dict(self._kind)
        except InputError as error:
            yield from error.under("law").findings
            return
        needed = [name for name, attribute in fields.items() if attribute.default is attrs.NOTHING]
        takes = f"the law {self.law} takes {' and '.join(needed)}."
        if not set(needed) <= set(_PARAMETERS):
            yield Finding("law", f'{takes} Write it as a table: law = {{ law = "{self.law}", ... }}.')
            return
        yield from (Finding(name, f"{takes} Add it.") for name in needed if name not in self._given)
        for name in self._given:
            if name not in fields:
                yield Finding(name, f"{takes} Remove it, or change the law.")
            elif name in _EDGES and name in self._by_age:
                yield Finding(
                    name, "an edge of a law cannot move with age. Use a narrow lognormal or normal."
                )
        if self.clock == "age" and self._by_age:
            message = "the law then runs on age itself, so its parameters cannot use age."
            yield Finding(
                "clock", f'{message} For a power of age, write law = "weibull" with scale and shape.'
            )

    @functools.cached_property
    def expressions(self) -> dict[str, Expression]:
        return {name: value for name, value in self._given.items() if isinstance(value, Expression)}

    @functools.cached_property
    def _by_age(self) -> list[str]:
        return [name for name, expression in self.expressions.items() if "age" in expression.names]

    @property
    def ages(self) -> bool:
        return self.clock == "age" or bool(self._by_age)

    def law_at(self, age: Any, parameters: Mapping[str, float]) -> dict[str, Any]:
        """The law's parameters for a state that is entered at this age."""
        names = {**parameters, "age": age}
        return self._given | {name: formula.evaluate(names) for name, formula in self.expressions.items()}

    def invalid_values(self, ages: Any, parameters: Mapping[str, float]) -> Iterator[Finding]:
        for name, value in self.law_at(ages, parameters).items():
            values = np.broadcast_to(value, np.shape(ages)).ravel()
            is_in_range = values >= 0 if name in _MAY_BE_ZERO else values > 0
            is_valid = np.isfinite(values) & is_in_range
            if not is_valid.all():
                first = int(is_valid.argmin())
                message = (
                    f"from {self}, the {name} is {values[first]:.3g} at age {np.ravel(ages)[first]:.4g}."
                )
                yield Finding(name, f"{message} Keep it positive up to the horizon, as in max(..., 0.01).")

    def errors(self, horizon: float, parameters: Mapping[str, float]) -> Iterator[Finding]:
        known = [*parameters, "age"]
        unknown = [
            finding
            for name, formula in self.expressions.items()
            for finding in formula.unknown_names(known, name)
        ]
        invalid = unknown or list(self.invalid_values(np.linspace(0, horizon, _AGES_CHECKED), parameters))
        yield from invalid or self._law_errors(law_of(self, self.law_at(0.0, parameters)))

    def _law_errors(self, law: Law) -> Iterator[Finding]:
        yield from law.validate()
        certain = law.certain_value()
        if min(law.edges(), default=0) < 0 or (certain is not None and certain <= 0) or not law.survival(0):
            yield Finding("law", "it gives times that are not positive. Raise its least value.")
        if self.clock == "age" and (law.edges() or certain is not None):
            yield Finding("clock", "a law with a least, a greatest or a fixed value cannot run on age.")

    @functools.cached_property
    def _given(self) -> dict[str, Any]:
        return {name: value for name in _PARAMETERS if (value := getattr(self, name)) is not None}

    @functools.cached_property
    def _kind(self) -> type[Law]:
        return find_law(str(self.law))


def by_age(transition: Transition) -> list[str]:
    """The parameters that depend on the age at entry."""
    return transition._by_age


def law_of(transition: Transition, values: Mapping[str, Any]) -> Law:
    """From the values that `law_at` gives."""
    return transition.law if isinstance(transition.law, Law) else transition._kind.of_arrays(**values)


@attrs.frozen(kw_only=True)
class Maintenance(Settings):
    """Maintenance that may finish at any multiple of a slot before the horizon."""

    slot: Duration = field("The spacing of the possible finishing times.")
    duration: Annotated[Duration, Bounds(at_least=0)] = field("The work that one takes.", default=0.0)
    rejuvenation: Probability = field(
        "The share of its age that the system keeps (q): 0 is as new.", default=0.0
    )
    restores: Sequence[str] | None = field("The states that return to initial. Default: all.", default=None)
    stops: bool = field("Whether the time of the work counts as down.", default=False)
