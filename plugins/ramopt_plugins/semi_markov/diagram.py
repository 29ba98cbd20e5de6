"""What a study says of transitions and of maintenance."""

import functools
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, Literal

import attrs
import numpy as np

from ramopt import Arrow, Bounds, Duration, Expression, Finding, Positive, Probability, Rate, Settings, field
from ramopt_plugins.semi_markov.laws import LAWS

_AGES_CHECKED = 2001


@attrs.frozen(kw_only=True)
class Transition(Arrow):
    """A change of state after a random time. Each parameter may be an expression in `age`."""

    law: Literal["exponential", "weibull", "lognormal", "gamma"] = field(
        "The law of the time since the state was entered.", default="exponential"
    )
    rate: Rate | Expression | None = field("For exponential.", default=None)
    scale: Duration | Expression | None = field("For weibull and gamma.", default=None)
    shape: Positive | Expression | None = field("For weibull and gamma.", default=None)
    median: Duration | Expression | None = field("For lognormal.", default=None)
    sigma: Positive | Expression | None = field("For lognormal: the spread of the logarithm.", default=None)
    clock: Literal["state", "age"] = field(
        "What the law measures: the time in the state, or the system's age, as under minimal repair.",
        default="state",
    )

    def validate(self) -> Iterator[Finding]:
        wanted = LAWS[self.law].parameters
        for name in ("rate", "scale", "shape", "median", "sigma"):
            if (getattr(self, name) is None) == (name in wanted):
                mend = "Add it" if name in wanted else "Remove it, or change the law"
                yield Finding(name, f"the law {self.law} takes {' and '.join(wanted)}. {mend}.")
        if self.clock == "age" and any("age" in each.names for each in self.expressions.values()):
            message = "the law then runs on age itself, so its parameters cannot use age."
            yield Finding(
                "clock", f'{message} For a power of age, write law = "weibull" with scale and shape.'
            )

    @functools.cached_property
    def expressions(self) -> dict[str, Expression]:
        given = {name: getattr(self, name) for name in LAWS[self.law].parameters}
        return {name: value for name, value in given.items() if isinstance(value, Expression)}

    @functools.cached_property
    def ages(self) -> bool:
        return self.clock == "age" or any(
            "age" in expression.names for expression in self.expressions.values()
        )

    def law_at(self, age: Any, parameters: Mapping[str, float]) -> dict[str, Any]:
        """The law's parameters for a state that is entered at this age."""
        given = {name: getattr(self, name) for name in LAWS[self.law].parameters}
        return given | {
            name: each.evaluate({**parameters, "age": age}) for name, each in self.expressions.items()
        }

    def invalid_values(self, ages: Any, parameters: Mapping[str, float]) -> Iterator[Finding]:
        for name, value in self.law_at(ages, parameters).items():
            values = np.broadcast_to(value, np.shape(ages)).ravel()
            if not (valid := np.isfinite(values) & (values >= 0 if name == "rate" else values > 0)).all():
                first = int(valid.argmin())
                message = (
                    f"from {self}, the {name} is {values[first]:.3g} at age {np.ravel(ages)[first]:.4g}."
                )
                yield Finding(name, f"{message} Keep it positive up to the horizon, as in max(..., 0.01).")

    def errors(self, horizon: float, parameters: Mapping[str, float]) -> Iterator[Finding]:
        known = [*parameters, "age"]
        unknown = [
            found for name, each in self.expressions.items() for found in each.unknown_names(known, name)
        ]
        yield from unknown or self.invalid_values(np.linspace(0, horizon, _AGES_CHECKED), parameters)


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
