"""What a stage gives, and what the plant makes of it."""

from typing import Any

from ramopt.numerics.loops import step
from ramopt_plugins.production.records import GREATEST, HEALTHY, LEAST, NONE, SUM, Plant

_ROUNDING = 1e-12  # so that ten tenths are the whole demand


@step
def output_of(plant: Plant, stage: Any) -> float:
    """The first healthy units run. A derated one runs only in a place that they leave empty."""
    if stage.shutdowns:
        return 0.0
    output, places = 0.0, stage.need
    for index in range(stage.first_unit, stage.end_unit):
        if places and plant.units[index].status == HEALTHY:
            output, places = output + plant.units[index].capacity, places - 1
    if stage.is_all_or_nothing:
        return 0.0 if places else 1.0
    for index in range(stage.first_unit, stage.end_unit):
        unit = plant.units[index]
        if places and unit.status != HEALTHY and unit.remaining > 0:
            output, places = output + unit.capacity * unit.remaining, places - 1
    return output


@step
def set_output(plant: Plant, stage: Any, output: float) -> None:
    if output == stage.output:
        return
    stage.output, leaf = output, stage.leaf
    while leaf != NONE:
        plant.nodes[leaf].value = output
        above = plant.nodes[leaf].parent
        while above != NONE:
            combine(plant.nodes, plant.nodes[above])
            above = plant.nodes[above].parent
        leaf = plant.nodes[leaf].twin
    plant.books[0].production = capped(plant.nodes[len(plant.nodes) - 1].value)


@step
def combine(nodes: Any, node: Any) -> None:
    left, right = nodes[node.left], nodes[node.right]
    if node.operation == LEAST:
        node.value = min(left.value, right.value)
        node.ties = left.ties * (left.value <= right.value) + right.ties * (right.value <= left.value)
    elif node.operation == GREATEST:
        node.value = max(left.value, right.value)
    elif node.operation == SUM:
        node.value = left.value + right.value
    else:
        node.value = left.value * right.value


@step
def capped(flow: float) -> float:
    return 1.0 if flow > 1 - _ROUNDING else flow
