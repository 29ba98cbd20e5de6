"""Whether the parts of a study fit each other. It is all checked before any work."""

import contextlib
import inspect
from collections.abc import Collection, Iterable, Iterator, Mapping

import attrs

from ramopt._errors import Finding, InputError, format_names, suggest
from ramopt._interfaces.goal import Goal
from ramopt._interfaces.metrics import Metric
from ramopt._interfaces.model import StateSpaceModel
from ramopt._interfaces.noisy import Noisy
from ramopt._interfaces.protocols import HasRandomQuantities, Simulates
from ramopt._interfaces.risk import RiskSet
from ramopt._interfaces.variables import Variable
from ramopt._settings.paths import real_numbers
from ramopt._settings.shapes import Record
from ramopt._study.configuration import DECISION, Configuration, is_path
from ramopt._study.risk_misfits import law_misfits, risk_warnings
from ramopt._units import Dimension, convert

_RECIPROCAL = {Dimension.DURATION: Dimension.RATE, Dimension.RATE: Dimension.DURATION}


def cost_misfits(configuration: Configuration) -> Iterator[Finding]:
    of_model = {name for name, metric in configuration.planning_model.metrics().items() if not metric.yields}
    available = {**configuration.planning_model.metrics(), **configuration.extras}
    for at, cost in configuration.costs.items():
        for name in cost.needs():
            if name in available:
                continue
            if not is_path(name):
                reason = f'it needs the metric "{name}", which the model does not give.'
                yield Finding(
                    at, f"{reason} A cost that reads the model's own would fit. {suggest(name, available)}"
                )
            elif problem := why_not_a_number(name, configuration):
                yield Finding(at, f'it needs "{name}": {problem}')
        for name in of_model & cost.metrics().keys():
            yield Finding(at, f'the model already gives a metric "{name}". Choose another name.')
        available.update(cost.metrics())


def simulation_misfits(configuration: Configuration) -> Iterator[Finding]:
    if configuration.simulation is None:
        return
    if not any(isinstance(step.model, Simulates) for step in configuration.steps.values()):
        yield Finding("simulation", "the model has no simulation. Remove this table.")
    elif isinstance(configuration.model, Noisy):
        yield Finding(
            "simulation", "the model is always simulated. Remove this table, and set model.histories."
        )


def uncertainty_misfits(configuration: Configuration) -> Iterator[Finding]:
    if (uncertainty := configuration.uncertainty) is None:
        return
    yield from _path_misfits(configuration, uncertainty.paths())
    if uncertainty.tail_probability() is None and not uncertainty.paths():
        yield Finding("uncertainty", "nothing is uncertain. Say what is, or remove this table.")
    is_random = any(isinstance(step.model, HasRandomQuantities) for step in configuration.steps.values())
    if uncertainty.tail_probability() is not None and not is_random:
        yield Finding("uncertainty", "the model has no random quantities to bound. Name uncertain paths.")


def _path_misfits(configuration: Configuration, uncertain: Collection[str]) -> list[Finding]:
    findings = []
    for path in uncertain:
        if not path.startswith(("model.", "cost.")):
            findings.append(
                Finding("uncertainty", f'"{path}" is not a value of the model or the cost. Name one that is.')
            )
        elif problem := why_not_a_number(path, configuration):
            findings.append(Finding("uncertainty", f'"{path}": {problem}'))
    try:
        findings = findings or list(law_misfits(configuration))
        return findings or ([] if configuration.scenarios else [Finding("uncertainty", "the set is empty.")])
    except InputError as error:
        return list(error.findings)


def overruled(configuration: Configuration, varied: Iterable[str]) -> Iterator[Finding]:
    """Values that are varied in vain, because every scenario sets them to a number of its own."""
    if (uncertainty := configuration.uncertainty) is None:
        return
    nominal = {path: configuration.value_at(path) for path in uncertainty.paths()}
    for path in [path for path in varied if path in nominal]:
        moved = nominal | {path: 1.000001 * nominal[path] or 1e-9}
        with contextlib.suppress(InputError):
            if list(uncertainty.scenarios(moved)) == list(uncertainty.scenarios(nominal)):
                mend = (
                    "Vary the set instead."
                    if isinstance(uncertainty, RiskSet)
                    else "Make its interval relative."
                )
                yield Finding(
                    path, f"the uncertainty set overrules this value, so varying it does nothing. {mend}"
                )


def _outside_the_set(configuration: Configuration) -> Iterator[Finding]:
    for path in configuration.uncertainty.paths() if configuration.uncertainty else ():
        taken, value = [each[path] for each, _ in configuration.scenarios], configuration.value_at(path)
        if min(taken) < max(taken) and not min(taken) <= value <= max(taken):
            span = f"{min(taken):g} to {max(taken):g}"
            yield Finding(
                "uncertainty", f"{path} is {value:g} in the study, but {span} in the set. Check the units."
            )


