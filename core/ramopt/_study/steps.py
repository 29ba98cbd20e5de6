"""A model as the steps that it is made of. One that has none is its own only step."""

from collections.abc import Iterator

import attrs

from ramopt._interfaces.metrics import Metric
from ramopt._interfaces.model import StateSpaceModel
from ramopt._interfaces.protocols import HasExtraMetrics, HasSteps
from ramopt._interfaces.variables import Decision


@attrs.frozen
class Step:
    """`prefix` stands before its metrics and its decisions."""

    path: str
    prefix: str
    model: StateSpaceModel

    def metrics(self) -> dict[str, Metric]:
        """With the extra ones, by the names that they have in the step."""
        extras = self.model.extra_metrics() if isinstance(self.model, HasExtraMetrics) else {}
        usual = self.model.metrics()
        return {**usual, **{name: metric for name, metric in extras.items() if name not in usual}}

    def metric_names(self) -> list[str]:
        return [self.prefix + name for name in self.metrics()]

    def own(self, decision: Decision) -> dict[str, object]:
        start = len(self.prefix)
        return {name[start:]: value for name, value in decision.items() if name.startswith(self.prefix)}


def steps_of(model: StateSpaceModel, path: str = "model", prefix: str = "") -> Iterator[Step]:
    if not isinstance(model, HasSteps):
        yield Step(path, prefix, model)
        return
    for place, step in model.steps_by_path().items():
        yield from steps_of(step, f"{path}.{place}", f"{prefix}{place.rpartition('.')[2]}.")


def is_within(path: str, outer: str) -> bool:
    return f"{path}.".startswith(f"{outer}.")
