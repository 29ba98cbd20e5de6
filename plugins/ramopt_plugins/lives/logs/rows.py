"""A row of a log, as the user wrote it."""

from collections.abc import Iterator
from typing import Annotated, ClassVar

import attrs

import ramopt
from ramopt import Bounds, Duration, Finding, field

Moment = Annotated[Duration, Bounds()]


@attrs.frozen(kw_only=True)
class LogRow(ramopt.Settings):
    """A work order, a stop, or the start or the end of a unit's record."""

    rows_may_repeat: ClassVar[bool] = True

    unit: str = field("The unit. A log of one unit needs no such column.", default="")
    time: Moment | None = field("When the job began: running hours, or a date.", default=None, dates=True)
    date: Moment | None = field("Its date.", default=None, aliases=["timestamp"], dates=True)
    kind: str = field("The kind of job.", default="", aliases=["event"])
    back: Moment | None = field("When the unit was back in service.", default=None, dates=True)
    duration: Annotated[Duration, Bounds(at_least=0)] | None = field(
        "How long it was down.", default=None, aliases=["downtime"]
    )
    group: str = field("The type of unit, or the part.", default="")

    @property
    def begins(self) -> float | None:
        """On the axis of `back`."""
        return self.time if self.date is None else self.date

    @property
    def downtime(self) -> float | None:
        if self.duration is not None or self.back is None or self.begins is None:
            return self.duration
        return self.back - self.begins

    def validate(self) -> Iterator[Finding]:
        if self.back is None or self.begins is None:
            return
        span = self.back - self.begins
        if span < 0:
            yield Finding("back", "the job ends before it starts. Mend one of its times.")
        elif self.duration is not None and abs(self.duration - span) > 0.05 * max(span, self.duration):
            yield Finding(
                "duration", "this and the time back in service disagree. Mend one, or use only one."
            )
