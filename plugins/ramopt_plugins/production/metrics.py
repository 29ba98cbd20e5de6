"""What the model's metrics mean."""

from collections.abc import Collection

from ramopt import Metric


def declared(tanks: Collection[str], crews: Collection[str], resources: Collection[str]) -> dict[str, Metric]:
    return {
        "production_availability": Metric("The mean share of the demand that is made.", "probability"),
        "availability": Metric("The share of time in which all of it is made.", "probability"),
        "unavailability": Metric("The share of time in which it is not.", "probability"),
        "lost_production": Metric("What is not made, as a time at full production.", "duration"),
        "stops": Metric("How often production falls below the demand.", "count"),
        "downtime": Metric("The time for which it is below.", "duration"),
        **{f"outages.{name}": Metric("Stops in which this tank runs dry.", "count") for name in tanks},
        **{
            f"delivered.{name}": Metric(
                "The share of its draw that this tank's customer gets.", "probability"
            )
            for name in tanks
        },
        "failures": Metric("Failures of units, each of which needs a repair.", "count"),
        "repair_time": Metric("The time spent on repairs, summed over the units.", "duration"),
        "waiting_for_crew": Metric("The time that repairs wait for a crew, likewise.", "duration"),
        "waiting_for_parts": Metric("The time that they wait for parts, after any delay.", "duration"),
        "preventive_jobs": Metric("Preventive jobs that are begun.", "count"),
        "crew_load": Metric("The mean number of crews at work."),
        **{f"crew_load.{name}": Metric("The mean number of these crews at work.") for name in crews if name},
        "unit_cost": Metric("What the chosen units cost.", "money"),
        "tank_cost": Metric("What the chosen tanks cost.", "money"),
        "capital_cost": Metric("Units and tanks together.", "money", parts=["unit_cost", "tank_cost"]),
        "stock_cost": Metric("What the chosen stocks of parts cost. It is not in capital_cost.", "money"),
        **{
            f"total.{name}": Metric("This column, summed over the chosen units.", yields=True)
            for name in resources
        },
    }
