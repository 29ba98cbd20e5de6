"""What the model's metrics mean."""

from collections.abc import Collection

from ramopt import Metric
from ramopt.equipment import Catalogue

_OF_PRODUCTION = {
    "production_availability": Metric(
        "The mean share of the demand that is made.", "probability", label="Production availability"
    ),
    "availability": Metric(
        "The share of time in which all of it is made.", "probability", label="Availability at full output"
    ),
    "unavailability": Metric(
        "The share of time in which it is not.", "probability", label="Share of time below full output"
    ),
    "lost_production": Metric(
        "What is not made, as a time at full production.",
        "duration",
        label="Lost production",
        unit="{time} of full output",
    ),
    "stops": Metric("How often production falls below the demand.", "count", label="Number of shortfalls"),
    "downtime": Metric("The time for which it is below.", "duration", label="Time below full output"),
}
_OF_WORK = {
    "failures": Metric(
        "Failures of units, each of which needs a repair.", "count", label="Number of failures"
    ),
    "repair_time": Metric(
        "The time spent on repairs, summed over the units.", "duration", label="Total repair time"
    ),
    "waiting_for_crew": Metric(
        "The time that repairs wait for a crew, likewise.", "duration", label="Total wait for crews"
    ),
    "waiting_for_parts": Metric(
        "The time that they wait for parts, after any delay.", "duration", label="Total wait for parts"
    ),
    "preventive_jobs": Metric("Preventive jobs that are begun.", "count", label="Number of preventive jobs"),
    "crew_load": Metric("The mean number of crews at work.", label="Mean number of crews at work"),
}
_STOCK_COST = Metric(
    "What the chosen stocks of parts cost. It is not in capital_cost.", "money", label="Cost of spare parts"
)


def declared(catalogue: Catalogue, crews: Collection[str]) -> dict[str, Metric]:
    outages = {
        f"outages.{name}": Metric(
            "Stops in which this tank runs dry.", "count", label=f"Number of {_spaced(name)} outages"
        )
        for name in catalogue.tanks
    }
    deliveries = {
        f"delivered.{name}": Metric(
            "The share of its draw that this tank's customer gets.",
            "probability",
            label=f"Share of {_spaced(name)} delivered",
        )
        for name in catalogue.tanks
    }
    loads = {
        f"crew_load.{name}": Metric(
            "The mean number of these crews at work.", label=f"Mean number of {_spaced(name)} crews at work"
        )
        for name in crews
        if name
    }
    costs = catalogue.metrics() | {"stock_cost": _STOCK_COST}
    return _OF_PRODUCTION | outages | deliveries | _OF_WORK | loads | costs


def _spaced(name: str) -> str:
    return name.replace("_", " ")
