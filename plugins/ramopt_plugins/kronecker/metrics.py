"""What the model's metrics mean."""

from ramopt import Metric
from ramopt.equipment import Catalogue

_OF_THE_PLANT = {
    "availability": Metric(
        "The long-run share of time that the plant is up.", "probability", label="Availability"
    ),
    "unavailability": Metric(
        "The share that it is down, accurate when tiny.", "probability", label="Unavailability"
    ),
    "stops": Metric("Stops of the plant over the horizon.", "count", label="Number of stops"),
    "downtime": Metric("Time down over the horizon.", "duration", label="Downtime"),
}
_STATES = Metric(
    "States of the plant's chain, which no metric needs.", label="Number of states", internal=True
)
MTTF = Metric(
    "The mean time to the first stop.",
    "duration",
    label="Mean time to the first stop",
    tolerance=1e-6,
    may_be_endless=True,
)


def declared(catalogue: Catalogue) -> dict[str, Metric]:
    outages = {
        f"outages.{name}": Metric(
            "Stops that outlast this tank.", "count", label=f"Number of {name.replace('_', ' ')} outages"
        )
        for name in catalogue.tanks
    }
    return _OF_THE_PLANT | outages | catalogue.metrics() | {"states": _STATES}
