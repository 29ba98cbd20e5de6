"""The model `degrading-network`."""

import functools
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, ClassVar, Literal

import attrs
import numpy as np

import ramopt
from ramopt import Bounds, Count, Decision, Duration, Finding, Metric, NonNegative, field
from ramopt_plugins.degradation import checks, goals, simulation
from ramopt_plugins.degradation.drawing import drawing_of
from ramopt_plugins.degradation.estimate import Estimate, Estimator
from ramopt_plugins.degradation.failure import failure_probability
from ramopt_plugins.degradation.figures import figures
from ramopt_plugins.degradation.metrics import metrics_of
from ramopt_plugins.degradation.network import Demand, Network
from ramopt_plugins.degradation.recipe import Job, Material, Operation, Task, Unit
from ramopt_plugins.degradation.replay import Plant, check_jobs, replay
from ramopt_plugins.degradation.stretches import Stretch, stretches
from ramopt_plugins.degradation.wear import WearPlan, Worn

MOST_STEPS_PER_PERIOD = 2000
MOST_PERIODS = 1000


@attrs.frozen(kw_only=True)
class DegradingNetwork(ramopt.StateSpaceModel):
    """A batch plant whose units wear at random, and the schedule of its production and maintenance."""

    results_revision: ClassVar[int] = 1

    step: Duration = field("Everything starts on this grid.")
    period: Duration = field("Demand is due at the end of each. A whole number of steps.")
    periods: Count | None = field(
        "How many to schedule; the rest are only planned for. Default: all.", default=None
    )
    materials: Mapping[str, Material] = field("The materials, by name.")
    tasks: Mapping[str, Task] = field("The tasks, by name.")
    units: Mapping[str, Unit] = field("The units, by name.")
    operations: Sequence[Operation] = field("Each way to run a task on a unit.")
    demand: Sequence[Mapping[str, NonNegative]] = field(
        "A row for each period, and a column for each product."
    )
    wear: Literal["wiener", "gamma"] = field("The law of the wear.", default="wiener")
    idle_wear_sd: NonNegative = field(
        "The drift of an idle Wiener unit, per square root of time.", default=0.0
    )
    counterpart: Literal["auto", "worst-case", "affine"] = field(
        "How a schedule is made robust. With auto, worst-case for a box and affine for other sets.",
        default="auto",
    )
    planning: Literal["relaxed", "integer"] = field(
        "With integer, each period is one MILP with whole batches throughout, as in the paper.",
        default="relaxed",
    )
    planning_margin: Annotated[float, Bounds(at_least=0, below=1)] = field(
        "The share of each unit's time that a relaxed plan keeps free.", default=0.05
    )
    one_planned_mode: bool = field(
        "With integer planning, a unit keeps to one mode in each planned period, as in the paper.",
        default=False,
    )
    estimate: Estimate | None = field(
        "Also estimate the failure probability of a longer schedule.", default=None
    )
    _uncertainty: ramopt.UncertaintySet | None = attrs.field(default=None, repr=False)

    def validate(self) -> Iterator[Finding]:
        steps = self.period / self.step
        if abs(steps - round(steps)) > 1e-9 * steps or steps > MOST_STEPS_PER_PERIOD:
            message = (
                f"it is {steps:g} steps. Make it a whole number of them, at most {MOST_STEPS_PER_PERIOD}."
            )
            yield Finding("period", message)
        for at, periods in (
            ("periods", self.periods),
            ("estimate.periods", self.estimate and self.estimate.periods),
        ):
            if (periods or 1) > len(self.demand):
                yield Finding(at, f"the demand has only {len(self.demand)} periods. Add rows, or lower this.")
        if self.one_planned_mode and self.planning != "integer":
            yield Finding("one_planned_mode", 'it needs planning = "integer". Set that, or remove this key.')
        if len(self.demand) > MOST_PERIODS:
            yield Finding(
                "demand", f"it has {len(self.demand)} periods; the limit is {MOST_PERIODS}. Cut it down."
            )
        yield from checks.demand_errors(self._network, self.demand, "demand")
        if self.estimate:
            yield from checks.demand_errors(self._network, self.estimate.past_demand, "estimate.past_demand")
        if errors := list(checks.name_errors(self._network, self.wear)):
            yield from errors
            return
        yield from checks.wear_errors(self._network, self._wear_plan)
        if self.counterpart == "worst-case" and not self._wear_plan.is_box:
            yield Finding("counterpart", 'this shortcut holds only for a box. Use "affine".')

    def under_uncertainty(self, uncertainty: ramopt.UncertaintySet) -> "DegradingNetwork":
        return attrs.evolve(self, uncertainty=uncertainty)

    def variables(self) -> dict[str, ramopt.Variable]:
        variables: dict[str, ramopt.Variable] = {"schedule": ramopt.Rows(row=Job, label="Schedule")}
        if self.estimate and self.estimate.solves:
            variables["training"] = ramopt.Rows(row=Job, label="Schedule that trains the estimate")
        return variables

    def metrics(self) -> dict[str, Metric]:
        return metrics_of(self.units, self._network.stocked, self.estimate is not None)

    def evaluate(self, decision: Decision) -> dict[str, float]:
        return self._of_the_schedule(decision) | self._estimates(decision)

    def tables(self, decision: Decision) -> dict[str, ramopt.Table]:
        network, jobs = self._network, sorted(decision["schedule"], key=lambda job: (job.start, job.unit))
        whole = [network.job(j.unit, network.operation_of(j), network.start_of(j), j.batch) for j in jobs]
        return {"schedule": [attrs.asdict(job) for job in whole], "wear": list(self._wear_curve(jobs))}

    def figures(
        self, decision: Decision, tables: Mapping[str, ramopt.Table], measure: Any
    ) -> Iterator[ramopt.Figure]:
        return figures(tables, self.units, self._periods * self.period)

    def drawings(self, decision: Decision) -> Iterator[ramopt.Drawing]:
        yield drawing_of(self._network)

    def input_warnings(self) -> Iterator[Finding]:
        yield from checks.rounding_warnings(self._network)
        if self.wear == "gamma" and self.idle_wear_sd:
            yield Finding(
                "idle_wear_sd", "gamma wear stands still while a unit is idle, so this has no effect."
            )

    def result_warnings(self, decision: Decision, metrics: Mapping[str, float]) -> Iterator[str]:
        if not decision["schedule"] and metrics["shortfall"]:
            yield (
                'The schedule is empty. Run the study, or give [decision] schedule = "plan.csv". '
                "If a run finds no batch to start, check the durations and the stocks."
            )
        elif metrics["shortfall"] or metrics["overflow"]:
            shortfall, overflow = metrics["shortfall"], metrics["overflow"]
            yield f"The schedule has a shortfall of {shortfall:.6g} and an overflow of {overflow:.6g}."

    def simulate(self, decision: Decision, runs: int, rng: np.random.Generator) -> dict[str, Any]:
        return {
            f"failure_probability.{unit}": simulation.failures(
                self._stretches(unit, decision), self.wear, runs, rng
            )
            for unit in self.units
        }

    def solve_in_steps(self, solver: ramopt.StepSolver) -> Decision:
        from ramopt_plugins.degradation.bound.proving import prove_bound
        from ramopt_plugins.degradation.lent import repeatable
        from ramopt_plugins.degradation.narrowing import narrowed
        from ramopt_plugins.degradation.rolling import Scheduler
        from ramopt_plugins.degradation.training import training_jobs

        network, wear = self._network, self._wear_plan
        if isinstance(solver, ramopt.RepeatableStepSolver):  # no other can be told of a bound
            prove_bound(solver, network, wear, self._demands[: self._periods])
        solver = repeatable(solver, self.metrics())
        network = narrowed(network, self._demands, solver.prices)
        for warning in goals.goal_warnings(solver.prices):
            solver.warn(warning)
        is_affine = self.counterpart == "affine" or not wear.is_box
        left_out = {name: 0.0 for name in self.metrics() if goals.is_a_risk(name)}
        left_out |= {f"stock.{name}": 0.0 for name in self._network.stocked if name not in network.stocked}
        if solver.prices["overflow"] < 0:  # a program could claim any amount of it
            left_out["overflow"] = 0.0
        samples = (
            self.estimate.sampled_demands(self._demands) if self.estimate and self.estimate.solves else []
        )
        scheduler = Scheduler(
            solver,
            is_affine,
            self.planning == "integer",
            self.planning_margin,
            left_out,
            has_one_mode=self.one_planned_mode,
            time_share=0.5 if samples else 1.0,
        )
        decision = {"schedule": tuple(scheduler.roll(Plant(network, wear), self._demands, self._periods))}
        if samples:
            decision["training"] = tuple(training_jobs(scheduler, network, wear, samples))
        for warning in self._risk_warnings(decision, solver.prices):
            solver.warn(warning)
        return decision

    @functools.cached_property
    def _network(self) -> Network:
        steps = round(self.period / self.step)
        return Network(self.step, steps, self.materials, self.tasks, self.units, self.operations)

    @functools.cached_property
    def _wear_plan(self) -> WearPlan:
        return WearPlan(self._network.on_unit, self.wear, self._uncertainty)

    @functools.cached_property
    def _demands(self) -> list[Demand]:
        return checks.by_material(self._network, self.demand)

    @property
    def _periods(self) -> int:
        return self.periods or len(self.demand)

    @property
    def _idle_sd(self) -> float:
        return self.idle_wear_sd if self.wear == "wiener" else 0.0

    def _replay(self, decision: Decision) -> Plant:
        return replay(self._network, self._wear_plan, self._demands[: self._periods], decision["schedule"])

    def _of_the_schedule(self, decision: Decision) -> dict[str, float]:
        metrics = self._replay(decision).metrics()
        for unit in self.units:
            between_maintenances = self._stretches(unit, decision)
            metrics[f"failure_probability.{unit}"] = failure_probability(between_maintenances, self.wear)
        return metrics

    def _risk_warnings(self, decision: Decision, prices: Mapping[str, float]) -> Iterator[str]:
        if goals.weighs_risk_with_costs(prices):
            metrics = self._of_the_schedule(decision)
            if any(price and name not in metrics for name, price in prices.items()):
                metrics |= self._estimates(decision)  # they are slow
            yield from goals.risk_warnings(prices, metrics)

    def _stretches(self, unit: str, decision: Decision) -> list[Stretch]:
        steps = self._periods * self._network.steps_per_period
        return stretches(self._network, unit, decision["schedule"], steps, self._idle_sd)

    def _estimates(self, decision: Decision) -> dict[str, float]:
        if (settings := self.estimate) is None:
            return {}
        past: Sequence[Demand]
        if settings.past_schedule:
            jobs, past = settings.past_schedule, checks.by_material(self._network, settings.past_demand)
        elif decision.get("training"):
            jobs, past = decision["training"], settings.sampled_demands(self._demands)
        else:
            jobs, past = decision["schedule"], self._demands[: self._periods]
        check_jobs(self._network, jobs, len(past))
        estimator = Estimator(settings, self._network, self._wear_plan, self.wear, self._idle_sd)
        future = self._demands[: settings.periods]
        return {
            f"estimated_failure_probability.{u}": estimator.probability(u, jobs, past, future)
            for u in self.units
        }

    def _wear_curve(self, jobs: Sequence[Job]) -> Iterator[dict[str, Any]]:
        for name, unit in self.units.items():
            worn = Worn(unit.wear)
            yield {"time": 0.0, "unit": name, "planned_wear": unit.wear}
            for job in (job for job in jobs if job.unit == name):
                operation = self._network.operation_of(job)
                worn = worn.after(operation) if operation else Worn(unit.wear_reset)
                yield {"time": job.start, "unit": name, "planned_wear": self._wear_plan.planned(name, worn)}
