"""The plant as a graph: materials flow from stocks through tasks into stocks."""

import math
from collections.abc import Iterator, Mapping

from ramopt import Drawing, Line, Node, format_number, in_words
from ramopt_plugins.degradation.metrics import in_a_label
from ramopt_plugins.degradation.network import Network
from ramopt_plugins.degradation.recipe import Material, Task

_MOST_NODES = 1000
_FEW_NODES = 12  # a report cuts a graph with more, and endless feeds are missed the least
_MOST_UNITS_NAMED = 3


def drawing_of(network: Network) -> Drawing:
    """It is the same for every schedule."""
    tasks, materials = _within_reach(network)
    made = {material for task in tasks.values() for material in task.outputs}
    feeds = {name for name in materials if name not in made and network.materials[name].initial == math.inf}
    hidden = feeds if len(tasks) + len(materials) > _FEW_NODES else set()
    feeds_first = sorted((name for name in materials if name not in hidden), key=lambda name: name in made)
    nodes = [_tank(name, network.materials[name]) for name in feeds_first]
    units: dict[str, dict[str, None]] = {name: {} for name in network.tasks}
    for operation in network.operations:
        units[operation.task][in_a_label(operation.unit)] = None
    nodes += [Node(name=f"task {name}", label=in_words(name), note=_on(list(units[name]))) for name in tasks]
    lines = [line for name, task in tasks.items() for line in _flows(name, task, hidden)]
    note = "Tanks are stocks, and boxes are tasks with the units that can run them."
    if any(line.label for line in lines):
        note += " Percentages are shares of a batch."
    if hidden:
        note += " Feeds that never run out are not shown."
    if left_out := len(network.tasks) + len(network.materials) - len(hidden) - len(nodes):
        note += f" {left_out} more tasks and stocks are left out."
    return Drawing(title="The plant", kind="graph", nodes=nodes, lines=lines, note=note)


def _within_reach(network: Network) -> tuple[Mapping[str, Task], list[str]]:
    """The tasks and materials to draw. Of a vast plant, the first tasks with what they take and make."""
    if len(network.tasks) + len(network.materials) <= _MOST_NODES:
        return network.tasks, list(network.materials)
    tasks: dict[str, Task] = {}
    materials: set[str] = set()
    for name, task in network.tasks.items():
        added = {*task.inputs, *task.outputs} - materials
        if len(tasks) + len(materials) + len(added) >= _MOST_NODES:
            break
        tasks[name] = task
        materials |= added
    return tasks, [name for name in network.materials if name in materials]


def _tank(name: str, material: Material) -> Node:
    note = ""
    if material.initial == math.inf:
        note = "never runs out"
    elif material.capacity < math.inf:
        note = f"holds {format_number(material.capacity)}" if material.capacity else "no storage"
    return Node(name=f"stock {name}", label=in_words(name), note=note, shape="tank")


def _on(units: list[str]) -> str:
    return f"on {' or '.join(units)}" if len(units) <= _MOST_UNITS_NAMED else f"on any of {len(units)} units"


def _flows(name: str, task: Task, hidden: set[str]) -> Iterator[Line]:
    for material, share in task.inputs.items():
        if material not in hidden:
            yield Line(source=f"stock {material}", target=f"task {name}", label=_percent(share))
    for material, share in task.outputs.items():
        yield Line(source=f"task {name}", target=f"stock {material}", label=_percent(share))


def _percent(share: float) -> str:
    return "" if share == 1 else f"{100 * share:.4g} %"
