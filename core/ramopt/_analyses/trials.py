"""One optimizer with one seed, under a comparison's limits. An outcome is plain data, for the journal."""

import functools
import math
from collections.abc import Sequence
from typing import Any

import attrs

from ramopt._analyses.entrants import Entrant
from ramopt._errors import InputError
from ramopt._plugins.registry import installed
from ramopt._search.fingerprint import revision_of
from ramopt._search.referee import Referee, RefereedRecord, RefereedSession
from ramopt._search.running import Means, Searched, search
from ramopt._settings.writing import to_plain
from ramopt._study.definition import Definition

Trial = tuple[Entrant, int]
Outcome = dict[str, Any]

_REHEARSAL = 0.2  # as a share of the time limit


@attrs.frozen
class Trials:
    study: Definition
    evaluations: int | None
    time_limit: float | None

    def key(self, trial: Trial) -> Any:
        entrant, seed = trial
        optimizer = to_plain(entrant.optimizer, installed().name_of)
        revisions = [revision_of(entrant.optimizer), revision_of(entrant.optimizer.inner)]
        return [optimizer, revisions, seed, self.evaluations, self.time_limit]

    def run_each(self, trials: Sequence[Trial]) -> list[Outcome]:
        return [self._outcome_or_failure(trial) for trial in trials]

    def run(self, entrant: Entrant, seed: int) -> Outcome:
        if self.time_limit is not None:
            entrant = self._paced(entrant, seed, self.time_limit)
        if self.evaluations is not None:
            entrant = entrant.with_budget(self.evaluations)
        searched, referee = self._search(entrant, seed, self.time_limit)
        record, status = searched.record, searched.record.status()
        winners = record.front or ([searched.best.evaluation] if searched.best else [])
        points = [
            list(each.objectives) for each in winners if each.feasible and status in ("optimal", "feasible")
        ]
        at_the_end = [
            [referee.evaluations, min(referee.seconds, self.time_limit or math.inf), *p] for p in points
        ]
        # Where rounds had to add worst cases, what was found before the end was judged too kindly.
        is_flattered = searched.judge.scenarios.region is not None and not isinstance(record, RefereedRecord)
        return {
            "status": status,
            "points": points,
            "finds": at_the_end if is_flattered else referee.finds,
            "evaluations": referee.evaluations,
            "seconds": referee.seconds,
            "solution": to_plain(dict(searched.best.evaluation.solution)) if searched.best else {},
            "warnings": [each for each in record.warnings if not each.startswith("The time limit of")],
            "first_rejection": record.first_rejection,
        }

    def _paced(self, entrant: Entrant, seed: int, seconds: float) -> Entrant:
        """A short rehearsal loads its libraries, and shows what budget would fill the time."""
        _, referee = self._search(entrant, seed, _REHEARSAL * seconds)
        first, last = referee.first_and_last
        if entrant.own_budget is None or entrant.has_chosen_budget or last <= first:
            return entrant
        filling = math.ceil(referee.evaluations * seconds / (last - first))
        return entrant.with_budget(max(filling, entrant.own_budget))

    def _search(self, entrant: Entrant, seed: int, seconds: float | None) -> tuple[Searched, Referee]:
        referee = Referee(self.evaluations or math.inf, seconds or math.inf)
        means = Means(time_limit=seconds, new_session=functools.partial(RefereedSession, referee, seed))
        searched = search(entrant.on(self.study), means)
        if searched.interrupted:
            raise KeyboardInterrupt
        return searched, referee

    def _outcome_or_failure(self, trial: Trial) -> Outcome:
        try:
            return self.run(*trial)
        except Exception as error:
            is_fault = not isinstance(error, InputError)
            reason = f"a fault in the code, {type(error).__name__}: {error}" if is_fault else str(error)
            return {"status": "failed", "error": reason, "is_fault": is_fault, "points": [], "finds": []}
