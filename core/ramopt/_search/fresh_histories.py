"""After a search on random numbers: choosing among its leaders on fresh ones, and judging on others again."""

import attrs

from ramopt._interfaces.evaluation import Evaluation
from ramopt._problem.histories import Stream
from ramopt._problem.jackknife import Jackknife
from ramopt._problem.judge import Judge
from ramopt._problem.worst_case import Verdict, WorstCases
from ramopt._search.record import Record
from ramopt._text import format_number

_EARLIER_LEADERS = 3  # they keep further from a limit, which the last ones may meet only by luck


def judged_afresh(judge: Judge, record: Record) -> tuple[Record, Verdict | None]:
    """`judge` has the report's random numbers. The new record proves nothing."""
    fresh = Record(is_trusted=False)
    chosen = [each.solution for each in record.front] or _ranked_leaders(judge, record)[:2]
    verdicts = [WorstCases(judge).judge(solution) for solution in chosen]
    for verdict in verdicts if record.front else verdicts[:1]:
        fresh.add(attrs.evolve(verdict.evaluation, inner=record.best.inner if record.best else None))
    fresh.evaluations, fresh.improvements = record.evaluations, record.improvements
    fresh.rejections, fresh.first_rejection = record.rejections, record.first_rejection
    fresh.partly_rejected = record.partly_rejected
    fresh.warnings, fresh.tables = record.warnings, record.tables
    if not record.front and len(verdicts) == 2 and all(each.evaluation.feasible for each in verdicts):
        _compare(judge, fresh, *verdicts)
    best = next(
        (each for each in verdicts if fresh.best and each.evaluation.solution is fresh.best.solution), None
    )
    return fresh, best


def _ranked_leaders(judge: Judge, record: Record) -> list[dict[str, object]]:
    earlier = [each for _, each in record.improvements[-1 - _EARLIER_LEADERS :]] if judge.constraints else []
    leaders = {repr(each.solution): each.solution for each in (*record.leaders, *earlier)}
    cases = WorstCases(judge.with_luck(stream=Stream.CHOICE))
    judged = [cases.judge(solution).evaluation for solution in leaders.values()]
    return [dict(each.solution) for each in sorted(judged, key=lambda each: each.rank) if not each.rejection]


def _compare(judge: Judge, record: Record, winner: Verdict, runner_up: Verdict) -> None:
    def objective(evaluation: Evaluation) -> float:
        return evaluation.objectives[0]

    (term,) = judge.objectives[:1]
    behind = objective(runner_up.evaluation) - objective(winner.evaluation)
    half_width = Jackknife(judge, runner_up).half_width(objective, less=Jackknife(judge, winner))
    chosen = winner.evaluation.solution
    differences = {path: x for path, x in runner_up.evaluation.solution.items() if x != chosen.get(path)}
    row = {term.metric: term.sign * objective(runner_up.evaluation), "behind_by": behind}
    row |= {"low": behind - half_width, "high": behind + half_width, "told_apart": abs(behind) > half_width}
    record.tables["runner_up"] = [differences | row]
    if behind < -half_width:
        record.warnings.append(
            f"The runner-up is ahead of the winner on {term.metric} by {format_number(-behind)} ± "
            f"{half_width:.2g}. On the histories that chose between them it "
            f"{'missed a limit or ' * bool(judge.constraints)}had worse luck. Raise histories to settle that."
        )
    elif not behind > half_width:
        record.warnings.append(
            f"The runner-up cannot be told from the winner: on {term.metric} it is "
            f"{'ahead' if behind < 0 else 'behind'} by {format_number(abs(behind))} ± {half_width:.2g}. "
            "Raise histories if that matters."
        )
