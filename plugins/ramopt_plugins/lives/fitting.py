"""`fit_life`: from a table of lives or a log to laws."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import attrs

import ramopt
from ramopt import InputError
from ramopt_plugins.lives.basis import Basis
from ramopt_plugins.lives.choosing import REPAIR_LAWS
from ramopt_plugins.lives.family import USUAL_LAWS, Family, family_of
from ramopt_plugins.lives.groups import Group, bound_row, fit_group, label_of
from ramopt_plugins.lives.logs import LogOptions, analyse_log
from ramopt_plugins.lives.result import LifeFit
from ramopt_plugins.lives.sample import Sample
from ramopt_plugins.lives.sources import Outline, outline_of
from ramopt_plugins.lives.spellings import spelt_alike
from ramopt_plugins.lives.table import read_lives


def fit_life(
    source: str | os.PathLike[str] | Mapping[str, Any] | Sequence[Mapping[str, Any]] | Any,
    *,
    law: str | Sequence[str] | None = None,
    level: float = 0.9,
    time_unit: str | None = None,
    log_options: Mapping[str, Any] | None = None,
) -> LifeFit:
    """Fit laws to lives or to a work-order log, by maximum likelihood. Doubts become Python warnings.

    Args:
        source: A file, a DataFrame, `{"file": ..., "columns": ...}` or a list of rows.
        law: The law or laws to try. Default: exponential, weibull, lognormal and gamma.
        level: The level of the intervals and bounds.
        time_unit: The unit of bare times and of the results. Default: the header's, or else hours.
        log_options: Says that the table is a log, and how to read it. Its keys are the flags that `fit-life`
            has for a log, as in `{"failure": "breakdown", "new": True}`.
    """
    if not 0.5 <= level < 1:
        raise InputError(f"level: {level:g} is not from 0.5 to below 1. Write 90 % as 0.9.")
    names = [law] if isinstance(law, str) else law or USUAL_LAWS
    families = [family_of(name) for name in dict.fromkeys(names)]
    with warnings.catch_warnings(record=True) as of_reading:  # so that the report names skipped rows too
        warnings.simplefilter("always", UserWarning)
        fit = _fit(source, families, level, time_unit, log_options)
    doubts = list(dict.fromkeys([*(str(each.message) for each in of_reading), *fit.warnings]))
    for doubt in doubts:
        warnings.warn(doubt, stacklevel=2)
    return attrs.evolve(fit, warnings=doubts)


def _fit(source: Any, families: Sequence[Family], level: float, time_unit: str | None, log: Any) -> LifeFit:
    options = None if log is None else _options(log)
    outline = outline_of(source, time_unit, options)
    if outline.is_log:
        return _fit_log(source, options or LogOptions(), families, level, outline)
    samples, doubts = read_lives(source, outline.time_unit, is_usage=bool(outline.usage))
    groups = [fit_group(name, mode, sample, families) for (name, mode), sample in samples.items()]
    return LifeFit(
        time_unit=outline.usage or outline.time_unit,
        level=level,
        rows=[row for group in groups for row in group.fit_rows(level)],
        bounds=[row for group in groups for row in group.bound_rows(level)],
        warnings=[*outline.doubts, *doubts, *_alike(group.label for group in groups), *_warnings(groups)],
        _basis=Basis(outline=outline, level=level, lives=groups),
    )


def _options(log: Mapping[str, Any]) -> LogOptions:
    given = dict(log)
    for key in ("failure", "renewal", "start_kind", "end_kind"):
        if isinstance(given.get(key), str):
            given[key] = [given[key]]
    try:
        return ramopt.read_table([given], LogOptions)[0]
    except InputError as error:
        places = (f"log_options{each.at.removeprefix('0')}" for each in error.findings)
        raise InputError(*map(ramopt.Finding, places, (each.message for each in error.findings))) from None


def _fit_log(
    source: Any, options: LogOptions, families: Sequence[Family], level: float, outline: Outline
) -> LifeFit:
    analysis = analyse_log(source, options, time_unit=outline.time_unit, level=level)
    logs = analysis.groups
    lives = [
        fit_group(log.name, "", Sample.of(log.lives, log.failed), families) for log in logs if log.law_applies
    ]
    of_repairs = [family_of(name) for name in dict.fromkeys((*REPAIR_LAWS, *USUAL_LAWS))]
    repairs = [
        fit_group(log.name, "", Sample.of(log.repairs), of_repairs) for log in logs if len(log.repairs)
    ]
    return LifeFit(
        time_unit=outline.usage or outline.time_unit,
        level=level,
        rows=[row for group in lives for row in group.fit_rows(level)],
        bounds=[
            bound_row(label_of(log.name), "", log.failures, log.running_time, level)
            for log in logs
            if log.failures < 2
        ],
        logs=[log.summary() | {"group": label_of(log.name)} for log in logs],
        repairs=[row for group in repairs for row in group.fit_rows(level)],
        warnings=[*outline.doubts, *analysis.warnings, *_alike(log.name for log in logs), *_warnings(lives)],
        _basis=Basis(outline=outline, level=level, lives=lives, repairs=repairs, logs=logs),
    )


def _alike(names: Iterable[str]) -> Iterable[str]:
    return (f"{alike} are fitted apart. If they are one, spell them alike." for alike in spelt_alike(names))


def _warnings(groups: Sequence[Group]) -> Iterable[str]:
    return (f"{group.label}: {warning}" for group in groups for warning in group.warnings())
