"""The rows of the sheet gathered into units and stages, each with the one value of every rule."""

import functools
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs

from ramopt import Finding, Subset
from ramopt_plugins.production.sheet import Row, Rules

_OF_A_STAGE = ("need", "standby", "crews", "max_units", "start_failure", "common_cause")
_OF_A_UNIT = ("capacity", "preventive_interval", "preventive_time", "preventive_waits")

Rows = Mapping[int, Row]  # by their places in the sheet


@attrs.frozen
class Given:
    """A rule's value, and the path at which it is written."""

    value: Any
    at: str


@attrs.frozen
class _Ruled:
    name: str
    rows: Rows
    given: Mapping[str, Sequence[Given]]

    def rule(self, key: str, default: Any = None) -> Any:
        return self.given[key][0].value if self.given[key] else default

    def place_of(self, key: str) -> str:
        """Where a rule is given, or else where it could be."""
        return self.given[key][0].at if self.given[key] else f"equipment.{min(self.rows)}.{key}"

    def contradictions(self) -> Iterator[Finding]:
        for key, given in self.given.items():
            if other := next((each for each in given if each.value != given[0].value), None):
                where = "in [model.stages]" if given[0].at.startswith("stages.") else "on an earlier row"
                values = f"{_spelt(other.value)} here, but {_spelt(given[0].value)} {where}"
                yield Finding(other.at, f'the {key} of "{self.name}" is {values}. Give it once.')


@attrs.frozen
class Unit(_Ruled):
    @property
    def first_row(self) -> Row:
        return self.rows[min(self.rows)]

    @property
    def copies(self) -> int:
        return max(row.copies or 1 for row in self.rows.values())


@attrs.frozen
class Stage(_Ruled):
    units: Mapping[str, Unit]

    @property
    def need(self) -> int:
        return int(self.rule("need", 1))

    @property
    def most_units(self) -> int:
        offered = sum(unit.copies for unit in self.units.values())
        return int(min(offered, self.rule("max_units", offered)))

    @property
    def has_capacities(self) -> bool:
        return any(unit.given["capacity"] for unit in self.units.values())

    @property
    def capacities(self) -> dict[str, float]:
        return {name: unit.rule("capacity") for name, unit in self.units.items() if unit.given["capacity"]}

    def choices(self, installed: str) -> Subset:
        copies = tuple(unit.copies for unit in self.units.values())
        return _choices(self.name, tuple(self.units), copies, self.need, self.rule("max_units"), installed)

    def full_output(self, chosen: Sequence[str]) -> float:
        """What it gives with every unit healthy."""
        running = [self.units[name] for name in chosen[: self.need]]
        return float(sum(unit.rule("capacity") for unit in running)) if self.has_capacities else 1.0


@functools.lru_cache(maxsize=4096)  # a search builds the model anew for each value that it tries
def _choices(
    stage: str,
    units: tuple[str, ...],
    copies: tuple[int, ...],
    need: int,
    max_units: int | None,
    installed: str,
) -> Subset:
    offered = tuple(name for name, count in zip(units, copies, strict=True) for _ in range(count))
    default = offered[: need if installed == "needed" else max_units]
    is_cut = installed == "all" and len(default) < len(offered)
    warning = "So only the first max_units are installed. Name the units in [decision]." if is_cut else ""
    return Subset(
        items=units,
        copies=copies if len(offered) > len(units) else (),
        min_size=need,
        max_size=max_units,
        default=default,
        default_warning=warning,
        is_held=True,
        label=f"Units for {stage.replace('_', ' ')}",
    )


def gather(equipment: Sequence[Row], rules: Mapping[str, Rules]) -> dict[str, Stage]:
    stages = {}
    for name, rows in _grouped(dict(enumerate(equipment)), "stage").items():
        units = {
            unit: Unit(unit, own, _given(_OF_A_UNIT, own, name, rules.get(name)))
            for unit, own in _grouped(rows, "unit").items()
        }
        stages[name] = Stage(name, rows, _given(_OF_A_STAGE, rows, name, rules.get(name)), units)
    return stages


def copy_numbers(installed: Sequence[Unit]) -> list[int]:
    """Which copy of its row each unit is, counted from 1. Copies stand side by side."""
    numbers: list[int] = []
    for at, unit in enumerate(installed):
        numbers.append(numbers[-1] + 1 if at and unit is installed[at - 1] else 1)
    return numbers


def _grouped(rows: Rows, key: str) -> Mapping[str, Rows]:
    groups: defaultdict[str, dict[int, Row]] = defaultdict(dict)
    for index, row in rows.items():
        groups[getattr(row, key)][index] = row
    return groups


def _given(keys: Sequence[str], rows: Rows, stage: str, rules: Rules | None) -> dict[str, list[Given]]:
    places = {f"stages.{stage}": rules, **{f"equipment.{index}": row for index, row in rows.items()}}
    return {
        key: [
            Given(value, f"{at}.{key}")
            for at, place in places.items()
            if (value := getattr(place, key, None)) is not None
        ]
        for key in keys
    }


def _spelt(value: float) -> str:
    return str(value).lower() if isinstance(value, bool) else f"{value:.12g}"
