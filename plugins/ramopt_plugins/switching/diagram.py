"""What a study says of transitions and of periodic maintenance."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import Annotated

import attrs

from ramopt import Arrow, Bounds, Duration, Expression, Finding, Probability, Rate, Settings, field


@attrs.frozen(kw_only=True)
class Transition(Arrow):
    """A change of state at a constant rate."""

    rate: Rate | Expression = field("A rate, or an expression over the parameters.")

    def validate(self) -> Iterator[Finding]:
        if self.source == self.target:
            yield Finding("to", f"a transition from {self} changes nothing. Remove it.")


@attrs.frozen(kw_only=True)
class Move(Arrow):
    """A change of state that a maintenance makes."""

    probability: Probability = field("The chance that it does.", default=1.0)


@attrs.frozen(kw_only=True)
class Maintenance(Settings):
    """One kind of maintenance or test, repeated at an interval until the horizon."""

    interval: Duration = field("The time between maintenances.")
    first: Duration | None = field("The time of the first one. Default: the interval.", default=None)
    moves: Sequence[Move] | None = field(
        "What it changes. Default: every state returns to initial.", default=None
    )
    failure_probability: Probability = field(
        "The chance that it leaves the system down for good (γ).", default=0.0
    )
    undetected: Probability = field(
        "The chance that a maintenance overlooks such a failure (ξ).", default=0.0
    )
    duration: Annotated[Duration, Bounds(at_least=0)] = field(
        "The work that one takes, for costs. The system runs on.", default=0.0
    )

    def validate(self) -> Iterator[Finding]:
        if self.duration > self.interval:
            yield Finding("duration", "it is longer than the interval. Check their units.")
        leaving: defaultdict[str, float] = defaultdict(float)
        for move in self.moves or ():
            leaving[move.source] += move.probability
        for state, total in leaving.items():
            if total > 1 + 1e-12:
                yield Finding(
                    "moves", f'the probabilities from "{state}" add up to {total:g}. Keep them within 1.'
                )
