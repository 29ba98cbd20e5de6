"""What the model measures, and what a report calls it."""

from collections.abc import Collection, Iterable

from ramopt import Metric

_FAILURE_TOLERANCE = 1e-3


def metrics_of(units: Collection[str], stocked: Iterable[str], has_estimate: bool) -> dict[str, Metric]:
    """Amounts of material have no unit here, as the user's own data set it."""
    by_unit = {unit: _of_a_unit(in_a_label(unit), has_estimate) for unit in units}
    kinds = next(iter(by_unit.values()), {})
    metrics = {f"{kind}.{unit}": by_unit[unit][kind] for kind in kinds for unit in units}
    for material in stocked:
        metrics[f"stock.{material}"] = Metric(
            "The stock after demand, summed over the periods.",
            label=f"Summed stock of {in_a_label(material)}",
        )
    metrics["shortfall"] = Metric("The demand that is lost.", label="Shortfall")
    metrics["overflow"] = Metric("The stock above capacity, summed over the steps.", label="Summed overflow")
    return metrics


def in_a_label(name: str) -> str:
    return name.replace("_", " ")


def _of_a_unit(unit: str, has_estimate: bool) -> dict[str, Metric]:
    metrics = {
        "maintenances": Metric("How often the unit is maintained.", label=f"Maintenance count of {unit}"),
        "final_wear": Metric(
            "Its planned wear at the end, as a share of the limit.",
            label=f"Final wear of {unit}",
            unit="of its limit",
        ),
        "failure_probability": Metric(
            "The chance that it fails at least once.",
            "probability",
            label=f"Failure probability of {unit}",
            tolerance=_FAILURE_TOLERANCE,
        ),
    }
    if has_estimate:
        metrics["estimated_failure_probability"] = Metric(
            "The same, for a longer schedule.",
            "probability",
            label=f"Estimated failure probability of {unit}",
        )
    return metrics
