"""The fits as a model's table of equipment."""

import keyword
import re
import warnings
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

import ramopt
from ramopt import InputError, errors_under
from ramopt_plugins.lives.groups import label_of
from ramopt_plugins.lives.quantities import Failing

_OF_STAGES = ("stage", "unit", "cost", "mode", "mtbf", "mttr")
COLUMNS = {
    "kronecker-ctmc": _OF_STAGES,
    "production-system": (*_OF_STAGES, "shape", "repair_sigma"),
    "state-enumeration": ("name", "mtbf", "mttr"),
}


@attrs.frozen(kw_only=True, eq=False)
class Place:
    """A row of the table: one mode of one candidate unit."""

    failing: Failing
    stage: str
    unit: str
    name: str


def places_of(failings: Sequence[Failing], candidates: int | Mapping[str, int]) -> list[Place]:
    """Each group is a stage of identical units."""
    places: list[Place] = []
    counts = by_group("candidates", candidates, failings, whole_units=True)
    for group in dict.fromkeys(failing.group for failing in failings):
        modes = [failing for failing in failings if failing.group == group]
        count = 1 if counts[modes[0]] is None else counts[modes[0]]
        if not isinstance(count, int) or count < 1:
            raise InputError(f"candidates: {count} is not a whole number of at least 1.")
        stage = label_of(group)
        for unit in [f"{stage}_{number + 1}" for number in range(count)] if count > 1 else [stage]:
            for failing in modes:
                name = _identifier(f"{unit}_{failing.mode}", {place.name for place in places})
                places.append(Place(failing=failing, stage=stage, unit=unit, name=name))
    return places


def equipment_rows(
    places: Sequence[Place],
    model: str | None,
    cost: float | Mapping[str, float] | None,
    mttr: float | str | Mapping[str, float | str] | None,
    time_unit: str,
) -> list[dict[str, Any]]:
    failings, columns = list(dict.fromkeys(place.failing for place in places)), columns_for(model)
    if cost is not None and "cost" not in columns:
        raise InputError(f"cost: the table of {model} has no such column. Leave it out.")
    costs = _costs(places, failings, cost) if "cost" in columns else {}
    repair_times = _repair_times(failings, mttr, time_unit)
    rows = [
        {
            "name": place.name,
            "stage": place.stage,
            "unit": place.unit,
            "cost": costs.get(place.failing),
            "mode": place.failing.mode or None,
            "mtbf": place.failing.life.mean,
            "shape": place.failing.life.shape,
            "mttr": repair_times[place.failing],
            "repair_sigma": place.failing.repair_sigma,
        }
        for place in places
    ]
    kept = [key for key in rows[0] if key in columns and (key == "mttr" or _is_filled(rows, key))]
    return [{headed(key, time_unit): rounded(row[key]) for key in kept} for row in rows]


def columns_for(model: str | None) -> set[str]:
    if model is not None and model not in COLUMNS:
        raise InputError(f'model: there is no table for "{model}". {ramopt.suggest(model, COLUMNS)}')
    return {column for name, columns in COLUMNS.items() if model in (name, None) for column in columns}


def headed(key: str, time_unit: str) -> str:
    return f"{key} ({time_unit})" if key.endswith(("mtbf", "mttr")) else key


def rounded(value: Any) -> Any:
    """Without the digits that only the search's rounding gave."""
    return float(f"{value:.9g}") if isinstance(value, float) else value


def by_group(
    what: str, given: Any, failings: Sequence[Failing], *, whole_units: bool = False
) -> dict[Failing, Any]:
    """What the user gave for each failure mode, or None. In a mapping, "" stands for the rest."""
    values = given if isinstance(given, Mapping) else {"": given}
    names = {
        failing: [*([] if whole_units else [failing.label]), label_of(failing.group)] for failing in failings
    }
    known = dict.fromkeys(name for own in names.values() for name in own)
    for name in values:
        if name and name not in known:
            raise InputError(f'{what}: there is no group "{name}". {ramopt.suggest(name, known)}')
    return {
        failing: next((values[n] for n in (*names[failing], "") if n in values), None) for failing in failings
    }


def _costs(places: Sequence[Place], failings: Sequence[Failing], cost: Any) -> dict[Failing, float]:
    costs = by_group("cost", cost, failings, whole_units=True)
    for value in costs.values():
        if value is not None and not (isinstance(value, int | float) and 0 <= value < float("inf")):
            raise InputError(f"cost: {value} is not a number of at least 0.")
    lacking = [place for place in places if costs[place.failing] is None]
    if spare := next((place for place in lacking if place.unit != place.stage), None):
        raise InputError(
            f'"{spare.stage}" has several candidates but no cost, so spares would be free. '
            f'Add --cost "{spare.stage}=AMOUNT".'
        )
    if stages := ", ".join(dict.fromkeys(place.stage for place in lacking)):
        warnings.warn(f"{stages}: no cost is known, so the table has 0. Give one with --cost.", stacklevel=2)
    return {failing: value or 0 for failing, value in costs.items()}


def _repair_times(failings: Sequence[Failing], mttr: Any, time_unit: str) -> dict[Failing, float | None]:
    times: dict[Failing, float | None] = {}
    for failing, given in by_group("mttr", mttr, failings).items():
        with errors_under("mttr"):
            times[failing] = None if given is None else ramopt.read_duration(given, time_unit=time_unit)
        if failing.repair is None and time_unit != "h" and str(given).strip()[-1:].isdigit():
            message = (
                f'mttr: {given} has no unit, so it is {given} {time_unit}. For hours, write "{given} h".'
            )
            warnings.warn(message, stacklevel=2)
        if failing.repair is not None:
            if given is not None:
                message = "its mttr comes from the log, and not from the one given."
                warnings.warn(f"{failing.label}: {message}", stacklevel=2)
            times[failing] = failing.repair.mean
    if lacking := ", ".join(failing.label for failing, time in times.items() if time is None):
        message = "no repair time is known, so mttr is left empty and no model will take the table yet."
        warnings.warn(f'{lacking}: {message} Give one, as in --mttr "8 h".', stacklevel=2)
    return times


def _is_filled(rows: Sequence[Mapping[str, Any]], key: str) -> bool:
    return any(row[key] is not None for row in rows)


def _identifier(text: str, taken: set[str]) -> str:
    """A name that expressions can hold."""
    name = re.sub(r"\W+", "_", text).strip("_")
    name = name if name.isidentifier() and not keyword.iskeyword(name) else f"unit_{name}"
    while name in taken:
        name += "_"
    return name
