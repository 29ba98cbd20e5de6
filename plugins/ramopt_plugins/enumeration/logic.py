"""Sections, statuses and outputs: what the plant does in each mode."""

import functools
from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from ramopt import Expression, Finding, InputError
from ramopt_plugins.enumeration.column import Column
from ramopt_plugins.enumeration.modes import Array, Modes

Named = tuple[tuple[str, Expression], ...]


@attrs.frozen
class Logic:
    """`components` are those that can fail. `steady` has the name and count of each of the others."""

    components: tuple[str, ...]
    sections: Named
    statuses: Named
    outputs: Named
    steady: tuple[tuple[str, int], ...] = ()
    parameters: tuple[tuple[str, float], ...] = ()

    def naming_errors(self) -> Iterator[Finding]:
        known = dict.fromkeys([*self.components, *dict(self.steady)])
        taken = {*known, *dict(self.sections), *(f"status.{name}" for name, _ in self.statuses)}
        for name, _ in self.parameters:
            if name in taken:
                message = "a component, section or status has this name too. Rename one of them."
                yield Finding(f"parameters.{name}", message)
        known |= {name: None for name, _ in self.parameters if name not in taken}
        for name, expression in self.sections:
            if name in known:
                yield Finding(f"sections.{name}", "a component has this name too. Rename one of them.")
            yield from expression.unknown_names(known, f"sections.{name}")
            known[name] = None
        for name, expression in self.statuses:
            yield from expression.unknown_names(known, f"statuses.{name}")
        known |= dict.fromkeys(f"status.{name}" for name, _ in self.statuses)
        for name, expression in self.outputs:
            yield from expression.unknown_names(known, f"outputs.{name}")

    def apply(self, working: Mapping[str, Any], kept: dict[Expression, Any] | None = None) -> dict[str, Any]:
        """Each output and status, by its metric's name, given how many copies of each component work.

        `kept` holds what depends on no parameter, from one call to the next with the same `working`.
        """
        values = {**dict(self.steady), **dict(self.parameters), **working}
        varying = set(dict(self.parameters))

        def value_of(expression: Expression, read_as: str = "") -> Any:
            if kept is None or not varying.isdisjoint(expression.names):
                varying.add(read_as)
                return expression.evaluate(values)
            if expression not in kept:
                kept[expression] = expression.evaluate(values)
                if isinstance(kept[expression], Column):
                    kept[expression].exceptions()  # adds a sum up now, so that every call rounds alike
            return kept[expression]

        for name, expression in self.sections:
            values[name] = value_of(expression, name)
        tests = {f"status.{name}": test for name, test in self.statuses}
        statuses = {name: np.not_equal(value_of(test, name), 0) for name, test in tests.items()}
        values |= statuses
        return {name: value_of(expression) for name, expression in self.outputs} | statuses

    def behind(self, metric: str) -> "Logic":
        """Only the components and expressions on which one output or status depends."""
        outputs = tuple(each for each in self.outputs if each[0] == metric)
        used = {name for _, expression in outputs for name in expression.names} if outputs else {metric}
        statuses = tuple(each for each in self.statuses if f"status.{each[0]}" in used)
        used.update(name for _, test in statuses for name in test.names)
        for name, expression in reversed(self.sections):
            if name in used:
                used.update(expression.names)
        sections = tuple(each for each in self.sections if each[0] in used)
        components = tuple(name for name in self.components if name in used)
        parameters = tuple(each for each in self.parameters if each[0] in used)
        return Logic(components, sections, statuses, outputs, self.steady, parameters)


@functools.lru_cache(maxsize=1)
def values_in_modes(logic: Logic, modes: Modes) -> dict[str, Array]:
    """Raises InputError for an output that is not a number, or statuses that overlap or leave a gap."""
    kept = _kept_for(attrs.evolve(logic, parameters=()), modes) if logic.parameters else None
    values = unchecked_values(logic, modes, kept)
    if findings := [*_undefined_outputs(logic, modes, values), *_status_errors(logic, modes, values)]:
        raise InputError(*findings)
    return values


@functools.lru_cache(maxsize=1)
def _kept_for(logic: Logic, modes: Modes) -> dict[Expression, Any]:
    """One store for all values of the parameters."""
    return {}


def is_condition(values: Array | None) -> bool:
    return values is not None and bool(np.isin(values, (0, 1)).all())


def unchecked_values(
    logic: Logic, modes: Modes, kept: dict[Expression, Any] | None = None
) -> dict[str, Array]:
    working = {
        name: Column(modes.size, float(count), (where, count - failed.astype(float)))
        for name, count, (where, failed) in zip(logic.components, modes.counts, modes.down, strict=True)
    }
    with np.errstate(all="ignore"):
        return {
            name: value.dense() if isinstance(value, Column) else np.full(modes.size, float(value))
            for name, value in logic.apply(working, kept).items()
        }


def _undefined_outputs(logic: Logic, modes: Modes, values: Mapping[str, Array]) -> Iterator[Finding]:
    for name, _ in logic.outputs:
        if not (finite := np.isfinite(values[name])).all():
            mode = int(finite.argmin())
            where = f"with {modes.describe(mode, logic.components)} down"
            yield Finding(f"outputs.{name}", f"{where} it is {values[name][mode]}. Guard it with min or max.")


def _status_errors(logic: Logic, modes: Modes, values: Mapping[str, Array]) -> Iterator[Finding]:
    if not logic.statuses:
        return
    holding = np.sum([values[f"status.{name}"] for name, _ in logic.statuses], axis=0)
    if holding.min() == 0:
        down = modes.describe(int(holding.argmin()), logic.components)
        yield Finding(
            "statuses", f"they leave a gap: none holds with {down} down. Add a status, or widen one."
        )
    if holding.max() > 1:
        mode = int(holding.argmax())
        names = " and ".join(name for name, _ in logic.statuses if values[f"status.{name}"][mode])
        down = modes.describe(mode, logic.components)
        yield Finding("statuses", f"they overlap: {names} hold with {down} down. Narrow one of them.")
