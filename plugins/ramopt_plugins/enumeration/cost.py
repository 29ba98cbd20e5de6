"""The cost `levelized-cost`."""

import math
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
    unit_cost: NonNegative = field("The cost of one of size 1.")
    count: Count = field("How many there are.", default=1)
    exponent: Annotated[float, Bounds(at_least=0, at_most=10)] = field("The economy of scale.", default=1.0)


@attrs.frozen(kw_only=True)
class LevelizedCost(ramopt.CostModel):
    """A year's capital and operating cost for each unit of output."""

    output: str = field("The metric that is sold, per unit of time: power, say, or availability.")
    operating_time: Duration = field("The time that the plant is meant to run in a year (H).")
    equipment: Sequence[Equipment] = field("What is bought. Its whole cost is C.")
    interest: Annotated[float, Bounds(above=-1)] = field("The yearly rate, such as 0.08.")
    life: Positive = field("The years over which the investment is paid off.")
    investment_factor: NonNegative = field("The whole investment as a multiple of C.", default=1.0)
    prices: Mapping[str, Annotated[Rate, Bounds()]] = field(
        "By metric, the price of one unit of it for one unit of time.", default={}
    )
    maintenance_factor: NonNegative | str = field(
        "Yearly upkeep as a share of C, or a path to it.", default=0.0
    )
    overhead_factor: NonNegative = field("Other yearly costs as a share of C.", default=0.0)
    labor: NonNegative = field("Yearly wages.", default=0.0)
    labor_factor: NonNegative = field("The whole cost of labour as a multiple of wages.", default=1.0)
    sale_price: Rate = field("What one unit of output for one unit of time sells for.", default=0.0)

    def needs(self) -> list[str]:
        upkeep = [self.maintenance_factor] if isinstance(self.maintenance_factor, str) else []
        return [self.output, *self.prices, *upkeep]

    def metrics(self) -> dict[str, Metric]:
        operating = {
            f"consumption_cost.{name}": Metric("A year's use at its price.", "money") for name in self.prices
        }
        operating |= {
            "maintenance_cost": Metric("A year's upkeep.", "money"),
            "overhead_cost": Metric("A year's other costs.", "money"),
            "labor_cost": Metric("A year's labour.", "money"),
        }
        return operating | {
            "operating_cost": Metric("A year's running.", "money", parts=list(operating)),
            "annual_capital": Metric("The investment as a yearly payment.", "money"),
            "total_cost": Metric(
                "A year's capital and running.", "money", parts=["annual_capital", "operating_cost"]
            ),
            "energy": Metric("A year's output."),
            "levelized_cost": Metric("The total cost for each unit of that.", "money"),
            "sales": Metric("What a year's output sells for.", "money"),
        }

    def evaluate(self, values: Mapping[str, Any]) -> dict[str, Any]:
        bought = sum(item.count * item.unit_cost * item.size**item.exponent for item in self.equipment)
        factor = self.maintenance_factor
        operating = {
            **{
                f"consumption_cost.{n}": self.operating_time * price * values[n]
                for n, price in self.prices.items()
            },
            "maintenance_cost": (values[factor] if isinstance(factor, str) else factor) * bought,
            "overhead_cost": self.overhead_factor * bought,
            "labor_cost": self.labor_factor * self.labor,
        }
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
        return (
            -math.expm1(-self.life * math.log1p(self.interest)) / self.interest
            if self.interest
            else self.life
        )
