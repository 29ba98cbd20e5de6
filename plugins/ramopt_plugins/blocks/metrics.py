"""What the diagram's own metrics mean."""

from ramopt import Metric

TOLERANCE = 1e-6  # as a share of a metric, or of its complement if that is smaller

MTTF = Metric(
    "The mean time until the plant is first down.",
    "duration",
    label="Mean time to failure",
    may_be_endless=True,
)


def declared(tolerance: float) -> dict[str, Metric]:
    def chance(meaning: str, label: str) -> Metric:
        return Metric(meaning, "probability", label=label, tolerance=tolerance)

    return {
        "availability": chance("The mean share of the horizon that the plant is up.", "Availability"),
        "unavailability": chance("The share that it is down, accurate when tiny.", "Unavailability"),
        "min_availability": chance("The least chance of being up at any time.", "Lowest availability"),
        "final_availability": chance("The chance of being up at the end.", "Availability at the end"),
        "downtime": Metric("The expected time down.", "duration", label="Downtime", tolerance=tolerance),
    }
