"""The optimizers of a comparison: their labels, their budgets, and whether they fit."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

import attrs

from ramopt._errors import Finding, InputError, refuse
from ramopt._interfaces.optimizer import Optimizer
from ramopt._plugins.registry import installed
from ramopt._search.planning import plan_search
from ramopt._settings.reading import Collector, Reading
from ramopt._settings.shapes import fields_of, shape_of
from ramopt._settings.writing import to_plain
from ramopt._study.definition import Definition
from ramopt._text import show

Named = Optimizer | str | Mapping[str, Any]
BUDGET = "evaluations"


@attrs.frozen
class Entrant:
    label: str
    optimizer: Optimizer
    misfit: str | None = None

    @property
    def own_budget(self) -> int | None:
        """Its setting `evaluations`, by which it may plan its search, as annealing plans its cooling."""
        budget = getattr(self.optimizer, BUDGET, None)
        return budget if BUDGET in fields_of(type(self.optimizer)) and isinstance(budget, int) else None

    @property
    def has_chosen_budget(self) -> bool:
        return self.own_budget is not None and BUDGET in _chosen_settings(self.optimizer)

    def with_budget(self, budget: int) -> "Entrant":
        if self.own_budget is None:
            return self
        changes: dict[str, Any] = {BUDGET: budget}
        return attrs.evolve(self, optimizer=attrs.evolve(self.optimizer, **changes))

    def on(self, study: Definition) -> Definition:
        return study.with_values({"optimizer": self.optimizer})


def read_entrants(
    study: Definition, given: Iterable[Named] | Mapping[str, Named], budget: int | None
) -> list[Entrant]:
    """A slip in a name or a setting is refused. An optimizer that does not fit the study is only marked."""
    entrants, errors = [], Collector()
    if isinstance(given, str | Optimizer) or (isinstance(given, Mapping) and "use" in given):
        given = [given]
    labelled = given.items() if isinstance(given, Mapping) else ((None, each) for each in given)
    for index, (label, named) in enumerate(labelled):
        with errors:
            optimizer = _read(named, study, f"optimizers.{index if label is None else label}")
            entrants.append(Entrant(_label(optimizer, study) if label is None else str(label), optimizer))
    errors.raise_any()
    refuse(_unfit_labels([entrant.label for entrant in entrants]))
    return [_checked(entrant, study, budget) for entrant in entrants]


def _read(named: Named, study: Definition, at: str) -> Optimizer:
    reading = Reading(find_component=installed().find, time_unit=study.sections.time_unit)
    table = {"use": named} if isinstance(named, str) else named
    optimizer: Optimizer = shape_of(Optimizer).read(table, at, reading)
    inner = _inner_of(study)
    # As with --optimizer, the study's inner optimizer goes on finding the model's own decisions.
    return attrs.evolve(optimizer, inner=inner) if inner and optimizer.inner is None else optimizer


def _inner_of(study: Definition) -> Optimizer | None:
    return study.sections.optimizer.inner if study.sections.optimizer else None


def _label(optimizer: Optimizer, study: Definition) -> str:
    settings = _chosen_settings(optimizer)
    if optimizer.inner == _inner_of(study):
        settings.pop("inner", None)
    return " ".join([installed().name_of(type(optimizer)), *(f"{k}={show(v)}" for k, v in settings.items())])


def _chosen_settings(optimizer: Optimizer) -> dict[str, Any]:
    chosen = {}
    for key, spec in fields_of(type(optimizer)).items():
        default: Any = spec.attribute.default
        if hasattr(default, "factory"):
            default = default.factory(optimizer) if default.takes_self else default.factory()
        value = to_plain(getattr(optimizer, spec.attribute.name), installed().name_of)
        if value != to_plain(default, installed().name_of):
            chosen[key] = value
    return chosen


def _unfit_labels(labels: list[str]) -> Iterator[Finding]:
    if not labels:
        yield Finding("optimizers", 'there are none. Name some; "ramopt plugins" lists them.')
    for label in dict.fromkeys(label for label in labels if labels.count(label) > 1):
        yield Finding("optimizers", f'"{label}" is there twice. Keep one.')


def _checked(entrant: Entrant, study: Definition, budget: int | None) -> Entrant:
    try:
        budgeted = entrant if budget is None else entrant.with_budget(budget)
        plan_search(budgeted.on(study))
    except InputError as error:
        return attrs.evolve(entrant, misfit=" ".join(finding.message for finding in error.findings))
    return entrant
