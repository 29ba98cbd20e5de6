"""The model `semi-markov`."""

import functools
import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any, ClassVar

import attrs
import numpy as np

import ramopt
from ramopt import Bounds, Decision, Finding, Metric, field
from ramopt.laws import Exponential
from ramopt.numerics import SAME_TIME, DownSpells
from ramopt_plugins.semi_markov import curves, drawing, simulation
from ramopt_plugins.semi_markov.diagram import Maintenance, Transition, by_age
from ramopt_plugins.semi_markov.first_failure import mean_time_to_failure
from ramopt_plugins.semi_markov.frozen import frozen_rates
from ramopt_plugins.semi_markov.over_time import OverTime
from ramopt_plugins.semi_markov.polynomials import Array
from ramopt_plugins.semi_markov.process import Policy, Process
from ramopt_plugins.semi_markov.solver import MOST_SLOTS, Solver

MOST_STATES = 300
_SOLVED = ("availability", "unavailability", "min_availability", "final_availability", "downtime", "failures")
_AVAILABILITY_ERROR = Metric(
    "The estimated numerical error of availability.", label="Numerical error of availability", internal=True
)
_MTTF = Metric(
    "The mean time to the first failure, under the planned maintenances and none after them.",
    "duration",
    may_be_endless=True,
    label="Mean time to failure",
)
_METRICS_BY_COLUMN = {
    curves.DOWNTIME: "availability",
    curves.UPTIME: "availability",
    curves.FAILURES: "failures",
    curves.MOST_DOWN: "min_availability",
    curves.MINUS_LEAST_UP: "min_availability",
    curves.FINAL_DOWN: "final_availability",
    curves.FINAL_UP: "final_availability",
}


