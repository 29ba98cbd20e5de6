"""The words and units of an answer's metrics and paths, so that its report needs no plugin."""

import contextlib
from collections import Counter
from collections.abc import Iterator
from typing import Any

from ramopt._analyses.path_words import PathWords, path_words
from ramopt._answer import Answer
from ramopt._errors import InputError
from ramopt._interfaces.metrics import Metric
from ramopt._interfaces.variables import Variable
from ramopt._study.configuration import DECISION, Configuration, is_path
from ramopt._study.definition import Definition
from ramopt._study.labels import Label
from ramopt._text import in_words

Entry = dict[str, Any]

_UNITS_OF_KINDS = {"duration": "{time}", "money": "{currency}"}
_MOST_ROWS = 400  # as many as a report shows


def labels_of(study: Definition, answer: Answer) -> dict[str, Entry]:
    """The study's own words, else the plugin's, else the identifier in words."""
    configuration = study.configuration
    tolerances = _tolerances(configuration)
    entries = _of_paths(configuration, list(dict.fromkeys(filter(is_path, _named(answer)))))
    entries |= {
        name: _of_metric(name, metric, tolerances[name]) | answer.labels.get(name, {})
        for name, metric in configuration.metrics.items()
    }
    for name, given in study.sections.labels.items():
        own = Label(label=given) if isinstance(given, str) else given
        if name in entries:
            entries[name]["label"] = (own.label or "").strip() or entries[name]["label"]
            entries[name]["unit"] = entries[name]["unit"] if own.unit is None else own.unit
    _tell_apart({name: entries[name] for name in configuration.metrics})
    _tell_apart({name: entry for name, entry in entries.items() if name not in configuration.metrics})
    return entries


def _tell_apart(entries: dict[str, Entry]) -> None:
    """Those that would read the same get their identifiers too."""
    uses = Counter((entry["label"], entry["unit"]) for entry in entries.values())
    for name, entry in entries.items():
        if uses[entry["label"], entry["unit"]] > 1:
            entry["label"] += f" [{name}]"


def _named(answer: Answer) -> Iterator[str]:
    """Whatever may be a path."""
    yield from ("model.horizon", *answer.solution, *(answer.worst_case or ()))
    for rows in answer.tables.values():
        yield from (column for row in rows[:1] for column in row)
    for table, column in (("sensitivity", "input"), ("links", "path")):
        yield from (str(row.get(column)) for row in answer.tables.get(table, [])[:_MOST_ROWS])
    for row in answer.tables.get("sweep", ()):  # a point that failed lacks its decisions
        yield from row


def _of_metric(name: str, metric: Metric, tolerance: float) -> Entry:
    entry: Entry = {
        "label": str(metric.label).strip() or in_words(name),
        "unit": str(metric.unit) or _UNITS_OF_KINDS.get(metric.kind, ""),
        "kind": metric.kind,
    }
    if tolerance:
        entry["tolerance"] = float(tolerance)
    if metric.internal:
        entry["internal"] = True
    return entry


def _tolerances(configuration: Configuration) -> dict[str, float]:
    """A cost is no more exact than the metrics that it is made from."""
    tolerances = {name: metric.tolerance for name, metric in configuration.metrics.items()}
    if any(tolerances.values()):
        for cost in configuration.costs.values():
            inherited = max((tolerances.get(name, 0.0) for name in cost.needs()), default=0.0)
            tolerances |= {name: max(tolerances[name], inherited) for name in cost.metrics()}
    return tolerances


def _of_paths(configuration: Configuration, paths: list[str]) -> dict[str, Entry]:
    variables = configuration.planning_model.variables()
    entries: dict[str, Entry] = {}
    walked: dict[str, PathWords] = {}
    for path in paths:
        if not path.startswith(DECISION):
            with contextlib.suppress(InputError):  # a sweep may vary what the study itself lacks
                walked[path] = path_words(configuration, path)
        elif (name := path.removeprefix(DECISION)) in variables:
            entries[path] = _of_decision(name, variables[name])
    uses = Counter(words.short for words in walked.values())
    for path, words in walked.items():
        entries[path] = {"label": words.short if uses[words.short] == 1 else words.whole, "unit": words.unit}
    return entries


def _of_decision(name: str, variable: Variable) -> Entry:
    unit = variable.unit or ("{time}" if variable.is_duration else "")
    return {"label": variable.label.strip() or in_words(name), "unit": unit}
