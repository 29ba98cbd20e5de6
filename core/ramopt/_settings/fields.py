"""What a component's fields are declared with."""

import math
from collections.abc import Sequence
from typing import Annotated, Any

import attrs

from ramopt._tables.cells import Column
from ramopt._units import Dimension


def field(
    description: str,
    *,
    default: Any = attrs.NOTHING,
    key: str | None = None,
    aliases: Sequence[str] = (),
    reciprocal: str | None = None,
    fills_down_within: Sequence[str] | None = None,
    dates: bool = False,
    unit: str = "",
) -> Any:
    """Declare a setting.

    Args:
        description: What it means, for the help, the schema and messages.
        default: Its value where a study gives none. Without one, it is required.
        key: Its name in a study file, where that cannot be the attribute's name.
        aliases: Other keys that users may write.
        reciprocal: The key under which users may give a duration as a rate.
        fills_down_within: In a table file, an empty cell repeats the one above among the rows that agree in
            these keys. Such a number changes for all those rows when a path changes it for one.
        dates: Whether a column may hold dates. All of a table's dates count from the earliest of them.
        unit: What a report shows beside it, such as "MPa" or "{currency}". Durations and rates have theirs.
    """
    if isinstance(default, dict):
        default = attrs.Factory(default.copy)
    column = Column(
        may_be_dates=dates,
        fills_down_within=fills_down_within,
        spellings=tuple(aliases),
        reciprocals=(reciprocal,) if reciprocal else (),
    )
    metadata = {"description": description, "key": key, "column": column, "unit": unit}
    return attrs.field(default=default, metadata=metadata)


@attrs.frozen(kw_only=True)
class Bounds:
    """Limits on a number, as in `Annotated[float, Bounds(above=0)]`.

    Infinity passes only with `at_most=math.inf`. Of several Bounds on one type, the last counts.

    Attributes:
        above: The number must be greater than this.
        at_least: The least that it may be.
        below: It must be less than this.
        at_most: The most that it may be.
    """

    above: float | None = None
    at_least: float | None = None
    below: float | None = None
    at_most: float | None = None

    def __contains__(self, number: float) -> bool:
        return (
            (math.isfinite(number) or number == self.at_most)
            and (self.above is None or number > self.above)
            and (self.at_least is None or number >= self.at_least)
            and (self.below is None or number < self.below)
            and (self.at_most is None or number <= self.at_most)
        )

    def describe(self, noun: str) -> str:
        """The limits in words, as in "a number of at least 0".

        Args:
            noun: What the number is called.
        """
        limits = {"above": self.above, "of at least": self.at_least, "below": self.below}
        limits["at most"] = None if self.at_most == math.inf else self.at_most
        words = [f"{word} {limit:.12g}" for word, limit in limits.items() if limit is not None]
        if words == ["above 0"]:
            return f"a positive {noun}"
        return f"a {noun} {' and '.join(words)}".rstrip()


Positive = Annotated[float, Bounds(above=0)]
NonNegative = Annotated[float, Bounds(at_least=0)]
Probability = Annotated[float, Bounds(at_least=0, at_most=1)]
Count = Annotated[int, Bounds(at_least=1)]
Duration = Annotated[float, Dimension.DURATION, Bounds(above=0)]
Rate = Annotated[float, Dimension.RATE, Bounds(at_least=0)]
Quantity = Annotated[float, Dimension.EITHER]
