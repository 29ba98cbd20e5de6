"""A model's own doubts about its results."""

from collections.abc import Mapping

from ramopt._interfaces.noisy import Noisy
from ramopt._interfaces.variables import Decision
from ramopt._problem.meter import Meter
from ramopt._problem.staged import StagedMeter


def remarks_on(meter: Meter, decision: Decision, metrics: Mapping[str, float]) -> list[str]:
    """A doubt that opens with a metric's name is about its computed value, so it lapses with that value."""
    remarks = meter.linked(decision).model.result_warnings(decision, metrics)
    replaced = tuple(f"{name} " for name in _replaced_by_simulation(meter, decision))
    return [
        remark
        for remark in ([remarks] if isinstance(remarks, str) else remarks)
        if not remark.replace(": ", ".").startswith(replaced)  # a pipeline puts "<step>: " in front
    ]


def _replaced_by_simulation(meter: Meter, decision: Decision) -> list[str]:
    if not isinstance(meter, StagedMeter) or not meter.configuration.simulation:
        return []
    steps = meter.configuration.steps
    return [
        steps[path].prefix + name
        for path, tally in meter.passage(decision).tallies.items()
        if not isinstance(steps[path].model, Noisy)
        for name in tally.sums
    ]
