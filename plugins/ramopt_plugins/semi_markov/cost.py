"""The cost `maintenance-cost`."""

from collections.abc import Iterator, Mapping
from typing import Annotated, Any

import attrs

import ramopt
from ramopt import Bounds, Duration, Finding, Metric, Positive, Probability, Rate, field


@attrs.frozen(kw_only=True)
class MaintenanceCost(ramopt.CostModel):
    """Preventive and corrective work, and a score that weighs their cost against availability."""

    preventive: Rate = field("The cost of planned work, per unit of time.", unit="{currency} per {time}")
    corrective: Rate = field("The cost of repairs, per unit of time.", unit="{currency} per {time}")
    corrective_duration: Annotated[Duration, Bounds(at_least=0)] = field("The work that one failure takes.")
    availability_weight: Probability | None = field("The score's weight on availability (α).", default=None)
    budget: Positive | None = field(
        "The cost that counts as 1 in the score (K).", default=None, unit="{currency}"
    )

    def validate(self) -> Iterator[Finding]:
        if (self.availability_weight is None) != (self.budget is None):
            missing = "budget" if self.budget is None else "availability_weight"
            yield Finding(
                missing, "missing. The score needs availability_weight and budget; give both or neither."
            )

    def needs(self) -> list[str]:
        return ["availability", "failures", "maintenance_time"]

    def metrics(self) -> dict[str, Metric]:
        parts = {
            "preventive_cost": Metric("preventive · maintenance_time.", "money", label="Preventive cost"),
            "corrective_cost": Metric(
                "corrective · corrective_duration · failures.", "money", label="Corrective cost"
            ),
        }
        metrics = parts | {
            "total_cost": Metric("Both kinds of work.", "money", parts=list(parts), label="Total cost")
        }
        if self.budget:
            metrics["score"] = Metric("α · availability − (1 − α) · total_cost / K.", label="Score")
        return metrics

    def evaluate(self, values: Mapping[str, Any]) -> dict[str, Any]:
        preventive = self.preventive * values["maintenance_time"]
        corrective = self.corrective * self.corrective_duration * values["failures"]
        costs = {
            "preventive_cost": preventive,
            "corrective_cost": corrective,
            "total_cost": preventive + corrective,
        }
        if self.availability_weight is None or self.budget is None:
            return costs
        weight = self.availability_weight
        return costs | {
            "score": weight * values["availability"] - (1 - weight) * costs["total_cost"] / self.budget
        }
