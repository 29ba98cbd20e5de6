"""What is wrong, or looks wrong, in the names, capacities and profile of a model."""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence

import numpy as np

from ramopt import Finding
from ramopt_plugins.enumeration.components import Component, MaintenanceFunds
from ramopt_plugins.enumeration.logic import CAPACITY

Rows = Sequence[Mapping[str, float]]

_GAPS_NAMED = 5


def component_errors(components: Sequence[Component], *, sums_capacity: bool) -> Iterator[Finding]:
    if not components:
        yield Finding("components", "there are none. List at least one.")
    seen: Counter[str] = Counter()
    for index, component in enumerate(components):
        seen[component.name] += 1
        if seen[component.name] == 2:
            message = f'"{component.name}" is listed twice. Rename one, or use count.'
            yield Finding(f"components.{index}.name", message)
        capacity = component.capacity
        if sums_capacity and capacity is not None and (isinstance(capacity, str) or capacity < 0):
            shown = f'"{capacity}"' if isinstance(capacity, str) else f"{capacity:g}"
            message = f"{shown} is not a number of at least 0. Write the bare number, as in 120."
            yield Finding(f"components.{index}.capacity", message)


def component_warnings(
    components: Sequence[Component], funds: MaintenanceFunds | None, used: Collection[str] | None
) -> Iterator[Finding]:
    """`used` has the names that expressions read, or is None if there are no expressions."""
    for index, component in enumerate(components):
        if used is not None and component.name not in used:
            message = f"no expression uses it, so its failures cost nothing. Use it, as `{component.name}`."
            yield Finding(f"components.{index}.name", message)
        if component.mttr and component.mttr > component.mtbf:
            message = "the repair takes longer than the time between failures. Are the units mixed up?"
            yield Finding(f"components.{index}.mttr", message)
        if funds is None and component.repair_gain != 1:
            yield Finding(f"components.{index}.repair_gain", "it has no effect without a maintenance table.")


def unused_capacity(components: Sequence[Component], *, is_defined: bool) -> Iterator[Finding]:
    message = f"no expression uses it. Read the sum over the working copies as `{CAPACITY}`, or remove it."
    if is_defined:
        message = f'it is not used, since the study defines "{CAPACITY}" itself. Rename that, or remove this.'
    given = [index for index, component in enumerate(components) if component.capacity is not None]
    yield from (Finding(f"components.{index}.capacity", message, is_unused=True) for index in given[:1])


def profile_errors(
    rows: Rows, columns: Collection[str], used: Collection[str], taken: Collection[str]
) -> Iterator[Finding]:
    if not columns:
        yield Finding("profile", "it has no numbers. Give at least one row, or leave the key out.")
    for name in (name for name in columns if name in used):
        if name in taken:
            message = f'a component, parameter, section or status is named "{name}" too. Rename one of them.'
            yield Finding("profile", message)
        for index in [index for index, row in enumerate(rows) if name not in row][:_GAPS_NAMED]:
            yield Finding(f"profile.{index}.{name}", "missing. Give a number, or remove the row.")


def profile_warnings(rows: Rows, columns: Collection[str], used: Collection[str]) -> Iterator[Finding]:
    unused = [name for name in columns if name not in used]
    if len(unused) == len(columns):
        yield Finding(
            "profile", "no expression uses any of its columns. Use one, or remove it.", is_unused=True
        )
        return
    for name in unused:
        is_counter = len(rows) > 1 and (np.diff([row.get(name, np.nan) for row in rows]) == 1).all()
        if not is_counter:
            message = (
                f'no expression uses its column "{name}", and all rows count alike. Use it, or leave it out.'
            )
            yield Finding("profile", message)
