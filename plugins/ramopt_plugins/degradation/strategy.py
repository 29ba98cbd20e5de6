"""The default way to a schedule: plan, search all periods at once, then improve one period after another."""

import time
from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import attrs

import ramopt
from ramopt_plugins.degradation import neighbours
from ramopt_plugins.degradation.dispatch import dispatch
from ramopt_plugins.degradation.horizon import Draft, Horizon, Start
from ramopt_plugins.degradation.layout import lay_out
from ramopt_plugins.degradation.network import Demand
from ramopt_plugins.degradation.pace import Pace
from ramopt_plugins.degradation.passes import Pass, passes_for
from ramopt_plugins.degradation.plan import Plan
from ramopt_plugins.degradation.recipe import Job
from ramopt_plugins.degradation.replay import Plant
from ramopt_plugins.degradation.timetable import Timetable

_TINY, _SMALL = 50, 400  # possible starts: the solver needs no search; it may choose among them all
_NODES_IF_SMALL, _NODES = 100, 20
_PERIODS_IN_REACH = 1.3


@attrs.define
class Strategy:
    """For one period's step. After Ctrl-C the step is called again, and takes `best_so_far`."""

    solver: ramopt.RepeatableStepSolver
    keep_wear: Callable[..., Any]
    margin: float
    constant_metrics: Mapping[str, float]
    is_rough: bool = False  # for a schedule of which only the mix of modes matters
    best_so_far: tuple[Horizon, Draft] | None = attrs.field(default=None, init=False)

    def begin(
        self, plant: Plant, demands: Sequence[Demand], periods: int, time_share: float
    ) -> tuple[Horizon, Draft] | None:
        """A schedule for so many periods and the next. None if the solver cannot even plan."""
        pace, plan = Pace(self.solver, time_share), Plan(plant, demands, self.margin, self.keep_wear)
        if not self._solve(plan, "plan"):
            return None
        horizon = Horizon(plant, self._to_serve(plant, demands, periods, plan), periods, self.solver.prices)
        best = _by_the_rule(horizon)
        if neighbours.count_of_starts(horizon) <= _TINY:
            return horizon, best
        return horizon, self._search(horizon, lay_out(horizon, plan.amounts()), best, pace)

    def improve(self, horizon: Horizon, draft: Draft) -> Draft:
        """Let the solver change the jobs of the first period, and the sizes of all."""
        if self.is_rough and neighbours.count_of_starts(horizon) > _TINY:
            return draft
        starts = [horizon.start_of(job) for job in draft.jobs]
        if neighbours.count_of_starts(horizon) <= _SMALL:
            name, nodes = "any start", _NODES_IF_SMALL
            offered = neighbours.every_start(horizon)
        else:
            reach = round(_PERIODS_IN_REACH * horizon.network.steps_per_period)
            name, nodes = "near starts", _NODES
            offered = neighbours.near(horizon, starts, reach)
        changed = self._choose(horizon, starts, offered, name, nodes)
        return changed if changed and changed.beats(draft) else draft

    def _to_serve(self, plant: Plant, demands: Sequence[Demand], periods: int, plan: Plan) -> list[Demand]:
        """One period more than is scheduled. Its demand includes the stock without which later ones fail."""
        served, rest = list(demands[: periods + 1]), demands[periods + 1 :]
        if rest and max((planned := plan.stock(len(served))).values(), default=0) > plant.network.crumb:
            later = Plan(plant, rest, self.margin, self.keep_wear, most_at_start=planned)
            later.metrics |= {name: 0.0 for name in later.metrics if name not in ("shortfall", "overflow")}
            if self._solve(later, "reserve"):
                reserve = later.stock(0)
                served[-1] = {name: served[-1].get(name, 0) + reserve[name] for name in reserve}
        return served

    def _search(self, horizon: Horizon, first: Sequence[Job], best: Draft, pace: Pace) -> Draft:
        from ramopt_plugins.degradation.search.annealing import anneal

        learnt, failures = None, Counter[Pass]()
        for number, (how, moves) in enumerate(passes_for(len(first), self.is_rough)):
            if pace.has_cut_in and (how.is_fresh or self.solver.seconds_left <= 0):
                continue
            if failures[how] >= how.patience or (how.only_mends and best.missed <= 0):
                continue
            started, seed = time.monotonic(), self.solver.seed + number
            jobs, weights = (first, None) if how.is_fresh else (best.jobs, learnt)
            jobs, weights = anneal(horizon, jobs, weights, how, moves, seed, pace)
            self.solver.record("annealing", None, time.monotonic() - started, is_cut_short=pace.has_cut_in)
            failures[how] += 1
            sized = self._sized(horizon, jobs, may_drop=learnt is None)
            if sized.beats(best):
                best, learnt, failures[how] = sized, weights, 0
            self.best_so_far = horizon, best
        return best

    def _sized(self, horizon: Horizon, jobs: Sequence[Job], may_drop: bool) -> Draft:
        """The search leaves some rules broken by a little. Dropping batches is slow, and so a last resort."""
        starts, played = [horizon.start_of(job) for job in jobs], horizon.judge(jobs)
        sized = self._choose(horizon, starts, [], "batch sizes", _NODES)
        if sized is None and may_drop:
            sized = self._choose(horizon, starts, starts, "batches to keep", _NODES)
        return played if sized is None or played.beats(sized) else sized

    def _choose(
        self, horizon: Horizon, starts: Sequence[Start], offered: Sequence[Start], name: str, nodes: int
    ) -> Draft | None:
        if self.solver.seconds_left <= 0:
            return None
        timetable = Timetable(horizon, starts, offered, self.keep_wear)
        timetable.begin_with(set(starts))
        # The gap is meant for one period, and the objective is that of all.
        options = {"nodes": nodes, "gap_share": 1 / len(horizon.demands), "warm_start": bool(offered)}
        return horizon.judge(timetable.jobs()) if self._solve(timetable, name, **options) else None

    def _solve(self, model: Plan | Timetable, name: str, **options: Any) -> ramopt.Solved | None:
        return self.solver.solve(
            model.program, {**model.metrics, **self.constant_metrics}, name=name, **options
        )


def _by_the_rule(horizon: Horizon) -> Draft:
    plant = horizon.copy_of_plant()
    return horizon.judge([job for demand in horizon.demands for job in dispatch(plant, demand)])
