"""What a study says of materials, tasks, units and jobs."""

import math
from collections.abc import Iterator, Mapping
from typing import Annotated

import attrs

from ramopt import Bounds, Duration, Finding, NonNegative, Positive, Settings, field

MAINTENANCE = "maintenance"

Amount = Annotated[float, Bounds(at_least=0, at_most=math.inf)]
Instant = Annotated[Duration, Bounds(at_least=0)]


@attrs.frozen(kw_only=True)
class Material(Settings):
    """A feed, an intermediate or a product."""

    initial: Amount = field("The stock at the start; inf for a feed that never runs out.", default=0.0)
    capacity: Amount = field("The stock above which it overflows.", default=math.inf)

    def validate(self) -> Iterator[Finding]:
        if self.initial == math.inf and self.capacity < math.inf:
            yield Finding(
                "capacity", "an endless stock cannot have one. Remove it, or give a finite initial stock."
            )


@attrs.frozen(kw_only=True)
class Task(Settings):
    """Turns materials into materials."""

    inputs: Mapping[str, Positive] = field("The fraction of a batch that each material makes up.")
    outputs: Mapping[str, Positive] = field("The fraction of a batch that becomes each material.")

    def validate(self) -> Iterator[Finding]:
        for side, fractions in (("inputs", self.inputs), ("outputs", self.outputs)):
            if abs((total := sum(fractions.values())) - 1) > 1e-6:
                yield Finding(
                    side, f"the fractions add up to {total:.7g}, not 1. Correct them; a loss is a material."
                )


@attrs.frozen(kw_only=True)
class Unit(Settings):
    """Equipment that runs one batch at a time, and wears."""

    batch_min: NonNegative = field("The smallest batch.", default=0.0)
    batch_max: Positive = field("The largest batch.")
    wear: NonNegative = field("Its wear at the start.", default=0.0)
    wear_limit: Positive = field("It fails when its wear passes this.")
    wear_reset: NonNegative = field("Its wear after maintenance.", default=0.0)
    maintenance_time: Duration = field("How long a maintenance takes.")

    def validate(self) -> Iterator[Finding]:
        if self.batch_min > self.batch_max:
            yield Finding(
                "batch_min", f"{self.batch_min:g} is above batch_max, {self.batch_max:g}. Swap them."
            )
        if self.wear > self.wear_limit:
            yield Finding(
                "wear", f"{self.wear:g} is past wear_limit, so the unit has already failed. Lower it."
            )
        if self.wear_reset >= self.wear_limit:
            yield Finding("wear_reset", f"{self.wear_reset:g} is not below wear_limit. Lower it.")


@attrs.frozen(kw_only=True)
class Operation(Settings):
    """One way to run a task on a unit."""

    task: str = field("The task.", fills_down_within=())
    unit: str = field("The unit that can run it.", fills_down_within=["task"])
    mode: str = field("The mode, such as slow or fast, if there are several.", default="")
    duration: Duration = field("How long a batch takes.")
    wear_mean: NonNegative = field("The mean wear from one batch.")
    wear_sd: NonNegative = field("Its standard deviation.", default=0.0)


@attrs.frozen(kw_only=True)
class Job(Settings):
    """A row of a schedule."""

    unit: str = field("The unit.")
    task: str = field('The task, or "maintenance".')
    mode: str = field("The mode.", default="")
    start: Instant = field("When it starts.")
    end: Instant | None = field("When it ends. If given, it is checked.", default=None)
    batch: NonNegative = field("The size of the batch.", default=0.0)

    def __str__(self) -> str:
        return f"{self.task}{f' ({self.mode})' if self.mode else ''} on {self.unit} at {self.start:g}"
