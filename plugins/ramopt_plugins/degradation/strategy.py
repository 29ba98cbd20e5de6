"""Getting a good schedule for one period out of a free solver."""

import functools
from collections.abc import Iterable, Iterator
from typing import Any

import pyomo.environ as pyo

import ramopt
from ramopt_plugins.degradation.recipe import Job
from ramopt_plugins.degradation.window import Window

# Shares of the optimizer's time limit for one solve.
_IMPROVEMENTS = 0.25
_SOLVE_IF_SMALL = 0.2
_IMPROVEMENTS_IF_SMALL = 0.09
_WIDE_GAP = 0.1
_ATTEMPTS = (("no shortfall", False, False), ("some shortfall", True, False), ("any schedule", True, True))
_SMALL = 300  # starts that a solver can handle all at once
_WEAR_IF_BUSY = 0.05  # as a share of the limit


def all_at_once(window: Window, solver: ramopt.StepSolver) -> list[Job] | None:
    """The paper's MILP: whole batches in every period."""
    _make_whole(count for counts in window.counts[1:] for count in counts.values())
    _make_whole(_starts(window))
    return window.jobs() if solver.solve(window.program, window.metrics, name="all integer") else None


def relax_then_improve(window: Window, solver: ramopt.StepSolver) -> list[Job] | None:
    """Solve with a fractional plan, make the next period whole, and re-solve one part at a time.

    A fractional plan is what lets the solver find a schedule at all, but it sees no harm in leaving the
    next period half a batch or a maintenance that does not fit.
    """
    _make_whole(starts := _starts(window))
    solved = _with_whole_next_period(window, solver) if len(starts) <= _SMALL else None
    if solved is None and not _with_fractional_plan(window, solver):
        return None
    incumbent, parts = _Incumbent(window, solver, solved), list(_parts(window))
    if solved is None:
        incumbent.improve("whole next period", [], _IMPROVEMENTS / 5)
    for name, free in parts:
        incumbent.improve(name, free, (_IMPROVEMENTS_IF_SMALL if solved else _IMPROVEMENTS) / len(parts))
    return incumbent.jobs


def _with_whole_next_period(window: Window, solver: ramopt.StepSolver) -> ramopt.Solved | None:
    """A small plant needs no detour. With its few batches, a lead time costs it a faster mode."""
    window.price_next_period(_WEAR_IF_BUSY)
    _make_whole(ahead := _next_counts(window))
    window.allow(misses=False, waivers=False)
    solve = functools.partial(solver.solve, window.program, window.metrics, gap_share=_gap_share(window))
    solved = solve(name="whole next period", time_share=_SOLVE_IF_SMALL)
    if solved is None or solved.objective - solved.bound > _WIDE_GAP * abs(solved.objective):
        # Afresh, because CBC does not get away from a bad start.
        solved = solve(name="whole next period, for longer") or solved
    window.allow(misses=True, waivers=False)
    for count in () if solved else ahead:
        count.domain = pyo.NonNegativeReals
    return solved


def _with_fractional_plan(window: Window, solver: ramopt.StepSolver) -> bool:
    # Given the choice, a solver's first schedule takes the easy way of a shortfall, and never recovers.
    for name, may_miss, may_waive in _ATTEMPTS:
        window.allow(misses=may_miss, waivers=may_waive)
        if solver.solve(window.program, window.metrics, name=name):
            window.allow(misses=True, waivers=may_waive)  # from a good start, a miss is taken only if it pays
            return True
    return False


class _Incumbent:
    def __init__(self, window: Window, solver: ramopt.StepSolver, solved: ramopt.Solved | None) -> None:
        self._window, self._solver = window, solver
        self._objective = solved.objective if solved else float("inf")
        self._whole = [*_starts(window), *_next_counts(window)]
        self._take()
        _make_whole(self._whole)

    def improve(self, name: str, free: Iterable[Any], time_share: float) -> None:
        window = self._window
        for variable, value in zip(self._whole, self._values, strict=True):
            variable.set_value(value)
        for start in _starts(window):
            start.fix()
        for start in free:
            start.unfix()
        solved = self._solver.solve(
            window.program,
            window.metrics,
            name=name,
            time_share=time_share,
            gap_share=_gap_share(window),
            warm_start=self._objective < float("inf"),
        )
        if solved and solved.objective < self._objective:
            self._objective = solved.objective
            self._take()

    def _take(self) -> None:
        self._values = [round(variable.value) for variable in self._whole]
        self.jobs = self._window.jobs()


def _parts(window: Window) -> Iterator[tuple[str, list[Any]]]:
    """Each unit alone, to change its modes; then the period's end, where the next one is prepared."""
    for unit in dict.fromkeys(unit for unit, _ in window.starts):
        yield (
            f"unit {unit}",
            [x for (own, _), starts in window.starts.items() if own == unit for x in starts.values()],
        )
    steps = max((step for starts in window.starts.values() for step in starts), default=0)
    yield (
        "end of period",
        [x for starts in window.starts.values() for step, x in starts.items() if step > 0.75 * steps],
    )


def _gap_share(window: Window) -> float:
    """Only one of the objective's periods is being decided."""
    return 1 / len(window.counts)


def _next_counts(window: Window) -> list[Any]:
    return [count for counts in window.counts[1:2] for count in counts.values()]


def _starts(window: Window) -> list[Any]:
    return [start for starts in window.starts.values() for start in starts.values()]


def _make_whole(variables: Iterable[Any]) -> None:
    for variable in variables:
        variable.domain = pyo.NonNegativeIntegers
