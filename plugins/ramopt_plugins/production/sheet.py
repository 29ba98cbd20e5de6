"""What a study says of units, stages, spare parts, shutdowns and tanks."""

import math
from collections.abc import Iterator, Sequence
from typing import Annotated

import attrs

from ramopt import Bounds, Count, Duration, Finding, Law, NonNegative, Rate, Settings, equipment, field
from ramopt.equipment import MeanTime
from ramopt_plugins.production.shares import Share, WithShares

TimeOrZero = Annotated[Duration, Bounds(at_least=0)]
Interval = Annotated[Duration, Bounds(above=0, at_most=math.inf)]

_STAGE, _UNIT = ["stage"], ["stage", "unit"]
_LARGEST_CAPACITY = 5


@attrs.frozen(kw_only=True, slots=False, getstate_setstate=True)  # Row may have only one base with slots
class Rules(WithShares):
    """What may stand in `[model.stages]` or in a column. None is a rule that is not given there."""

    need: Count | None = field(
        "How many healthy units run. Default: 1.", default=None, fills_down_within=_STAGE
    )
    standby: Share | None = field(
        "The pace at which a spare ages: 0 is cold, 1 is hot. Default: 0.",
        default=None,
        fills_down_within=_STAGE,
    )
    crews: Count | None = field(
        "How many of the stage's units can be worked on at once. Default: all.",
        default=None,
        fills_down_within=_STAGE,
    )
    max_units: Count | None = field(
        "The most units that may be installed. Default: all.", default=None, fills_down_within=_STAGE
    )
    start_failure: Share | None = field(
        "The chance that a spare fails when it is called on. Default: 0.",
        default=None,
        fills_down_within=_STAGE,
    )
    common_cause: Share | None = field(
        "The share of a unit's failures that strike the whole stage (β). Default: 0.",
        default=None,
        fills_down_within=_STAGE,
    )
    preventive_interval: Interval | None = field(
        "The running age at which a unit is renewed; inf for never.", default=None, fills_down_within=_UNIT
    )
    preventive_time: TimeOrZero | None = field(
        "How long that takes. Required with an interval.", default=None, fills_down_within=_UNIT
    )
    preventive_waits: bool | None = field(
        "Whether that work waits while it would cut production. Default: false.",
        default=None,
        fills_down_within=_UNIT,
    )

    def validate(self) -> Iterator[Finding]:
        return _above_one(self, "standby", "start_failure", "common_cause")


@attrs.frozen(kw_only=True)
class Row(Rules, equipment.FailureMode):
    """One way in which one candidate unit fails."""

    mtbf: MeanTime | None = field(  # type: ignore[assignment]
        "Mean running time to a failure of this mode; inf if it never fails. Required without life.",
        default=None,
        aliases=["mttf"],
        reciprocal="failure_rate",
    )
    shape: Annotated[float, Bounds(at_least=0.05)] | None = field(
        "The Weibull shape of that time: above 1 for wear. Default: 1.", default=None
    )
    life: Law | None = field("Any law of that time, in place of mtbf and shape.", default=None)
    repair_sigma: Annotated[float, Bounds(at_least=0, at_most=5)] | None = field(
        "Makes the repair time lognormal, with this σ; 0 is constant. Default: exponential.", default=None
    )
    delay: TimeOrZero = field("The time from the failure until a repair can start.", default=0.0)
    restores: Share = field("The share of the mode's age that a repair takes away.", default=1.0)
    capacity: Share | None = field(
        "The share of the demand that the unit can make.", default=None, fills_down_within=_UNIT
    )
    remaining: Share = field("The share of that which this failure leaves.", default=0.0)
    crew: str = field("The crew that repairs it, if crews have names.", default="")
    priority: float = field("A free crew takes the waiting repair with the highest.", default=0.0)
    part: str = field("The spare part that a repair uses.", default="")

    def validate(self) -> Iterator[Finding]:
        yield from Rules.validate(self)
        yield from _above_one(self, "restores", "remaining")
        if self.capacity is not None and self.capacity > _LARGEST_CAPACITY:
            mend = f'Write "{self.capacity:g} %", or head the column "capacity (%)".'
            yield Finding("capacity", f"this is {self.capacity:g} times the demand. {mend}")
        if self.life is not None:
            yield from self._findings_with_law()
        elif self.mtbf is None:
            yield Finding("mtbf", "missing. Give the mean time to a failure, or a law as life.")
        else:
            yield from equipment.FailureMode.validate(self)

    @property
    def is_repairable(self) -> bool:
        return bool(self.mttr) and self.mttr != math.inf

    def _findings_with_law(self) -> Iterator[Finding]:
        for key in ("mtbf", "shape"):
            if getattr(self, key) is not None:
                yield Finding(key, "life gives the law already. Keep one of them.")
        if not self.is_repairable:
            yield Finding("mttr", "give a positive duration, the mean time to repair.")


@attrs.frozen(kw_only=True)
class Part(Settings):
    """A spare part. Each one that is used is ordered again."""

    cost: NonNegative = field("What one in stock costs.", unit="{currency}")
    lead_time: TimeOrZero = field("The time from an order to its delivery.")
    most: Annotated[int, Bounds(at_least=0, at_most=100_000)] = field("The largest stock on offer.")


@attrs.frozen(kw_only=True)
class Shutdown(Settings):
    """A planned stop."""

    name: str = field("Its name in paths and tables.", default="")
    first: TimeOrZero | None = field("When the first begins. Default: after one interval.", default=None)
    interval: Duration | None = field("From one beginning to the next. Default: only once.", default=None)
    duration: TimeOrZero = field("How long it lasts.")
    renews: bool = field("Whether it leaves the units as new.", default=False)
    stages: Sequence[str] | None = field("The stages that it stops. Default: all.", default=None)

    def validate(self) -> Iterator[Finding]:
        if self.first is None and self.interval is None:
            yield Finding("first", "missing. Give the time of the first, an interval, or both.")
        if self.interval is not None and self.duration >= self.interval:
            yield Finding("duration", "it is not shorter than the interval, so it never ends. Shorten it.")
        if self.stages is not None and not self.stages:
            yield Finding("stages", "the list is empty. Name a stage, or leave the key out to stop them all.")


@attrs.frozen(kw_only=True)
class Tank(equipment.Tank):
    """Storage that makes up for missing production."""

    refill: Rate | None = field(
        "The amount that it gains per unit of time while production is full. Default: at once.", default=None
    )


def _above_one(settings: Settings, *keys: str) -> Iterator[Finding]:
    for key in keys:
        if (share := getattr(settings, key)) is not None and share > 1:
            yield Finding(key, f'{share:g} is more than the whole. Give a share from 0 to 1, or as in "5 %".')
