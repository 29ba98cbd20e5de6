"""An optimizer's whole run: once, or in rounds where the worst case may lie between the scenarios."""

import hashlib
import json
import math
import time
from collections.abc import Callable, Sequence

import attrs
import numpy as np

from ramopt._errors import Finding, InputError
from ramopt._interfaces.search import Progress
from ramopt._problem.histories import Stream
from ramopt._problem.judge import Judge
from ramopt._problem.region import Place
from ramopt._problem.worst_case import Verdict, WorstCases
from ramopt._search.fresh_histories import judged_afresh
from ramopt._search.journal import Journal
from ramopt._search.nested import NestedProblem
from ramopt._search.planning import plan_search
from ramopt._search.record import Record
from ramopt._search.repeatability import check_repeats
from ramopt._search.rounds import Round, Rounds
from ramopt._search.session import Session
from ramopt._search.workers import Workers
from ramopt._study.definition import Definition


@attrs.frozen(kw_only=True)
class Means:
    """What a piece of work is done with. The journal is opened only once the work can start."""

    workers: Workers = attrs.Factory(Workers)
    open_journal: Callable[[], Journal] = Journal
    on_progress: Callable[[Progress], None] | None = None
    time_limit: float | None = None
    new_session: Callable[..., Session] = Session


@attrs.frozen
class Searched:
    """`best` is the winner, judged afresh. `today` is what it is compared with."""

    judge: Judge
    record: Record
    best: Verdict | None
    today: Verdict
    interrupted: bool


def search(study: Definition, means: Means) -> Searched:
    if means.time_limit is not None and not means.time_limit > 0:
        raise InputError(Finding("time limit", f"{means.time_limit:g} is not a positive number of seconds."))
    seconds = means.time_limit or math.inf
    deadline = time.monotonic() + seconds
    optimizer, problem = plan_search(study, time.time() + seconds)
    journal = means.open_journal()

    def search_with(places: Sequence[Place]) -> Round:
        # What was judged on other scenarios is not this round's work.
        kept = journal.within(hashlib.sha256(json.dumps(places).encode()).hexdigest()) if places else journal
        posed = attrs.evolve(problem, judge=attrs.evolve(problem.judge, places=places))
        session = means.new_session(
            attrs.evolve(posed, journal=kept) if isinstance(posed, NestedProblem) else posed,
            np.random.default_rng(study.sections.seed),
            # However long it took to get here, there is time for something to show.
            time_limit=max(deadline - time.monotonic(), 0 if places else min(seconds, 0.5)),
            on_progress=means.on_progress,
            workers=means.workers,
            journal=kept,
        )
        try:
            session.conduct(optimizer)
        except KeyboardInterrupt:
            return Round(session.record, interrupted=True)
        return Round(session.record, interrupted=False)

    is_in_rounds = problem.judge.scenarios.region is not None
    searched = (
        _in_rounds(problem.judge, search_with, deadline)
        if is_in_rounds
        else _once(problem.judge, search_with(()), means.workers)
    )
    if study.configuration.is_noisy:
        searched = _afresh(searched, means.workers)
    if optimizer.inner is None and study.offers.caveat:
        searched.record.is_trusted = False
        searched.record.warnings.append(study.offers.caveat)
    searched.record.warnings += journal.warnings
    if searched.interrupted:
        searched.record.warnings.append("The search was interrupted before it had finished.")
    elif time.monotonic() >= deadline and searched.record.status() in ("feasible", "unknown"):
        searched.record.warnings.append(f"The time limit of {seconds:g} s ended the search.")
    return searched


def _afresh(searched: Searched, workers: Workers) -> Searched:
    judge = searched.judge.with_luck(stream=Stream.REPORT, spread=workers.map)
    record, best = judged_afresh(judge, searched.record)
    return Searched(judge, record, best, WorstCases(judge).judge({}), searched.interrupted)


def _once(judge: Judge, found: Round, workers: Workers) -> Searched:
    cases, record = WorstCases(attrs.evolve(judge, spread=workers.map)), found.record
    best = cases.judge(record.best.solution) if record.best else None
    if best:
        check_repeats(record, judge.goal_metrics, best.evaluation.metrics)
    return Searched(judge, record, best, cases.judge({}, search=False), found.interrupted)


def _in_rounds(judge: Judge, search_with: Callable[[Sequence[Place]], Round], deadline: float) -> Searched:
    cases = WorstCases(judge)
    today = cases.judge({})
    rounds = Rounds(cases, search_with, deadline, list(today.places))
    record = rounds.run()
    best = rounds.verdict(record.best.solution) if record.best else None
    return Searched(judge, record, best, today, rounds.interrupted)
