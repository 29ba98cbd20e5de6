"""Scheduling period after period, each as a step that a journal can keep."""

import functools
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import attrs

import ramopt
from ramopt_plugins.degradation import counterpart
from ramopt_plugins.degradation.dispatch import dispatch
from ramopt_plugins.degradation.horizon import Horizon, carry_out
from ramopt_plugins.degradation.network import Demand
from ramopt_plugins.degradation.recipe import Job
from ramopt_plugins.degradation.replay import Plant
from ramopt_plugins.degradation.strategy import Strategy
from ramopt_plugins.degradation.window import Window

# A longer schedule is searched in blocks. Each one's last periods are done again with the next.
_MOST_PERIODS, _MOST_STEPS = 26, 1500
_OVERLAP = 2

# What a step hands on: its period's jobs, or an `_Outlook` as plain data, or None if it found nothing.
Outcome = list[dict[str, Any]] | dict[str, Any] | None


@attrs.frozen
class _Outlook:
    """The jobs of a period and of those after it. It is followed for `periods`, this one included."""

    jobs: list[dict[str, Any]]
    demands: list[Demand]
    counted: int
    periods: int


@attrs.frozen
class Scheduler:
    solver: ramopt.RepeatableStepSolver
    is_affine: bool
    is_all_integer: bool
    margin: float
    constant_metrics: dict[str, float]
    has_one_mode: bool = False
    time_share: float = 1.0  # of what the run has left
    is_rough: bool = False

    def roll(self, plant: Plant, demands: Sequence[Demand], periods: int, name: str = "period") -> list[Job]:
        jobs, unsolved = [], []
        outcome: Outcome = None
        for period in range(periods):
            strategy = Strategy(
                self.solver, self._keep_wear, self.margin, self.constant_metrics, self.is_rough
            )
            work = functools.partial(
                self._solve, strategy, plant, demands[period:], periods - period, outcome
            )
            outcome = self.solver.step(f"{name} {period + 1}", work)
            if outcome is None:
                unsolved.append(str(period + 1))
                jobs += dispatch(plant, demands[period])
            else:
                rows = outcome["jobs"] if isinstance(outcome, dict) else outcome
                jobs += carry_out(plant, _jobs(rows), [demands[period]])
        if unsolved:
            self.solver.warn(
                f"The solver found no schedule in time for {name} {', '.join(unsolved)}, "
                "so a simple rule made one. It is valid, but may cost far more than it needs to."
            )
        return jobs

    @property
    def _keep_wear(self) -> Callable[..., Any]:
        return counterpart.affine if self.is_affine else counterpart.worst_case

    def _solve(
        self, strategy: Strategy, plant: Plant, demands: Sequence[Demand], periods: int, last: Outcome
    ) -> Outcome:
        if isinstance(last, dict) and (outlook := _Outlook(**last)).periods > 1:
            horizon = Horizon(plant, outlook.demands[1:], outlook.counted - 1, self.solver.prices)
            draft, followed = horizon.judge(_jobs(outlook.jobs)), outlook.periods - 1
        elif self.solver.seconds_left <= 0 and not strategy.best_so_far:
            return None
        elif self.is_all_integer:
            return self._all_integer(plant, demands)
        else:
            counted = min(periods, _MOST_PERIODS, max(_MOST_STEPS // plant.network.steps_per_period, 1))
            followed = periods if counted == periods else max(counted - _OVERLAP, 1)
            time_share = self.time_share * followed / periods
            begun = strategy.best_so_far or strategy.begin(plant, demands, counted, time_share)
            if begun is None:
                return None
            horizon, draft = begun
        rows = _rows(strategy.improve(horizon, draft).jobs)
        return attrs.asdict(_Outlook(rows, list(horizon.demands), horizon.counted, followed))

    def _all_integer(self, plant: Plant, demands: Sequence[Demand]) -> Outcome:
        window = Window(plant, demands, self._keep_wear)
        if self.has_one_mode:
            window.keep_to_one_mode()
        solved = self.solver.solve(window.program, window.metrics | self.constant_metrics, name="all integer")
        return _rows(window.jobs()) if solved else None


def _rows(jobs: Iterable[Job]) -> list[dict[str, Any]]:
    return [attrs.asdict(job) for job in jobs]


def _jobs(rows: Iterable[Mapping[str, Any]]) -> list[Job]:
    return [Job(**row) for row in rows]
