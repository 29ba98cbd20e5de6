"""Checking a whole document, and turning each of its sections into objects."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Annotated, Any

import attrs

from ramopt._errors import InputError, broken, refuse, suggest
from ramopt._interfaces.cost import CostModel
from ramopt._interfaces.goal import Goal
from ramopt._interfaces.model import StateSpaceModel
from ramopt._interfaces.optimizer import Optimizer
from ramopt._interfaces.risk import RiskSet
from ramopt._interfaces.uncertainty import UncertaintySet
from ramopt._interfaces.variables import Variable
from ramopt._plugins.registry import installed
from ramopt._settings.dimensions import upside_down
from ramopt._settings.expressions import Expression
from ramopt._settings.fields import Bounds, field
from ramopt._settings.long_numbers import long_numbers
from ramopt._settings.overrides import read_with
from ramopt._settings.reading import Collector, Reading
from ramopt._settings.shapes import fields_of
from ramopt._study import misfits
from ramopt._study.configuration import Configuration, Simulation
from ramopt._study.decisions import read_decision, read_variables
from ramopt._study.documents import Document
from ramopt._study.labels import Label, labels_of_variables, unused_labels
from ramopt._study.link_misfits import in_another_time_unit, link_misfits, set_in_vain
from ramopt._study.missing_optimizer import MissingOptimizer
from ramopt._units import read_time_unit

_OF_THE_FILE = ("format", "extends")


@attrs.frozen(kw_only=True)
class Sections:
    """The top-level keys of a study."""

    title: str = field("What the study is about. Default: the file's name.", default="Study")
    seed: Annotated[int, Bounds(at_least=0)] = field("Fixes everything that is random.", default=0)
    time_unit: str = field("The unit of every bare time: min, h, d, week, month or y.", default="h")
    currency: str = field('The unit of money, as free text such as "k€". It is only shown.', default="")
    labels: Mapping[str, str | Label] = field(
        "What the report calls metrics, decisions and values, with their units.", default={}
    )
    model: StateSpaceModel = field("How the plant behaves.")
    cost: CostModel | Sequence[CostModel] | None = field(
        "What that costs. Several apply in order.", default=None
    )
    uncertainty: UncertaintySet | None = field("The values that uncertain inputs may take.", default=None)
    links: Mapping[str, Expression] = field(
        "Paths that are set to expressions over paths and metrics.", default={}
    )
    simulation: Simulation | None = field("Judge designs on the model's simulation.", default=None)
    decision: Mapping[str, Any] = field("Today's values of the model's own variables.", default={})
    variables: Mapping[str, Any] = field("More values to search, or narrower ranges, by path.", default={})
    goal: Goal | None = field("What a run strives for.", default=None)
    optimizer: Optimizer | None = field("How a run searches.", default=None)


def read_sections(document: Document) -> tuple[dict[str, Any], list[str], list[str]]:
    """The checked sections, with warnings about how they were written and about what they hold.

    Raises one InputError for all that is wrong.
    """
    reading = Reading(find_component=installed().find, origins=document.origins)
    refuse(map(reading.locate, [*long_numbers(document.data), *long_numbers(document.later)]))
    errors = Collector()
    sections = _read_each(document, reading, errors)
    for finding, is_certain in upside_down(reading):
        (errors.findings if is_certain else reading.warnings).append(finding)
    of_the_text = len(reading.warnings)
    if "model" in sections:
        with errors:
            _read_together(sections, document, reading, errors)
    if isinstance(missing := sections.get("optimizer"), MissingOptimizer):
        (errors.findings if errors.findings else reading.warnings).append(missing.finding)
    refuse(map(reading.locate, errors.findings))
    warnings = [str(reading.locate(warning)) for warning in reading.warnings]
    return sections, [*document.warnings, *warnings[:of_the_text]], warnings[of_the_text:]


def _read_each(document: Document, reading: Reading, errors: Collector) -> dict[str, Any]:
    specs, sections = fields_of(Sections), {}
    reading.time_unit = "h"
    try:
        reading.time_unit = read_time_unit(str(document.data.get("time_unit", "h")))
    except InputError as error:
        errors.findings.extend(error.under("time_unit").findings)
    if "model" not in document.data:
        errors.add("model", 'missing. Add a [model] table; "ramopt example" lists studies to start from.')
    for key, value in document.data.items():
        if key not in specs:
            errors.add(key, _unknown_key(key, specs))
            continue
        if key == "optimizer" and (missing := _missing(value)):
            sections[key] = missing
            continue
        with errors:
            later = {path: new for path, new in document.later.items() if path.startswith(f"{key}.")}
            sections[key] = read_with(specs[key].shape, value, key, later, reading)
    return sections | {"time_unit": reading.time_unit}


def _unknown_key(key: str, known: Iterable[str]) -> str:
    if key in _OF_THE_FILE:
        return "only a study file itself can give this key. Write it there."
    return f"unknown key. {suggest(key, [*known, *_OF_THE_FILE])}"


def _missing(table: Any) -> MissingOptimizer | None:
    if isinstance(table, Mapping) and isinstance(name := table.get("use"), str):
        try:
            installed().find("optimizer", name)
        except InputError as error:
            return MissingOptimizer(table=dict(table), finding=error.findings[0].under("optimizer.use"))
    return None


def _read_together(sections: dict[str, Any], document: Document, reading: Reading, errors: Collector) -> None:
    """What can only be checked against the model. A section that failed is not held against the others."""
    failed = {key for key in document.data if key not in sections}
    configuration = Configuration.of(sections)
    try:
        own = configuration.planning_model.variables()
        for name, variable in own.items():
            if not isinstance(variable, Variable):
                what = f'declares "{name}" as {variable!r}, not as a variable such as Integer'
                raise broken(sections["model"], what)
        configuration.planning_model.metrics()
    except InputError as error:
        raise error.under("model") from None
    with errors:
        sections["decision"] = read_decision(sections.get("decision", {}), own, reading)
    with errors:
        given = sections.get("variables", {})
        readable = {path: item for path, item in given.items() if path.partition(".")[0] not in failed}
        sections["variables"] = read_variables(readable, configuration, reading)
        sections["labels"] = labels_of_variables(readable) | dict(sections.get("labels", {}))
    errors.findings.extend(misfits.time_unit_misfits(sections["model"], "model", sections["time_unit"]))
    if "cost" in failed:
        return
    errors.findings.extend(misfits.cost_misfits(configuration))
    errors.findings.extend(misfits.simulation_misfits(configuration))
    if configuration.links:
        errors.findings.extend(set_in_vain(configuration, document.overridden))
        errors.findings.extend(in_another_time_unit(configuration, reading))
        if wrong := link_misfits(configuration, sections.get("variables", {})):
            errors.findings.extend(wrong)
            return
        configuration = configuration.settled()
    errors.findings.extend(
        list(misfits.uncertainty_misfits(configuration))
        or misfits.unit_misfits(configuration, reading.units_given)
    )
    if (
        not sections.get("goal")
        and "goal" not in failed
        and configuration.uncertainty
        and configuration.uncertainty.paths()
        and not isinstance(configuration.uncertainty, RiskSet)
    ):
        errors.add("goal", 'a worst case needs one. Add [goal] with, say, minimize = "total_cost".')
    if sections.get("goal"):
        errors.findings.extend(
            misfits.goal_misfits(sections["goal"], configuration.metrics, sections["time_unit"])
        )
    if not errors.findings:
        _add_warnings(configuration, sections, document, reading, errors)


def _add_warnings(
    configuration: Configuration,
    sections: Mapping[str, Any],
    document: Document,
    reading: Reading,
    errors: Collector,
) -> None:
    reading.warnings += (
        each.under("variables") for each in misfits.overruled(configuration, sections["variables"])
    )
    reading.warnings += misfits.left_out(configuration.planning_model.variables(), sections["decision"])
    for warning in (
        *misfits.input_warnings(configuration),
        *unused_labels(sections["labels"], configuration),
    ):
        # A key that --set adds and nothing uses is a typo, and the value was meant to count.
        is_typo = warning.at in document.added and warning.is_unused
        (errors.findings if is_typo else reading.warnings).append(warning)
