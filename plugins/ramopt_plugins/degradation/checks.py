"""Whether the tables of a study agree with each other."""

from collections.abc import Iterator, Sequence

from ramopt import Finding, suggest
from ramopt_plugins.degradation.network import Demand, Network
from ramopt_plugins.degradation.recipe import MAINTENANCE
from ramopt_plugins.degradation.wear import WearPlan, Worn

PERIOD = "period"


def name_errors(network: Network, law: str) -> Iterator[Finding]:
    if not network.operations:
        yield Finding("operations", "there are none. List at least one.")
    for name, task in network.tasks.items():
        if name == MAINTENANCE:
            yield Finding(f"tasks.{name}", "a schedule uses this name for maintenance. Choose another.")
        elif all(operation.task != name for operation in network.operations):
            yield Finding(
                f"tasks.{name}", "no unit performs this task. Add a row to operations, or remove it."
            )
        for side, fractions in (("inputs", task.inputs), ("outputs", task.outputs)):
            for material in fractions.keys() - network.materials.keys():
                yield Finding(
                    f"tasks.{name}.{side}",
                    f'unknown material "{material}". {suggest(material, network.materials)}',
                )
    yield from _operation_errors(network, law)


def _operation_errors(network: Network, law: str) -> Iterator[Finding]:
    seen = set()
    for index, operation in enumerate(network.operations):
        at = f"operations.{index}"
        for key, name, known in (
            ("task", operation.task, list(network.tasks)),
            ("unit", operation.unit, list(network.units)),
        ):
            if name not in known:
                yield Finding(f"{at}.{key}", f'unknown {key} "{name}". {suggest(name, known)}')
        if (operation.task, operation.unit, operation.mode) in seen:
            yield Finding(at, "an earlier row has the same task, unit and mode. Remove one.")
        seen.add((operation.task, operation.unit, operation.mode))
        if law == "gamma" and operation.wear_sd and not operation.wear_mean:
            yield Finding(
                f"{at}.wear_sd", "gamma wear only rises, so with a mean of 0 it has no spread. Write 0."
            )


def wear_errors(network: Network, wear: WearPlan) -> Iterator[Finding]:
    for index, operation in enumerate(network.operations):
        unit = network.units[operation.unit]
        planned = wear.planned(operation.unit, Worn(unit.wear_reset).after(operation))
        if planned > unit.wear_limit:
            reach = f'one batch alone takes the planned wear of "{operation.unit}" to {planned:.4g}'
            yield Finding(
                f"operations.{index}.wear_mean",
                f"{reach}, past its wear_limit of {unit.wear_limit:g}. Check both.",
            )


def demand_errors(network: Network, rows: Sequence[Demand], at: str) -> Iterator[Finding]:
    for index, row in enumerate(rows):
        if any(name.casefold() == PERIOD and number != index + 1 for name, number in row.items()):
            column = next(name for name in row if name.casefold() == PERIOD)
            yield Finding(
                f"{at}.{index}.{column}", f"period {index + 1} belongs here. List each once, in order."
            )
            break
    first_rows = {name: index for index, row in reversed(list(enumerate(rows))) for name in row}
    columns = {name: _material(network, name) for name in first_rows if name.casefold() != PERIOD}
    for name, material in columns.items():
        place = f"{at}.{first_rows[name]}.{name}"
        if material not in network.materials:
            yield Finding(
                place, f'demand for an unknown material "{name}". {suggest(name, network.materials)}'
            )
        elif list(columns.values()).count(material) > 1:
            yield Finding(place, f'"{material}" has two columns. Keep one.')


def by_material(network: Network, rows: Sequence[Demand]) -> list[Demand]:
    named = ({_material(network, name): amount for name, amount in row.items()} for row in rows)
    return [{name: row[name] for name in network.materials if name in row} for row in named]


def _material(network: Network, header: str) -> str:
    """A header may differ from its material in case and spaces."""
    alike = [
        name
        for name in network.materials
        if name.casefold().replace("_", " ").split() == header.casefold().replace("_", " ").split()
    ]
    return alike[0] if len(alike) == 1 else header


def rounding_warnings(network: Network) -> Iterator[Finding]:
    durations = {
        f"operations.{index}.duration": operation.duration
        for index, operation in enumerate(network.operations)
    }
    durations |= {
        f"units.{name}.maintenance_time": unit.maintenance_time for name, unit in network.units.items()
    }
    for at, duration in durations.items():
        if (rounded := network.steps(duration) * network.step) > duration * (1 + 1e-9):
            yield Finding(at, f"{duration:g} is rounded up to {rounded:g}, a whole number of steps.")
