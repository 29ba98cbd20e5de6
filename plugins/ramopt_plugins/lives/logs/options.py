"""What only the user knows about a log."""

from collections.abc import Iterator, Sequence
from typing import Literal

import attrs

import ramopt
from ramopt import Count, Finding, field


@attrs.frozen(kw_only=True)
class LogOptions(ramopt.Settings):
    """How to read a work-order or downtime log. Kinds match whatever their case."""

    failure: Sequence[str] = field("A kind of job that is a failure.", default=())
    renewal: Sequence[str] = field("A kind of job that makes the unit as good as new.", default=())
    start_kind: Sequence[str] = field("A kind of row that starts a unit's record.", default=())
    end_kind: Sequence[str] = field("A kind of row that ends a unit's record.", default=())
    start: str | float | None = field("When the record starts, for units with no such row.", default=None)
    end: str | float | None = field("When the record ends, for units with no such row.", default=None)
    new: bool = field("The units were new when their records started.", default=False)
    units: Count | None = field("How many units ran, with those that the log never names.", default=None)
    each_order: bool = field("Count every order as a failure, also several in one stop.", default=False)
    clock: Literal["running", "calendar"] | None = field(
        "Whether the log's times stand still while a unit is down (running) or go on.", default=None
    )
    groups: Literal["units", "parts"] | None = field(
        "Whether a group is a set of units, or a part that every unit has.", default=None
    )

    def named_kinds(self) -> list[tuple[str, str]]:
        """Each role with a kind that has it."""
        kinds = {
            "failure": self.failure,
            "renewal": self.renewal,
            "start": self.start_kind,
            "end": self.end_kind,
        }
        return [(role, kind) for role, own in kinds.items() for kind in own]

    def validate(self) -> Iterator[Finding]:
        roles: dict[str, str] = {}
        for role, kind in self.named_kinds():
            if (other := roles.setdefault(folded(kind), role)) != role:
                yield Finding("", f'the kind "{kind}" is named both as {other} and as {role}. Keep one.')
        if self.units and None in (self.start, self.end):
            yield Finding("units", "give --start and --end too, to say how long the other units ran.")


def folded(kind: str) -> str:
    return kind.strip().casefold()
