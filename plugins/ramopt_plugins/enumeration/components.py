"""What a study says of components and of the money spent on them."""

import math
from collections.abc import Iterator
from typing import Annotated

import attrs

from ramopt import Bounds, Finding, InputError, Positive, Settings, field
from ramopt.equipment import FailureMode, MeanTime


@attrs.frozen(kw_only=True)
class Component(Settings):
    """Something that is either up or down."""

    name: str = field("Its name in expressions, where it stands for the number of copies that work.")
    mtbf: MeanTime = field(
        "Mean time between failures (1/λ); inf if it never fails.",
        aliases=["mttf"],
        reciprocal="failure_rate",
    )
    mttr: MeanTime | None = field(
        "Mean time to repair (1/μ), at the reference budget. Required, unless it never fails.",
        default=None,
        reciprocal="repair_rate",
    )
    count: Annotated[int, Bounds(at_least=1, at_most=100_000)] = field("Identical copies.", default=1)
    repair_gain: Positive = field(
        "How much faster repairs are at the high budget than the low (MFIR).", default=1.0
    )

    # Any text passes here, since a table may have had such a column before this key was read.
    capacity: float | str | None = field(
        "What one working copy adds to the name capacity: a number of at least 0.", default=None
    )

    def validate(self) -> Iterator[Finding]:
        if self.mttr == math.inf and 0 < self.mtbf < math.inf:
            message = f'"{self.name}" is never repaired, so in the long run it is always down.'
            yield Finding("mttr", f"{message} Give a repair time, or use a model over time.")
            return
        try:  # the two times follow the rules of any equipment sheet
            FailureMode(stage=self.name, unit=self.name, cost=0.0, mtbf=self.mtbf, mttr=self.mttr)
        except InputError as error:
            yield from error.findings


@attrs.frozen(kw_only=True)
class MaintenanceFunds(Settings):
    """More money makes repairs faster, by a power law."""

    budget: Positive = field("The funds that are spent (F).")
    reference: Positive = field("The funds at which each mttr holds.")
    low: Positive = field("The low end of the range over which repair_gain was found.")
    high: Positive = field("Its high end.")

    def validate(self) -> Iterator[Finding]:
        if self.low >= self.high:
            yield Finding("high", f"{self.high:g} is not above low, {self.low:g}. Raise it.")

    def speed_up(self, repair_gain: float) -> float:
        exponent = math.log(repair_gain) / math.log(self.high / self.low)
        return math.exp(min(max(exponent * math.log(self.budget / self.reference), -300), 300))
