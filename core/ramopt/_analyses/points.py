"""One study at many points, over the workers and through the journal."""

import contextlib
import functools
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs

from ramopt._analyses.evaluate import evaluate
from ramopt._analyses.run import run
from ramopt._answer import Answer, half_widths
from ramopt._errors import InputError, format_names
from ramopt._functions.stored_data import told_apart
from ramopt._interfaces.risk import RiskSet
from ramopt._interfaces.search import Progress
from ramopt._problem.judge import Judge
from ramopt._search.journal import Journal
from ramopt._search.running import Means
from ramopt._settings.writing import to_plain
from ramopt._study.configuration import DECISION, is_path
from ramopt._study.definition import Definition

_FILE = re.compile(r"\.[A-Za-z]{3,4}(#.*)?$")
_MOST_NAMED = 6


@attrs.frozen
class Point:
    """Where its values name a file, `loaded` is the study after reading that file here."""

    values: Mapping[str, Any]
    loaded: Definition | None = None

    @classmethod
    def of(cls, study: Definition, values: Mapping[str, Any]) -> "Point":
        """A worker may not have the file, and a journal must notice if it changes."""
        if any(isinstance(each, str | os.PathLike) and _FILE.search(str(each)) for each in values.values()):
            with contextlib.suppress(InputError):  # it fails again when it is judged, and is marked then
                return cls(values, study.with_values(values))
        return cls(values)

    @property
    def key(self) -> Any:
        values = to_plain(told_apart(self.values), keep=lambda _, members: told_apart(members))
        return [values, self.loaded.to_dict()] if self.loaded else values


@attrs.frozen(kw_only=True)
class PointWork:
    """What is done at each point. An outcome is plain data, as the journal holds it."""

    study: Definition
    optimize: bool = False
    with_extras: bool = True
    journal: Journal = attrs.Factory(Journal)

    def at_all(self, values: Sequence[Mapping[str, Any]], means: Means) -> tuple[list[dict[str, Any]], bool]:
        """The outcomes in order, and whether Ctrl-C cut them short."""
        points = [Point.of(self.study, each) for each in values]
        keys = [point.key for point in points]
        stored = [self.journal.recall(key) for key in keys]
        waiting = [point for point, entry in zip(points, stored, strict=True) if entry is None]
        fresh = means.workers.map(functools.partial(_at_each, self), waiting)
        outcomes: list[dict[str, Any]] = []
        try:
            for key, entry in zip(keys, stored, strict=True):
                outcomes.append(entry or next(fresh))
                if entry is None and "error" not in outcomes[-1]:
                    self.journal.write(key, outcomes[-1])
                if means.on_progress:
                    means.on_progress(Progress(len(outcomes), None, f"{len(points)} points"))
        except KeyboardInterrupt:
            return outcomes, True
        return outcomes, False

    def at(self, point: Point) -> dict[str, Any]:
        changed, values = point.loaded or self.study.with_values(point.values), point.values
        if self.optimize:
            within = Journal() if point.loaded else self.journal.within(point.key)
            answer = run(_held(changed, values), Means(open_journal=lambda: within))
        else:
            answer = evaluate(changed, {}, with_tables=False, with_extras=self.with_extras)
        if answer.interrupted:
            raise KeyboardInterrupt
        read = Judge.of(changed).todays_value
        shown = {path: read(path) if is_path(path) and not point.loaded else x for path, x in values.items()}
        return {
            "values": to_plain(shown),
            "status": answer.status,
            "metrics": to_plain(answer.metrics),
            "decided": {
                path: x for path, x in answer.solution.items() if self.optimize and path not in values
            },
            "evaluations": answer.evaluations,
            "warnings": answer.warnings,
            **({"intervals": answer.intervals} if answer.intervals else {}),
            **({"errors": errors} if (errors := _errors_of(answer, changed)) else {}),
        }


def _errors_of(answer: Answer, study: Definition) -> dict[str, float]:
    is_risk = isinstance(study.sections.uncertainty, RiskSet)
    widths = half_widths(answer.intervals or {}, answer.tables if is_risk else {})
    return {name: width for name, width in widths.items() if width}


def widest_of(by_point: Iterable[Mapping[str, float]]) -> dict[str, float]:
    """Each metric's largest half-width at any point."""
    widest: dict[str, float] = {}
    for of_point in by_point:
        for name, half_width in of_point.items():
            widest[name] = max(widest.get(name, 0.0), half_width)
    return widest


def noise_warnings(intervals: Iterable[Mapping[str, Sequence[float]] | None]) -> list[str]:
    """For a table that shows simulated values without their intervals, which come by point."""
    widest = widest_of(half_widths(of_point or {}, {}) for of_point in intervals)
    named = format_names((f"{name} ± {half_width:.2g}" for name, half_width in widest.items()), _MOST_NAMED)
    warning = (
        f"The table rests on random histories. The widest 95 % intervals are {named}. "
        "A smaller difference may be luck. Raise histories if that matters."
    )
    return [warning] if widest else []


def _at_each(work: PointWork, points: Sequence[Point]) -> list[dict[str, Any]]:
    return [_outcome_or_failure(work, point) for point in points]


def _outcome_or_failure(work: PointWork, point: Point) -> dict[str, Any]:
    try:
        return work.at(point)
    except Exception as error:
        is_fault = not isinstance(error, InputError)
        reason = f"a fault in the code, {type(error).__name__}: {error}" if is_fault else str(error)
        failure = {
            "values": to_plain(point.values),
            "status": "failed",
            "error": reason,
            "is_fault": is_fault,
        }
        return failure | {"metrics": {}, "decided": {}, "evaluations": 0, "warnings": []}


def _held(study: Definition, values: Mapping[str, Any]) -> Definition:
    """The study with the swept values kept out of the search."""
    variables = {path: each for path, each in study.sections.variables.items() if path not in values}
    fixed = {path: {"choices": [value]} for path, value in values.items() if path.startswith(DECISION)}
    return Definition.of(attrs.evolve(study.sections, variables=variables | fixed), study.source)
