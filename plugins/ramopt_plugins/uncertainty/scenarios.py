"""The set `scenarios`."""

import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated

import attrs

import ramopt
from ramopt import Bounds, Finding, Quantity, field

_PROBABILITY = "probability"
_TOTAL_WITHIN = 5e-7  # thirds with seven digits pass
_Value = Annotated[Quantity, Bounds(at_most=math.inf)]  # each path has its own bounds


@attrs.frozen(kw_only=True)
class Scenarios(ramopt.RiskSet):
    """A table of the cases that can happen, each with its probability."""

    table: Sequence[Mapping[str, _Value]] = field(
        "A row for each scenario and a column for each path. Without a column `probability`, "
        "all are equally likely."
    )

    def validate(self) -> Iterator[Finding]:
        if not self.table:
            yield Finding("table", "there are no rows. List at least one scenario.")
        columns = dict.fromkeys(column for row in self.table for column in row)
        gaps = [f"{at}.{key}" for at, row in enumerate(self.table) for key in columns if key not in row]
        for gap in gaps:
            yield Finding(f"table.{gap}", "missing. Other scenarios give this value, so give it here too.")
        if _PROBABILITY in columns and not gaps:
            yield from _improper([row[_PROBABILITY] for row in self.table])

    def paths(self) -> list[str]:
        return [column for column in self.table[0] if column != _PROBABILITY]

    def scenarios(self, nominal: Mapping[str, float]) -> list[dict[str, float]]:
        paths = self.paths()
        return [{path: row[path] for path in paths} for row in self.table]

    def probabilities(self) -> list[float] | None:
        return [row[_PROBABILITY] for row in self.table] if _PROBABILITY in self.table[0] else None


def _improper(probabilities: Sequence[float]) -> Iterator[Finding]:
    for index, probability in enumerate(probabilities):
        if probability < 0:
            yield Finding(f"table.{index}.{_PROBABILITY}", f"{probability:g} is negative. Give 0 or more.")
    if abs((total := math.fsum(probabilities)) - 1) > _TOTAL_WITHIN:
        yield Finding(
            "table",
            f"the probabilities add up to {total:.9g}, not to 1. "
            "Correct them, or leave them out if all scenarios are equally likely.",
        )
