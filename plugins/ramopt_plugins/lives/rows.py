"""A row of a table of lives, and the same table as columns."""

import math
from collections.abc import Sequence
from typing import Annotated, Any, ClassVar

import attrs
import numpy as np

import ramopt
from ramopt import Bounds, Duration, NonNegative, field

Age = Annotated[Duration, Bounds(at_least=0)]

AGES = ("time", "entry", "lower", "upper")
TEXTS = ("event", "censored", "mode", "group", "unit")

Columns = dict[str, Any]  # ages and counts as floats, with NaN for an empty cell, and texts as `Coded`


@attrs.frozen(kw_only=True)
class LifeRow(ramopt.Settings):
    """One life, or several that are alike."""

    rows_may_repeat: ClassVar[bool] = True

    time: Age | None = field("The age at the failure, or when last seen.", default=None)
    event: str = field("Whether the life ended by a failure.", default="", aliases=["status", "failed"])
    censored: str = field("The opposite: 1 or yes where it did not.", default="", aliases=["suspended"])
    entry: Age | None = field("The age when it was first seen.", default=None)
    lower: Age | None = field(
        "The age at the last inspection that it passed.", default=None, aliases=["time_low", "time_lower"]
    )
    upper: Annotated[Duration, Bounds(above=0, at_most=math.inf)] | None = field(
        "The age at which it was found failed.", default=None, aliases=["time_high", "time_upper"]
    )
    count: Annotated[int, Bounds(at_least=0, at_most=1e12)] | None = field(
        "How many units the row stands for.", default=None, aliases=["quantity", "qty"]
    )
    mode: str = field("How it failed.", default="", aliases=["failure_mode"])
    group: str = field("The type of unit.", default="")
    unit: str = field("The unit's own name.", default="")


@attrs.frozen(kw_only=True)
class UsageRow(LifeRow):
    """The same where ages are no times, but miles or cycles."""

    time: NonNegative | None = field("As in a LifeRow.", default=None)
    entry: NonNegative | None = field("Likewise.", default=None)
    lower: NonNegative | None = field("Likewise.", default=None, aliases=["time_low", "time_lower"])
    upper: Annotated[float, Bounds(above=0, at_most=math.inf)] | None = field(
        "Likewise.", default=None, aliases=["time_high", "time_upper"]
    )


@attrs.frozen(eq=False)
class Coded:
    """A column of few distinct texts. Each row has the position of its own."""

    texts: Sequence[str]
    codes: Any

    def each(self, values: Sequence[Any]) -> Any:
        """From a value for each text, one for each row."""
        return np.asarray(values)[self.codes]


def columns_of(rows: Sequence[LifeRow]) -> Columns:
    columns: Columns = {key: np.array([getattr(row, key) for row in rows], float) for key in (*AGES, "count")}
    for key in TEXTS:
        places: dict[str, int] = {}
        codes = [places.setdefault(getattr(row, key), len(places)) for row in rows]
        columns[key] = Coded(list(places), np.array(codes, int))
    return columns
