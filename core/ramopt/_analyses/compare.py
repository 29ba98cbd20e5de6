"""Several optimizers on one study, over seeds, with equal evaluations or equal time."""

import math
import numbers
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import attrs

from ramopt._analyses.blank import blank
from ramopt._analyses.entrants import Entrant, Named, read_entrants
from ramopt._analyses.scores import Score
from ramopt._analyses.standings import Runs, standings
from ramopt._analyses.trials import Outcome, Trial, Trials
from ramopt._answer import Answer
from ramopt._errors import Finding, InputError, refuse
from ramopt._interfaces.search import Progress
from ramopt._search.journal import Journal
from ramopt._search.running import Means
from ramopt._settings.writing import to_plain
from ramopt._study.definition import Definition
from ramopt._text import quote

_MOST_SEEDS = 10_000
_MOST_WARNINGS_OF_EACH = 3


def compare(
    study: Definition,
    optimizers: Iterable[Named] | Mapping[str, Named],
    seeds: int | Iterable[int],
    evaluations: int | None,
    means: Means,
) -> Answer:
    refuse(_unfit_limits(evaluations, means.time_limit))
    every_seed = _seeds(seeds, study.sections.seed)
    work = Trials(study, evaluations and int(evaluations), means.time_limit and float(means.time_limit))
    entrants = read_entrants(study, optimizers, work.evaluations)
    if all(entrant.misfit for entrant in entrants):
        raise study.source.locate(InputError(*(entrant.misfit or "" for entrant in entrants)))
    # Seed by seed, so that Ctrl-C or a busy spell of the machine meets all optimizers alike.
    trials = [(entrant, seed) for seed in every_seed for entrant in entrants if not entrant.misfit]
    journal = means.open_journal()
    outcomes = _run_all(work, trials, journal, means)
    if len(outcomes) == len(trials) and all("error" in outcome for outcome in outcomes):
        if outcomes[0]["is_fault"]:
            work.run(*trials[0])  # for the fault and its traceback
        raise InputError(*(outcome["error"] for outcome in outcomes))
    runs: dict[str, dict[int, Outcome]] = {}
    for (entrant, seed), outcome in zip(trials, outcomes, strict=False):
        runs.setdefault(entrant.label, {})[seed] = outcome
    assert study.sections.goal is not None
    score = Score.over(
        study.sections.goal.objectives, [point for each in outcomes for point in each["points"]]
    )
    along = "seconds" if evaluations is None else "evaluations"
    warnings = [
        each for entrant in entrants for each in _warnings(entrant, runs.get(entrant.label, {}), work)
    ]
    answer = blank(study)
    return attrs.evolve(
        answer,
        tables=to_plain(standings(entrants, runs, score, along)) if runs else {},
        evaluations=sum(outcome.get("evaluations", 0) for outcome in outcomes),
        warnings=[*answer.warnings, *journal.warnings, *warnings],
        interrupted=len(outcomes) < len(trials),
    )


def _run_all(work: Trials, trials: Sequence[Trial], journal: Journal, means: Means) -> list[Outcome]:
    """The outcomes in order, as far as they came before Ctrl-C."""
    stored = [journal.recall(work.key(trial)) for trial in trials]
    waiting = [trial for trial, entry in zip(trials, stored, strict=True) if entry is None]
    fresh = means.workers.map(work.run_each, waiting)
    outcomes: list[Outcome] = []
    try:
        for trial, entry in zip(trials, stored, strict=True):
            outcomes.append(entry or next(fresh))
            if entry is None and "error" not in outcomes[-1]:
                journal.write(work.key(trial), outcomes[-1])
            if means.on_progress:
                means.on_progress(Progress(len(outcomes), None, f"{len(trials)} runs"))
    except KeyboardInterrupt:
        pass
    return outcomes


def _warnings(entrant: Entrant, runs: Runs, work: Trials) -> Iterator[str]:
    label, outcomes = entrant.label, list(runs.values())
    if entrant.misfit:
        yield f"{label} is left out: {entrant.misfit}"
    elif entrant.has_chosen_budget and work.evaluations not in (None, entrant.own_budget):
        yield f"{label} got {work.evaluations} evaluations like the others, not its own number."
    if errors := [each["error"] for each in outcomes if "error" in each]:
        yield f"{label} failed in {len(errors)} of {len(outcomes)} runs. The first: {errors[0]}"
    if rejection := next(filter(None, (each.get("first_rejection") for each in outcomes)), None):
        yield f"The model rejected candidates of {label} as infeasible. The first: {rejection}"
    own = list(dict.fromkeys(warning for each in outcomes for warning in each.get("warnings", ())))
    yield from (f"{label}: {warning}" for warning in own[:_MOST_WARNINGS_OF_EACH])
    if len(own) > _MOST_WARNINGS_OF_EACH:
        yield f"{label} gave {len(own) - _MOST_WARNINGS_OF_EACH} more warnings. Run it alone to see them."


def _unfit_limits(evaluations: Any, seconds: Any) -> Iterator[Finding]:
    if (evaluations is None) == (seconds is None):
        yield Finding(
            "compare", "give either a number of evaluations or a time limit, for all to have alike."
        )
    elif evaluations is not None and not _is_whole(evaluations, 1):
        yield Finding("evaluations", f"{quote(evaluations)} is not a whole number of at least 1.")
    elif seconds is not None and not (isinstance(seconds, numbers.Real) and 0 < float(seconds) < math.inf):
        yield Finding("time limit", f"{quote(seconds)} is not a positive number of seconds.")


def _seeds(given: Any, first: int) -> list[int]:
    if _is_whole(given, 1) and given <= _MOST_SEEDS:
        return list(range(first, first + given))
    listed = list(given) if isinstance(given, Iterable) else []
    if not listed or not all(_is_whole(seed, 0) for seed in listed) or len(set(listed)) < len(listed):
        wanted = f"a count from 1 to {_MOST_SEEDS:,}, nor a list of different whole numbers from 0"
        raise InputError(Finding("seeds", f"{quote(given)} is neither {wanted}."))
    return [int(seed) for seed in listed]


def _is_whole(value: Any, least: int) -> bool:
    return isinstance(value, numbers.Integral) and not isinstance(value, bool) and int(value) >= least