@attrs.frozen(kw_only=True)
class SemiMarkov(ramopt.StateDiagramModel):
    """Any state diagram whose times need not be exponential and may age, and when to maintain it."""

    results_revision: ClassVar[int] = 1

    transitions: Sequence[Transition] = field("The changes of state and their laws.")
    maintenance: Maintenance | None = field("The maintenance that may be planned.", default=None)
    tolerance: Annotated[float, Bounds(at_least=1e-9, at_most=0.1)] = field(
        "The error that each metric may have, as a share of it and of its complement.", default=1e-4
    )

    def validate(self) -> Iterator[Finding]:
        yield from self.diagram_errors(transitions=self.transitions)
        if len(self.states) > MOST_STATES:
            yield Finding("states", f"there are {len(self.states)}; the limit is {MOST_STATES}. Merge some.")
        if "age" in self.parameters:
            yield Finding("parameters.age", "this name is the system's virtual age. Choose another.")
        for index, transition in enumerate(self.transitions):
            for finding in transition.errors(self.horizon, self.parameters):
                yield finding.under(f"transitions.{index}")
        if self.maintenance:
            yield from self.unknown_states("maintenance.restores", self.maintenance.restores or ())
            yield from self._clock_errors(self.maintenance)
            if (slots := self.horizon / self.maintenance.slot) > MOST_SLOTS:
                message = (
                    f"this makes {slots:.0f} slots; the limit is {MOST_SLOTS}. Check its unit, or widen it."
                )
                yield Finding("maintenance.slot", message)

    def variables(self) -> dict[str, ramopt.Variable]:
        if self.maintenance is None:
            return {}
        times = [float(f"{slot * self.maintenance.slot:.13g}") for slot in range(1, self._process.slots)]
        items = [int(time) if time.is_integer() else time for time in times]
        return {"maintain_at": ramopt.Subset(items=items, is_duration=True, label="Maintenance ends at")}

    def metrics(self) -> dict[str, Metric]:
        metrics = super().metrics()
        for name in _SOLVED:
            metrics[name] = attrs.evolve(metrics[name], tolerance=self.tolerance)
        return metrics | {"availability_error": _AVAILABILITY_ERROR}

    def evaluate(self, decision: Decision) -> dict[str, float]:
        metrics = {name: float(column[0]) for name, column in self.evaluate_batch([decision]).items()}
        return metrics | {"maintenances": int(metrics["maintenances"])}

    def evaluate_batch(self, decisions: Sequence[Decision]) -> dict[str, Array]:
        policies = [self._policy(decision) for decision in decisions]
        solution = self._solver.solve(policies)
        totals, errors = solution.values.T, solution.errors.T
        downtime, uptime = totals[curves.DOWNTIME], totals[curves.UPTIME]
        unavailability, availability = _chances(downtime / self.horizon, uptime / self.horizon)
        _, final = _chances(totals[curves.FINAL_DOWN], totals[curves.FINAL_UP])
        _, least = _chances(totals[curves.MOST_DOWN], -totals[curves.MINUS_LEAST_UP])
        error = np.where(unavailability < availability, errors[curves.DOWNTIME], errors[curves.UPTIME])
        # Comparing two orders does not show the error of the sums over lags, which both share.
        shared_error = self.tolerance / 20 * np.minimum(unavailability, availability) + 2e-16 * availability
        count = np.array([len(policy) for policy in policies], float)
        return {
            "availability": availability,
            "unavailability": unavailability,
            "min_availability": np.minimum(np.minimum(least, final), availability) + 0.0,
            "final_availability": final,
            "downtime": unavailability * self.horizon,
            "failures": np.maximum(totals[curves.FAILURES], 0),
            "maintenances": count,
            "maintenance_time": count * self._process.maintenance.duration,
            "availability_error": np.maximum(error / self.horizon, shared_error),
        }

    def extra_metrics(self) -> dict[str, Metric]:
        return {"mttf": attrs.evolve(_MTTF, tolerance=self.tolerance)}

    def evaluate_extras(self, decision: Decision) -> dict[str, float]:
        return {"mttf": mean_time_to_failure(self._process, self.tolerance, self._policy(decision))}

    def state_space(self, decision: Decision) -> ramopt.StateSpace:
        """Only exponential laws that do not age, with no maintenance planned, make a Markov chain."""
        laws = [self._process.law(way, np.zeros(1)) for way in self.transitions]
        for index, (way, law) in enumerate(zip(self.transitions, laws, strict=True)):
            if by_age(way) or not isinstance(law, Exponential):
                raise ramopt.InputError(
                    Finding(
                        f"transitions.{index}", "it has no constant rate, so the model is no Markov chain."
                    )
                )
        if self._policy(decision):
            raise ramopt.InputError("a Markov chain cannot hold the planned maintenances. Leave them out.")
        return ramopt.StateSpace.from_transitions(
            [self.state_numbers[way.source] for way in self.transitions],
            [self.state_numbers[way.target] for way in self.transitions],
            [law.hazards(1.0)[0] for law in laws],
            states=[{"state": name} for name in self.states],
            initial=self._process.initial,
            rewards={"up": self.is_up},
        )

    def tables(self, decision: Decision) -> dict[str, ramopt.Table]:
        return {"curve": self.curve(*self._over_time(decision).curve())}

    def figures(
        self, decision: Decision, tables: Mapping[str, ramopt.Table], measure: Any
    ) -> Iterator[ramopt.Figure]:
        yield ramopt.availability_figure(tables["curve"], decision.get("maintain_at", ()))

    def drawings(self, decision: Decision) -> Iterator[ramopt.Drawing]:
        is_maintained = bool(decision.get("maintain_at"))
        yield self.diagram_drawing(
            lambda state: drawing.ways_out(
                self._process, self.states, self.state_numbers[state], is_maintained
            ),
            drawing.key(is_maintained),
        )

    def input_warnings(self) -> Iterator[Finding]:
        formulas = [formula for way in self.transitions for formula in way.expressions.values()]
        used = {name for formula in formulas for name in formula.names}
        yield from self.diagram_warnings(self.transitions, used)
        yield from frozen_rates(self._process, self.transitions, self.state_numbers)
        if self.maintenance and self.maintenance.rejuvenation and not self._process.ages:
            yield Finding(
                "maintenance.rejuvenation",
                'it has no effect, as no law uses "age". A restored state starts afresh; put age in its law.',
            )

    def result_warnings(self, decision: Decision, metrics: Mapping[str, float]) -> Iterator[str]:
        (is_off,) = self._solver.solve([self._policy(decision)]).is_off
        if names := dict.fromkeys(name for column, name in _METRICS_BY_COLUMN.items() if is_off[column]):
            yield (
                f"The error of {', '.join(names)} may be above the tolerance of {self.tolerance:g}. "
                "Check it with a simulation, or raise the tolerance."
            )

    def simulate(self, decision: Decision, runs: int, rng: np.random.Generator) -> dict[str, Array]:
        spells, failures = simulation.simulate(self._process, decision.get("maintain_at", ()), runs, rng)
        final = spells.up_just_before(self.horizon)
        return spells.metrics(0, self.horizon) | {"final_availability": final, "failures": failures}

    def timeline(self, decision: Decision, horizon: float) -> ramopt.Timeline:
        solved = functools.cache(lambda: self._over_time(decision))
        jumps = {
            time - before for time in decision.get("maintain_at", ()) for before in (0, self._process.stop)
        }
        return ramopt.Timeline(
            lambda times: solved().unavailability(times), jumps=sorted(jumps), knots=lambda: solved().knots()
        )

    def simulate_timeline(
        self, decision: Decision, horizon: float, runs: int, rng: np.random.Generator
    ) -> DownSpells:
        return simulation.simulate(self._process, decision.get("maintain_at", ()), runs, rng)[0]

    def _over_time(self, decision: Decision) -> OverTime:
        policy = self._policy(decision)
        return OverTime(self._process, policy, self._solver.stretches(policy))

    def _clock_errors(self, maintenance: Maintenance) -> Iterator[Finding]:
        if maintenance.restores is None or maintenance.rejuvenation == 1:
            return
        for index, transition in enumerate(self.transitions):
            if transition.clock == "age" and transition.source not in maintenance.restores:
                message = f'a maintenance would turn this clock back during a stay in "{transition.source}".'
                yield Finding(f"transitions.{index}.clock", f"{message} Add that state to restores.")

    def _policy(self, decision: Decision) -> Policy:
        times, maintenance = decision.get("maintain_at", ()), self._process.maintenance
        if maintenance.duration > maintenance.slot:
            for before, finish in itertools.pairwise((0, *times)):
                if finish - before < maintenance.duration * (1 - SAME_TIME):
                    raise ramopt.InputError(
                        f"the maintenance that ends at {finish} would begin before {before}."
                    )
        return [round(time / maintenance.slot) for time in times]

    @functools.cached_property
    def _process(self) -> Process:
        numbers, maintenance = self.state_numbers, self.maintenance or Maintenance(slot=self.horizon)
        restored = self.states if maintenance.restores is None else maintenance.restores
        return Process(
            horizon=self.horizon,
            initial=numbers[self.initial],
            is_up=self.is_up,
            is_restored=np.array([name in restored for name in self.states]),
            exits=[
                [(numbers[t.target], t) for t in self.transitions if t.source == name] for name in self.states
            ],
            parameters=self.parameters,
            maintenance=maintenance,
        )

    @functools.cached_property
    def _solver(self) -> Solver:
        return Solver(self._process, self.tolerance)


def _chances(down: Array, up: Array) -> tuple[Array, Array]:
    """Two chances that add up to 1, both from the smaller, which has the digits."""
    smaller = np.clip(np.minimum(down, up), 0, 1)
    return np.where(down <= up, smaller, 1 - smaller), np.where(down <= up, 1 - smaller, smaller)
