"""What a study says of units, stages and tanks."""

import math
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Annotated

import attrs

from ramopt import Bounds, Count, Duration, Finding, NonNegative, Probability, Rate, Settings, field


class _MeanTime(Bounds):
    """It lets 0 through to `validate`, which knows whether the row ever fails."""

    def describe(self, noun: str) -> str:
        return f"a positive {noun}"


MeanTime = Annotated[Duration, _MeanTime(at_least=0, at_most=math.inf)]


@attrs.frozen(kw_only=True)
class FailureMode(Settings):
    """One way in which one candidate unit fails."""

    stage: str = field("The stage that the unit can serve.", fills_down_within=())
    unit: str = field("The unit's name.", fills_down_within=["stage"])
    cost: NonNegative = field(
        "What the whole unit costs to buy, the same on each of its rows.", fills_down_within=["stage", "unit"]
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
class StageRules(Settings):
    """How the units of one stage work together."""

    need: Count = field("How many healthy units the stage needs.", default=1)
    standby: Probability = field(
        "Share of its rates at which a spare fails: 0 is cold, 1 is hot.", default=0.0
    )
    crews: Count | None = field("How many units can be repaired at once. Default: all.", default=None)
    max_units: Count | None = field("The most units that may be installed. Default: all.", default=None)


@attrs.frozen(kw_only=True)
class Tank(Settings):
    """Storage that feeds a customer while the plant is down."""

    draw: Annotated[Rate, Bounds(above=0)] = field("The amount that the customer takes per unit of time.")
    sizes: Sequence[NonNegative] = field("The sizes on offer.")
    costs: Sequence[NonNegative] = field("What each of those sizes costs.")

    def validate(self) -> Iterator[Finding]:
        if not self.sizes or len(set(self.sizes)) < len(self.sizes):
            yield Finding("sizes", "list at least one size, and each only once.")
        if len(self.costs) != len(self.sizes):
            yield Finding("costs", f"{len(self.costs)} costs for {len(self.sizes)} sizes. Give one for each.")

    @property
    def cover_times(self) -> list[float]:
        """How long each size lasts (τ)."""
        return [size / self.draw for size in self.sizes]


def contradictions(equipment: Sequence[FailureMode]) -> Iterator[Finding]:
    yield from _names_spelt_twice(equipment, lambda name: " ".join(name.split()))
    costs: dict[tuple[str, str], float] = {}
    modes = set()
    for index, row in enumerate(equipment):
        if (cost := costs.setdefault((row.stage, row.unit), row.cost)) != row.cost:
            message = f'"{row.unit}" costs {row.cost:g} here but {cost:g} on its first row. Give it one cost.'
            yield Finding(f"equipment.{index}.cost", message)
        if (row.stage, row.unit, row.mode) in modes:
            again = f'has the mode "{row.mode}" twice' if row.mode else "is listed twice with no mode"
            yield Finding(
                f"equipment.{index}.unit", f'"{row.unit}" {again}. Remove a row, or name each mode.'
            )
        modes.add((row.stage, row.unit, row.mode))


def likely_slips(equipment: Sequence[FailureMode]) -> Iterator[Finding]:
    # P-101 is likely to be P101, but 1.1 is not 11.
    yield from _names_spelt_twice(equipment, lambda name: re.sub(r"(?<!\d)[\s._-]|[\s._-](?!\d)", "", name))
    for index, row in enumerate(equipment):
        if row.mttr and row.mttr > row.mtbf:
            message = "the repair takes longer than the time between failures. Are the units mixed up?"
            yield Finding(f"equipment.{index}.mttr", message)


def _names_spelt_twice(equipment: Sequence[FailureMode], plain: Callable[[str], str]) -> Iterator[Finding]:
    """A slip in a name would turn a spare into one more stage, or a failure mode into one more unit."""
    spellings: dict[tuple[str, str, str], str] = {}
    for index, row in enumerate(equipment):
        for key, within, name in (("stage", "", row.stage), ("unit", row.stage, row.unit)):
            if (first := spellings.setdefault((key, within, plain(name.casefold())), name)) != name:
                message = f'"{name}" is nearly "{first}" above. Spell them alike, or tell them further apart.'
                yield Finding(f"equipment.{index}.{key}", message)
