"""Getting a good schedule for one period out of a free solver."""

from collections.abc import Iterable, Iterator
from typing import Any

import pyomo.environ as pyo

import ramopt
from ramopt_plugins.degradation.recipe import Job
from ramopt_plugins.degradation.window import Window

# Shares of the optimizer's time limit for one solve.
_FIRST_SOLVE = 1.0
_FIRST_SOLVE_IF_SMALL = 0.1
_IMPROVEMENTS = 0.25
_IMPROVEMENT_IF_SMALL = 0.15
_SMALL = 300  # starts that a solver can handle all at once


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
    starts = _starts(window)
    _make_whole(starts)
    is_small = len(starts) <= _SMALL
    # Given the choice, a solver's first schedule takes the easy way of a shortfall, and never recovers.
    first = _FIRST_SOLVE_IF_SMALL if is_small else _FIRST_SOLVE
    for name, may_miss, may_waive in (
        ("no shortfall", False, False),
        ("some shortfall", True, False),
        ("any", True, True),
    ):
        window.allow(misses=may_miss, waivers=may_waive)
        if solver.solve(window.program, window.metrics, name=name, time_share=1.0 if may_miss else first):
            break
    else:
        return None
    window.allow(misses=True, waivers=may_waive)  # from a good start, a miss is taken only where it pays
    incumbent = _Incumbent(window, solver)
    incumbent.improve("whole next period", [], _IMPROVEMENTS / 5)
    parts = [("all units", starts)] if is_small else list(_parts(window))
    for name, free in parts:
        incumbent.improve(name, free, _IMPROVEMENT_IF_SMALL if is_small else _IMPROVEMENTS / len(parts))
    return incumbent.jobs


class _Incumbent:
    def __init__(self, window: Window, solver: ramopt.StepSolver) -> None:
        self._window, self._solver, self._objective = window, solver, float("inf")
        self._whole = [
            *_starts(window),
            *(count for counts in window.counts[1:2] for count in counts.values()),
        ]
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
            gap_share=1 / len(window.counts),  # only one of the objective's periods is being decided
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


def _starts(window: Window) -> list[Any]:
    return [start for starts in window.starts.values() for start in starts.values()]


def _make_whole(variables: Iterable[Any]) -> None:
    for variable in variables:
        variable.domain = pyo.NonNegativeIntegers
