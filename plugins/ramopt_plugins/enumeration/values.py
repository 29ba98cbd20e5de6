"""The value of each output and status in listed modes, and what may be wrong with it."""

import functools
import operator
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

from ramopt import Expression, Finding, InputError, errors_under
from ramopt_plugins.enumeration.column import Column
from ramopt_plugins.enumeration.logic import MISFIT, Logic, path_of
from ramopt_plugins.enumeration.modes import Array, Modes, describe
from ramopt_plugins.enumeration.row_means import row_means
from ramopt_plugins.enumeration.terms import Formula


@functools.lru_cache(maxsize=1)
def values_in_modes(logic: Logic, modes: Modes) -> dict[str, Array]:
    """Raises InputError for an output that is not a number, or statuses that overlap or leave a gap."""
    if logic.profile:
        values = unchecked_values(logic.with_status_check(), modes)
        misfits = values.pop(MISFIT, np.zeros(1))
        flaws = [misfits != 0, *(~np.isfinite(values[name]) for name, _ in logic.outputs)]
        examples = [modes.failures(int(is_flawed.argmax())) for is_flawed in flaws if is_flawed.any()]
        findings = [
            finding for failures in examples for finding in errors_in_mode(logic, modes.counts, failures)
        ]
    else:
        kept = _kept_for(attrs.evolve(logic, parameters=()), modes) if logic.parameters else None
        values = unchecked_values(logic, modes, kept)
        findings = list(
            _errors(logic, values, lambda mode: f"with {modes.describe(mode, logic.components)} down")
        )
    if findings:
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
    if logic.profile:
        every = range(len(modes.counts))
        means = {}
        for name, formula in logic.formulas().items():
            with errors_under(path_of(name)):
                means[name] = means_in_modes(formula, modes, every, logic.row_count)
        return means
    working = dict(zip(logic.components, _working_copies(modes), strict=True))
    with np.errstate(all="ignore"):
        return {
            name: value.dense() if isinstance(value, Column) else np.full(modes.size, float(value))
            for name, value in logic.apply(working, kept).items()
        }


def means_in_modes(formula: Formula, modes: Modes, components: Sequence[int], row_count: int) -> Array:
    """Over the rows of the profile. `components` has the numbers of those that the modes are made of."""
    working = dict(zip(components, _working_copies(modes), strict=True))
    places = {}
    for axis in formula.axes:
        terms = [weight * working[index] for index, weight in zip(axis.components, axis.weights, strict=True)]
        places[axis] = functools.reduce(operator.add, terms).dense()
    return row_means(formula, places, modes.size, row_count)


def _working_copies(modes: Modes) -> Iterator[Column]:
    for count, (where, failed) in zip(modes.counts, modes.down, strict=True):
        yield Column(modes.size, float(count), (where, count - failed.astype(float)))


def errors_in_mode(logic: Logic, counts: Sequence[int], failures: Mapping[int, int]) -> Iterator[Finding]:
    """What is wrong with these copies down, in any row of the profile."""
    working = {name: counts[index] - failures.get(index, 0) for index, name in enumerate(logic.components)}
    values = {name: np.full(logic.row_count, value, float) for name, value in logic.apply(working).items()}

    def place(row: int) -> str:
        cells = "".join(f" and {name} = {column[row]:.12g}" for name, column in logic.columns.items())
        return f"with {describe(failures, logic.components, counts)} down{cells}"

    return _errors(logic, values, place)


def _errors(logic: Logic, values: Mapping[str, Array], place: Callable[[int], str]) -> Iterator[Finding]:
    for name, _ in logic.outputs:
        if not (finite := np.isfinite(values[name])).all():
            case = int(finite.argmin())
            message = f"{place(case)} it is {values[name][case]}. Guard it with min or max."
            yield Finding(f"outputs.{name}", message)
    if not logic.statuses:
        return
    holding = np.sum([values[f"status.{name}"] for name, _ in logic.statuses], axis=0)
    if holding.min() == 0:
        message = f"they leave a gap: none holds {place(int(holding.argmin()))}. Add a status, or widen one."
        yield Finding("statuses", message)
    if holding.max() > 1:
        case = int(holding.argmax())
        names = " and ".join(name for name, _ in logic.statuses if values[f"status.{name}"][case])
        yield Finding("statuses", f"they overlap: {names} hold {place(case)}. Narrow one of them.")
