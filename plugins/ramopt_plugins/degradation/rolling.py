"""Scheduling period after period, each with a look at the rest of the demand."""

import functools
import math
from collections.abc import Sequence
from typing import Any

import attrs

import ramopt
from ramopt_plugins.degradation import counterpart
from ramopt_plugins.degradation.dispatch import dispatch
from ramopt_plugins.degradation.network import Demand
from ramopt_plugins.degradation.recipe import Job
from ramopt_plugins.degradation.replay import Plant, by_start
from ramopt_plugins.degradation.strategy import all_at_once, relax_then_improve
from ramopt_plugins.degradation.window import Window


@attrs.frozen
class Scheduler:
    solver: ramopt.StepSolver
    is_affine: bool
    is_all_integer: bool
    margin: float
    constant_metrics: dict[str, float]

    def roll(self, plant: Plant, demands: Sequence[Demand], periods: int, name: str = "period") -> list[Job]:
        jobs, unsolved = [], []
        for period in range(periods):
            work = functools.partial(self._solve, plant, demands[period:])
            found = self.solver.step(f"{name} {period + 1}", work)
            if found is None:
                unsolved.append(str(period + 1))
                jobs += dispatch(plant, demands[period])
            else:
                jobs += _carry_out(plant, [Job(**row) for row in found], demands[period])
        if unsolved:
            self.solver.warn(
                f"The solver found no schedule in time for {name} {', '.join(unsolved)}, "
                "so a simple rule made one. It is valid, but may cost far more than it needs to."
            )
        return jobs

    def _solve(self, plant: Plant, demands: Sequence[Demand]) -> list[dict[str, Any]] | None:
        if getattr(self.solver, "seconds_left", math.inf) <= 0:  # not every optimizer's solver tells
            return None
        keep_wear = counterpart.affine if self.is_affine else counterpart.worst_case
        window = Window(plant, demands, 0.0 if self.is_all_integer else self.margin, keep_wear)
        window.metrics |= self.constant_metrics
        jobs = (all_at_once if self.is_all_integer else relax_then_improve)(window, self.solver)
        return None if jobs is None else [attrs.asdict(job) for job in jobs]


def _carry_out(plant: Plant, jobs: Sequence[Job], demand: Demand) -> list[Job]:
    """Play one period. A solver may ask for a crumb too much, so each batch is cut to the stock."""
    network, starting, done = plant.network, by_start(plant.network, jobs), []
    for _ in range(network.steps_per_period):
        for job in starting[plant.now]:
            if network.operation_of(job):
                job = attrs.evolve(job, batch=min(job.batch, plant.available(job)))
            if not plant.objection(job) and (job.batch > network.crumb or not network.operation_of(job)):
                plant.begin(job)
                done.append(job)
        plant.tick(demand)
    return done
