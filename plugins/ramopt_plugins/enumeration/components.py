"""What a study says of components and of the money spent on them."""

import math
from collections.abc import Iterator
from typing import Annotated

import attrs

from ramopt import Bounds, Finding, Positive, Settings, field
from ramopt.equipment import MeanTime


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

    def validate(self) -> Iterator[Finding]:
        if not self.mtbf:
            never = "If it never fails, write inf, or give a failure_rate of 0."
            yield Finding("mtbf", f"0 is not a positive duration. {never}")
        elif self.mtbf == math.inf:
            return
        elif self.mttr is None:
            yield Finding("mttr", "missing. Give a positive duration, the mean time to repair.")
        elif not self.mttr:
            yield Finding("mttr", "0 is not a positive duration. Only what never fails needs no repair time.")
        elif self.mttr == math.inf:
            message = f'"{self.name}" is never repaired, so in the long run it is always down.'
            yield Finding("mttr", f"{message} Give a repair time, or use a model over time.")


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
