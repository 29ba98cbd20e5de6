"""A search under uncertainty: on the known scenarios, and again with its winners' true worst cases.

This is the cutting-set method of Mutapcic and Boyd. Fewer scenarios only flatter a candidate, so the
bound of every round holds for the whole set.
"""

import math
import time
from collections.abc import Callable, Sequence

import attrs

from ramopt._interfaces.evaluation import Candidate, Evaluation
from ramopt._problem.region import Place
from ramopt._problem.verdicts import harms
from ramopt._problem.worst_case import Verdict, WorstCases
from ramopt._search.record import Record
from ramopt._search.repeatability import check_repeats

# A proof is worth more rounds. A heuristic's winners differ a little every time, and never settle exactly.
_MOST_ROUNDS_OF_PROOF, _MOST_ROUNDS_OF_HEURISTIC = 100, 10
_SETTLED_FOR_PROOF, _SETTLED_FOR_HEURISTIC = 1e-9, 1e-4
_SECONDS_OF_GRACE = 2.0


@attrs.frozen
class Round:
    record: Record
    interrupted: bool


@attrs.define
class Rounds:
    """`search` runs the optimizer with some places added to the scenarios. `deadline` is monotonic."""

    cases: WorstCases
    search: Callable[[Sequence[Place]], Round]
    deadline: float
    places: list[Place]
    interrupted: bool = False
    _records: list[Record] = attrs.Factory(list)
    _judged: dict[str, tuple[int, Verdict]] = attrs.Factory(dict)
    _unjudged: int = 0

    def run(self) -> Record:
        """The books of all rounds, which hold only solutions that were judged over the whole set."""
        while True:
            found = self.search(tuple(self.places))
            self._records.append(record := found.record)
            self.interrupted = found.interrupted
            is_proved = record.status() == "optimal"
            try:
                is_settled = self._judge_winners(record, is_proved)
            except KeyboardInterrupt:
                self.interrupted, is_settled = True, False
            most = _MOST_ROUNDS_OF_PROOF if is_proved else _MOST_ROUNDS_OF_HEURISTIC
            if is_settled or self.interrupted or self._is_late() or len(self._records) >= most:
                break
        if not is_settled:
            self._fall_back(record)
        return self._merged(is_settled)

    def verdict(self, solution: Candidate) -> Verdict:
        if (key := repr(solution)) not in self._judged:
            count = sum(record.evaluations for record in self._records)
            self._judged[key] = count, self.cases.judge(solution, self.places)
        return self._judged[key][1]

    def _is_late(self, grace: float = 0.0) -> bool:
        return time.monotonic() >= self.deadline + grace

    def _judge_winners(self, record: Record, is_proved: bool) -> bool:
        """Add the worst cases that the search did not know, and say whether there were none."""
        if record.best is None:
            return True
        alone = self.cases.judge(record.best.solution, self.places, search=False).evaluation
        check_repeats(record, dict(harms(self.cases.objectives, self.cases.constraints)), alone.metrics)
        tolerance = _SETTLED_FOR_PROOF if is_proved else _SETTLED_FOR_HEURISTIC
        winners = [record.best, *(each for each in record.front if each is not record.best)]
        known, self._unjudged = len(self.places), len(winners)
        is_settled = True
        for winner in winners:
            if winner is not record.best and self._is_late(_SECONDS_OF_GRACE):
                return False
            verdict = self._verdict_on(winner)
            self._unjudged -= 1
            if not winner.feasible or not _is_worse(verdict.evaluation, winner, tolerance):
                continue
            is_settled = False
            if len(self.places) > known:  # a neighbour on the front may have added much the same
                winner = self.cases.judge(winner.solution, self.places, search=False).evaluation
            if _is_worse(verdict.evaluation, winner, tolerance):
                self.places += [place for place in verdict.places if place not in self.places]
        # With no new place the difference is the model's own, which `check_repeats` reports.
        return is_settled or len(self.places) == known

    def _verdict_on(self, winner: Evaluation) -> Verdict:
        """Judged again if a place that was found since shows an earlier verdict to be too kind."""
        key = repr(winner.solution)
        if key in self._judged and _is_worse(winner, self._judged[key][1].evaluation, _SETTLED_FOR_PROOF):
            del self._judged[key]
        return self.verdict(winner.solution)

    def _fall_back(self, record: Record) -> None:
        """If no winner keeps its limits throughout the set, an earlier and more cautious leader may."""
        leaders = [each for _, each in reversed(record.improvements) if each.feasible]
        for rank in [0, *(2**power for power in range(len(leaders).bit_length()))]:
            is_found = any(verdict.evaluation.feasible for _, verdict in self._judged.values())
            must_stop = self._judged and (self.interrupted or self._is_late(_SECONDS_OF_GRACE))
            if is_found or must_stop or rank >= len(leaders):
                return
            self.verdict(leaders[rank].solution)

    def _merged(self, is_settled: bool) -> Record:
        last, verdicts = self._records[-1], [verdict for _, verdict in self._judged.values()]
        is_sure = all(verdict.is_sure for verdict in verdicts)
        if len(self._records) == 1 and is_settled and is_sure and not any(v.places for v in verdicts):
            return last
        merged = self._of_judged_solutions()
        merged.evaluations = sum(record.evaluations for record in self._records)
        merged.rejections = sum(record.rejections for record in self._records)
        merged.first_rejection = next(filter(None, (each.first_rejection for each in self._records)), "")
        merged.warnings = [
            each for record in self._records if not record.is_trusted for each in record.warnings
        ]
        merged.warnings += last.warnings
        merged.tables = last.tables
        merged.is_trusted = all(record.is_trusted for record in self._records)
        merged.accepted_gap = max(record.accepted_gap for record in self._records)
        if len(self.cases.objectives) > 1:
            merged.bound = last.bound if is_settled and is_sure else -math.inf
        elif is_sure:
            merged.bound = max(record.proved_bound() for record in self._records)
        if self._unjudged and last.front:
            merged.warnings.append(
                f"{self._unjudged} points of the front are left out: their worst cases were not yet found."
            )
        elif not is_settled:
            merged.warnings.append(
                "The search ended while it was still finding new worst cases. "
                "The answer is judged over the whole set, but a better one may exist."
            )
        return merged

    def _of_judged_solutions(self) -> Record:
        winners = [each for record in self._records for each in (record.best, *record.front) if each]
        inner = {repr(each.solution): each.inner for each in winners if each.inner}
        merged = Record()
        for key, (count, verdict) in self._judged.items():
            evaluation = verdict.evaluation
            if self.places:  # a later round may have found a place that is worse for this one too
                known = self.cases.judge(evaluation.solution, self.places, search=False).evaluation
                if _is_worse(known, evaluation, _SETTLED_FOR_PROOF):
                    self._judged[key] = count, self.cases.judge(evaluation.solution, self.places)
                    evaluation = self._judged[key][1].evaluation
            # An inner search's bound is already part of its round's.
            reported = attrs.evolve(inner[key], bound=math.inf) if key in inner else None
            merged.evaluations = count - 1
            merged.add(attrs.evolve(evaluation, inner=reported))
        return merged


def _is_worse(found: Evaluation, known: Evaluation, tolerance: float) -> bool:
    if not known.feasible or not found.feasible:
        return known.feasible
    pairs = zip(found.objectives, known.objectives, strict=True)
    return any(new - old > tolerance * abs(new) for new, old in pairs)
