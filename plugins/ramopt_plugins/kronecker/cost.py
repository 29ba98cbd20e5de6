"""The cost `outage-penalty`."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

import attrs

import ramopt
from ramopt import Finding, Metric, NonNegative, field


@attrs.frozen(kw_only=True)
class OutagePenalty(ramopt.CostModel):
    """Capital, plus a penalty each time that a stop outlasts a tank."""

    penalty: Mapping[str, NonNegative] = field(
        "What one outage costs, by tank.", default={}, unit="{currency}"
    )

    def needs(self) -> list[str]:
        return ["capital_cost", *(f"outages.{tank}" for tank in self.penalty)]

    def metrics(self) -> dict[str, Metric]:
        by_tank = {
            f"penalty.{tank}": Metric(
                "Penalties for this tank's outages.", "money", label=f"Penalty for {tank.replace('_', ' ')}"
            )
            for tank in self.penalty
        }
        penalties = Metric(
            "All penalties over the horizon.", "money", label="Total penalty", parts=list(by_tank)
        )
        total = Metric(
            "Capital and penalties.", "money", label="Total cost", parts=["capital_cost", "penalty_cost"]
        )
        return by_tank | {"penalty_cost": penalties, "total_cost": total}

    def evaluate(self, values: Mapping[str, Any]) -> dict[str, Any]:
        by_tank = {
            f"penalty.{tank}": price * values[f"outages.{tank}"] for tank, price in self.penalty.items()
        }
        penalty_cost = sum(by_tank.values(), 0.0)
        return by_tank | {"penalty_cost": penalty_cost, "total_cost": values["capital_cost"] + penalty_cost}

    def input_warnings(self, available: Collection[str]) -> Iterator[Finding]:
        for name in sorted(set(available) - set(self.needs())):
            if name.startswith("outages."):
                tank = name.removeprefix("outages.")
                yield Finding(
                    "penalty", f'outages of "{tank}" cost nothing. Give it a penalty, or 0 if that is meant.'
                )
