"""What a study says of units and tanks."""

import math
from collections.abc import Iterator, Sequence
from typing import Annotated

import attrs

from ramopt._errors import Finding
from ramopt._settings.base import Settings
from ramopt._settings.fields import Bounds, Duration, NonNegative, Rate, field
from ramopt._settings.further_columns import FurtherColumns, further_numbers


class _MeanTime(Bounds):
    """It lets 0 through to `validate`, which knows whether the row ever fails."""

    def describe(self, noun: str) -> str:
        return f"a positive {noun}"


MeanTime = Annotated[Duration, _MeanTime(at_least=0, at_most=math.inf)]
Resources = Annotated[Sequence[str], FurtherColumns(of="equipment", fills_down_within=("stage", "unit"))]


@attrs.frozen(kw_only=True)
class FailureMode(Settings):
    """One way in which one candidate unit fails."""

    stage: str = field("The stage that the unit can serve.", fills_down_within=())
    unit: str = field("The unit's name.", fills_down_within=["stage"])
    cost: NonNegative = field(
        "What the whole unit costs to buy, the same on each of its rows.",
        fills_down_within=["stage", "unit"],
        unit="{currency}",
    )
    mode: str = field("The failure mode, if the unit has several.", default="", aliases=["failure_mode"])
    mtbf: MeanTime = field(
        "Mean running time between failures of this mode (1/λ); inf if it never fails.",
        aliases=["mttf"],
        reciprocal="failure_rate",
    )
    mttr: MeanTime | None = field(
        "Mean time to repair it (1/μ). Required, unless it never fails.",
        default=None,
        reciprocal="repair_rate",
    )
    copies: Annotated[int, Bounds(at_least=1, at_most=1000)] | None = field(
        "How many identical units of this kind may be installed. Default: 1.",
        default=None,
        fills_down_within=["stage", "unit"],
    )

    def amount(self, resource: str) -> float:
        """What one unit takes of one of the model's `resources`.

        Args:
            resource: The name of that column.
        """
        return self.cost if resource == "cost" else further_numbers(self)[resource]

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
            yield Finding(
                "mttr", "it is never repaired, so in the long run it is always down. Give a repair time."
            )


@attrs.frozen(kw_only=True)
class Tank(Settings):
    """Storage that feeds a customer while the plant is down."""

    draw: Annotated[Rate, Bounds(above=0)] = field("The amount that the customer takes per unit of time.")
    sizes: Sequence[NonNegative] = field("The sizes on offer.")
    costs: Sequence[NonNegative] = field("What each of those sizes costs.", unit="{currency}")

    def validate(self) -> Iterator[Finding]:
        if not self.sizes or len(set(self.sizes)) < len(self.sizes):
            yield Finding("sizes", "list at least one size, and each only once.")
        if len(self.costs) != len(self.sizes):
            yield Finding("costs", f"{len(self.costs)} costs for {len(self.sizes)} sizes. Give one for each.")

    @property
    def cover_times(self) -> list[float]:
        """How long each size lasts (τ)."""
        return [size / self.draw for size in self.sizes]
