"""The cost `levelized-cost`."""

import functools
import math
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Annotated, Any

import attrs

import ramopt
from ramopt import Bounds, Count, Duration, Finding, Metric, NonNegative, Positive, Rate, field


@attrs.frozen(kw_only=True)
class Equipment(ramopt.Settings):
    """Something that is bought, at count · unit_cost · size^exponent."""

    name: str = field("What it is.")
    size: Positive = field("Its size, in the unit that unit_cost refers to.")
    unit_cost: NonNegative = field("The cost of one of size 1.", unit="{currency}")
    count: Count = field("How many there are.", default=1)
    exponent: Annotated[float, Bounds(at_least=0, at_most=10)] = field("The economy of scale.", default=1.0)


@attrs.frozen(kw_only=True)
class LevelizedCost(ramopt.CostModel):
    """A year's capital and operating cost for each unit of output."""

    output: str = field("The metric that is sold, per unit of time: power, say, or availability.")
    operating_time: Duration = field("The time that the plant is meant to run in a year (H).")
    equipment: Sequence[Equipment] = field("What is bought. Its whole cost is C.")
    interest: Annotated[float, Bounds(above=-1)] = field("The yearly rate, such as 0.08.")
    life: Positive = field("The years over which the investment is paid off.", unit="years")
    investment_factor: NonNegative = field("The whole investment as a multiple of C.", default=1.0)
    prices: Mapping[str, Annotated[Rate, Bounds()]] = field(
        "By metric, the price of one unit of it for one unit of time.",
        unit="{currency} per unit and {time}",
        default={},
    )
    maintenance_factor: NonNegative | str = field(
        "Yearly upkeep as a share of C, or a path to it.", default=0.0
    )
    overhead_factor: NonNegative = field("Other yearly costs as a share of C.", default=0.0)
    labor: NonNegative = field("Yearly wages.", unit="{currency} a year", default=0.0)
    labor_factor: NonNegative = field("The whole cost of labour as a multiple of wages.", default=1.0)
    sale_price: Rate = field(
        "What one unit of output for one unit of time sells for.",
        unit="{currency} per unit of output",
        default=0.0,
    )

    def needs(self) -> list[str]:
        upkeep = [self.maintenance_factor] if isinstance(self.maintenance_factor, str) else []
        return [self.output, *self.prices, *upkeep]

    def metrics(self) -> dict[str, Metric]:
        return dict(_metrics_with(tuple(self.prices)))

    def evaluate(self, values: Mapping[str, Any]) -> dict[str, Any]:
        bought = sum(item.count * item.unit_cost * item.size**item.exponent for item in self.equipment)
        factor = self.maintenance_factor
        upkeep_share = values[factor] if isinstance(factor, str) else factor
        operating = {
            f"consumption_cost.{name}": self.operating_time * price * values[name]
            for name, price in self.prices.items()
        }
        operating["maintenance_cost"] = upkeep_share * bought
        operating["overhead_cost"] = self.overhead_factor * bought
        operating["labor_cost"] = self.labor_factor * self.labor
        operating_cost = sum(operating.values())
        annual_capital = self.investment_factor * bought / self._annuity()
        energy = self.operating_time * values[self.output]
        return operating | {
            "operating_cost": operating_cost,
            "annual_capital": annual_capital,
            "total_cost": annual_capital + operating_cost,
            "energy": energy,
            "levelized_cost": (annual_capital + operating_cost) / energy,
            "sales": self.sale_price * energy,
        }

    def input_warnings(self, available: Collection[str]) -> Iterator[Finding]:
        if self.interest >= 1:
            yield Finding("interest", f"this is {100 * self.interest:g} % a year. For 8 %, write 0.08.")

    def _annuity(self) -> float:
        if not self.interest:
            return self.life
        return -math.expm1(-self.life * math.log1p(self.interest)) / self.interest


@functools.lru_cache(maxsize=16)
def _metrics_with(priced: tuple[str, ...]) -> dict[str, Metric]:
    operating = {
        f"consumption_cost.{name}": _yearly(
            "Cost of " + re.sub("[_.]", " ", name), "A year's use at its price."
        )
        for name in priced
    }
    operating["maintenance_cost"] = _yearly("Maintenance cost", "A year's upkeep.")
    operating["overhead_cost"] = _yearly("Overhead cost", "A year's other costs.")
    operating["labor_cost"] = _yearly("Labour cost", "A year's labour.")
    return operating | {
        "operating_cost": _yearly("Operating cost", "A year's running.", list(operating)),
        "annual_capital": _yearly("Capital charge", "The investment as a yearly payment."),
        "total_cost": _yearly(
            "Total cost", "A year's capital and running.", ["annual_capital", "operating_cost"]
        ),
        "energy": Metric("A year's output.", label="Yearly output"),
        "levelized_cost": Metric(
            "The total cost for each unit of that.",
            "money",
            label="Levelised cost",
            unit="{currency} per unit of output",
        ),
        "sales": _yearly("Sales revenue", "What a year's output sells for."),
    }


def _yearly(label: str, description: str, parts: Sequence[str] = ()) -> Metric:
    return Metric(description, "money", parts=parts, label=label, unit="{currency} a year")