def unit_misfits(configuration: Configuration, units_given: Mapping[str, Dimension]) -> Iterator[Finding]:
    """A set takes any unit, not knowing its paths. So a rate where a duration belongs is caught here."""
    uncertain = configuration.uncertain_paths
    for at, given in units_given.items() if uncertain else ():
        path = max((path for path in uncertain if f".{path}." in f"{at}."), key=len, default=None)
        if not at.startswith("uncertainty.") or (path is None and not at.endswith(".probability")):
            continue
        wanted = configuration.dimension_at(path) if path else None
        kind = wanted.value if wanted else "plain number"
        if given is Dimension.EITHER:
            if wanted is not None:
                yield Finding(at, f'this is not a time unit, but {path} is a {kind}. Write one such as "h".')
        # The rate of an exponential law is the reciprocal of the values that it gives.
        elif at.endswith(f".{path}.rate") and wanted in _RECIPROCAL:
            if given is wanted:
                reason = f"{path} is a {kind}, and a law's rate is 1 / its mean"
                yield Finding(
                    at, f"{reason}, so a {_RECIPROCAL[given].value} belongs here. Correct the unit."
                )
        elif wanted not in (given, Dimension.EITHER):
            yield Finding(
                at, f"this is a {given.value}, but {path or 'a probability'} is a {kind}. Correct the unit."
            )


def goal_misfits(goal: Goal, metrics: Mapping[str, Metric], time_unit: str) -> Iterator[Finding]:
    named = [(term.metric, "minimize" if term.sign > 0 else "maximize") for term in goal.objectives]
    for index, constraint in enumerate(goal.constraints(time_unit)):
        named.append((constraint.metric, f"subject_to.{index}"))
        kind = metrics.get(constraint.metric, Metric()).kind
        if constraint.has_time_unit and kind not in ("duration", "number"):
            message = f'"{constraint.metric}" is not a duration. Leave out the unit.'
            yield Finding(f"goal.subject_to.{index}", message)
    for name, key in named:
        if name not in metrics:
            yield Finding(f"goal.{key}", f'there is no metric "{name}". {suggest(name, metrics)}')


def time_unit_misfits(value: object, at: str, time_unit: str) -> Iterator[Finding]:
    """A model made in Python, also within another, may have read a file before it had a study."""
    if inspect.ismethod(errors := getattr(value, "time_unit_errors", None)):
        yield from (each.under(at) for each in errors(convert(1, "h", Dimension.DURATION, time_unit)))
    members = Record(type(value)).members(value) if attrs.has(type(value)) else value
    for key, member in members.items() if isinstance(members, Mapping) else ():
        if isinstance(member, StateSpaceModel | Mapping):
            yield from time_unit_misfits(member, f"{at}.{key}", time_unit)


def input_warnings(configuration: Configuration) -> Iterator[Finding]:
    model = configuration.planning_model
    own = (finding.under("model") for finding in model.input_warnings())
    replaced = configuration.order.staged if configuration.links else ()
    yield from (finding for finding in own if finding.at not in configuration.links.keys() & replaced)
    yield from _outside_the_set(configuration)
    yield from risk_warnings(configuration)
    of_model = model.metrics()
    available, yielding = set(of_model), {name for name, metric in of_model.items() if metric.yields}
    for at, cost in configuration.costs.items():
        yield from (finding.under(at) for finding in cost.input_warnings(available))
        for name in sorted((available & cost.metrics().keys()) - set(cost.needs()) - yielding):
            yield Finding(
                at, f'its "{name}" replaces that of an earlier cost. To add them up, end with a formula.'
            )
        yielding -= cost.metrics().keys()
        available.update(cost.metrics())


def left_out(own: Mapping[str, Variable], given: Collection[str]) -> Iterator[Finding]:
    """The decisions whose defaults may mislead, with one warning for all that have the same reason."""
    by_reason: dict[str, list[str]] = {}
    for name, variable in own.items():
        if variable.default_warning and name not in given:
            by_reason.setdefault(variable.default_warning, []).append(name)
    for reason, names in by_reason.items():
        yield Finding("decision", f"none is given for {format_names(names, 3)}. {reason}")


def why_not_a_number(path: str, configuration: Configuration) -> str | None:
    if path.startswith(DECISION):
        own, name = configuration.planning_model.variables(), path.removeprefix(DECISION)
        if name not in own:
            return f"the model has no such decision. {suggest(name, own)}"
        value = own[name].default_value()
    else:
        try:
            value = configuration.value_at(path)
        except InputError as error:
            return error.findings[0].message
    if isinstance(value, int | float):
        return None
    below = real_numbers(Record(type(value)), value, path) if attrs.has(type(value)) else ()
    example = next((f', such as "{each}"' for each, _ in below), "")
    return f"this is not a number. Name a path that holds one{example}."
