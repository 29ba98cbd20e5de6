"""The units and tanks on offer, and what a choice among them costs and looks like."""

import functools
import math
from collections.abc import Mapping, Sequence

import attrs

from ramopt._interfaces.drawings import Drawing
from ramopt._interfaces.metrics import Metric
from ramopt._interfaces.variables import Choice, Decision
from ramopt.equipment._drawing import Installed, plant_drawing
from ramopt.equipment._rows import FailureMode, Tank


@attrs.frozen(eq=False)
class Catalogue:
    """The units and tanks on offer, to a model with the decisions `units.<stage>` and `tank.<name>`.

    Attributes:
        equipment: The candidate units, with a row for each failure mode.
        tanks: The tanks, by name.
        resources: Further columns of the rows, each of which is summed over the installed units.
    """

    equipment: Sequence[FailureMode]
    tanks: Mapping[str, Tank]
    resources: Sequence[str] = ()

    def tank_variables(self) -> dict[str, Choice]:
        """The decisions `tank.<name>`."""
        return {
            f"tank.{name}": Choice(
                choices=[int(size) if size.is_integer() else size for size in tank.sizes],
                label=f"Tank size for {name.replace('_', ' ')}",
            )
            for name, tank in self.tanks.items()
        }

    def metrics(self) -> dict[str, Metric]:
        """`unit_cost`, `tank_cost`, `capital_cost`, and `total.<name>` for each resource."""
        totals = {
            f"total.{name}": Metric(
                "This column, summed over the chosen units.",
                label=f"Total {name.replace('_', ' ')}",
                yields=True,
            )
            for name in self.resources
        }
        return _COSTS | totals

    def evaluate(self, decision: Decision) -> dict[str, float]:
        """The values of those metrics.

        Args:
            decision: The installed units and the tanks' sizes.
        """
        rows = [units[unit] for stage, units in self._rows.items() for unit in decision[f"units.{stage}"]]
        unit_cost = float(sum(row.cost for row in rows))
        tank_cost = 0.0
        for name, tank in self.tanks.items():
            tank_cost += tank.costs[tank.sizes.index(decision[f"tank.{name}"])]
        totals = {f"total.{name}": math.fsum(row.amount(name) for row in rows) for name in self.resources}
        return {
            "unit_cost": unit_cost,
            "tank_cost": tank_cost,
            "capital_cost": unit_cost + tank_cost,
        } | totals

    def drawing(
        self,
        decision: Decision,
        *,
        need: Mapping[str, int],
        standby: Mapping[str, float],
        capacity: Mapping[str, Mapping[str, float]] | None = None,
    ) -> Drawing:
        """The stages in series, and then the tanks. A stage's box has the name of its decision.

        Args:
            decision: The installed units and the tanks' sizes.
            need: How many units run, by stage. Default: 1.
            standby: The pace at which a spare ages, from 0 to 1, by stage. Default: 0.
            capacity: The share of the demand that a unit makes, by stage and unit.
        """
        stages = [
            Installed(
                stage=stage,
                units=decision[f"units.{stage}"],
                need=need.get(stage, 1),
                standby=standby.get(stage, 0.0),
                capacity=(capacity or {}).get(stage, {}),
            )
            for stage in self._rows
        ]
        return plant_drawing(stages, {name: decision[f"tank.{name}"] for name in self.tanks})

    @functools.cached_property
    def _rows(self) -> dict[str, dict[str, FailureMode]]:
        """Each unit's first row, by stage and unit."""
        rows: dict[str, dict[str, FailureMode]] = {}
        for row in self.equipment:
            rows.setdefault(row.stage, {}).setdefault(row.unit, row)
        return rows


_COSTS = {
    "unit_cost": Metric("What the chosen units cost.", "money", label="Cost of units"),
    "tank_cost": Metric("What the chosen tanks cost.", "money", label="Cost of tanks"),
    "capital_cost": Metric(
        "Units and tanks together.", "money", label="Capital cost", parts=["unit_cost", "tank_cost"]
    ),
}
