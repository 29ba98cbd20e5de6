"""The cost `production-cost`."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any

import attrs

import ramopt
from ramopt import Finding, Metric, NonNegative, field


@attrs.frozen(kw_only=True)
class ProductionCost(ramopt.CostModel):
    """Storage, maintenance, the risk of failure, and lost demand."""

    storage: Mapping[str, NonNegative] = field(
        "By material, one unit of stock at a period's end.", default={}, unit="{currency}"
    )
    maintenance: Mapping[str, NonNegative] = field("By unit, one maintenance.", default={}, unit="{currency}")
    failure: Mapping[str, NonNegative] = field("By unit, a failure.", default={}, unit="{currency}")
    shortfall: NonNegative = field("One unit of lost demand, or of overflow for one step.", unit="{currency}")

    def needs(self) -> list[str]:
        return [
            *(f"stock.{material}" for material in self.storage),
            *(f"{metric}.{unit}" for unit in self.maintenance for metric in ("maintenances", "final_wear")),
            *(f"failure_probability.{unit}" for unit in self.failure),
            "shortfall",
            "overflow",
        ]

    def metrics(self) -> dict[str, Metric]:
        return {
            "storage_cost": Metric("Σ storage · stock.", "money", label="Storage cost"),
            "maintenance_cost": Metric(
                "Σ maintenance · (maintenances + final_wear).", "money", label="Maintenance cost"
            ),
            "planned_cost": Metric(
                "Both of those.", "money", parts=["storage_cost", "maintenance_cost"], label="Planned cost"
            ),
            "failure_cost": Metric(
                "Σ failure · failure_probability.", "money", label="Expected failure cost"
            ),
            "shortfall_cost": Metric(
                "The price of shortfall and overflow.", "money", label="Shortfall and overflow cost"
            ),
            "total_cost": Metric(
                "All of it.",
                "money",
                parts=["planned_cost", "failure_cost", "shortfall_cost"],
                label="Total cost",
            ),
        }

    def evaluate(self, values: Mapping[str, Any]) -> dict[str, Any]:
        def priced(prices: Mapping[str, float], metric: str) -> Any:
            return sum((price * values[f"{metric}.{name}"] for name, price in prices.items()), 0.0)

        storage, failure = priced(self.storage, "stock"), priced(self.failure, "failure_probability")
        maintenance = priced(self.maintenance, "maintenances") + priced(self.maintenance, "final_wear")
        shortfall = self.shortfall * (values["shortfall"] + values["overflow"])
        return {
            "storage_cost": storage,
            "maintenance_cost": maintenance,
            "planned_cost": storage + maintenance,
            "failure_cost": failure,
            "shortfall_cost": shortfall,
            "total_cost": storage + maintenance + failure + shortfall,
        }

    def input_warnings(self, available: Collection[str]) -> Iterator[Finding]:
        for name in sorted(set(available) - set(self.needs())):
            if name.startswith("maintenances."):
                unit = name.removeprefix("maintenances.")
                yield Finding(
                    "maintenance", f'maintaining "{unit}" costs nothing. Give a price, or 0 if that is meant.'
                )
