"""The model `semi-markov`."""

import functools
import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any

import attrs
import numpy as np

import ramopt
from ramopt import Bounds, Decision, Finding, Metric, field
from ramopt.numerics import DownSpells
from ramopt_plugins.semi_markov import simulation
from ramopt_plugins.semi_markov.diagram import Maintenance, Transition
from ramopt_plugins.semi_markov.process import Array, Policy, Process
from ramopt_plugins.semi_markov.solver import MOST_SLOTS, Solver
from ramopt_plugins.semi_markov.stretches import DOWNTIME, FAILURES, FINAL, WORST

MOST_STATES = 300
_CURVE_POINTS = 240


@attrs.frozen(kw_only=True)
class SemiMarkov(ramopt.StateDiagramModel):
    """Any state diagram whose times need not be exponential and may age, and when to maintain it."""

    transitions: Sequence[Transition] = field("The changes of state and their laws.")
    maintenance: Maintenance | None = field("The maintenance that may be planned.", default=None)
    tolerance: Annotated[float, Bounds(at_least=1e-9, at_most=0.1)] = field(
        "The error in the mean availability that is acceptable.", default=1e-4
    )

    def validate(self) -> Iterator[Finding]:
        yield from self.diagram_errors(transitions=self.transitions)
        if len(self.states) > MOST_STATES:
            yield Finding("states", f"there are {len(self.states)}; the limit is {MOST_STATES}. Merge some.")
        if "age" in self.parameters:
            yield Finding("parameters.age", "this name is the system's virtual age. Choose another.")
        for index, transition in enumerate(self.transitions):
            yield from (
                each.under(f"transitions.{index}")
                for each in transition.errors(self.horizon, self.parameters)
            )
        if self.maintenance:
            yield from self.unknown_states("maintenance.restores", self.maintenance.restores or ())
            if (slots := self.horizon / self.maintenance.slot) > MOST_SLOTS:
                message = (
                    f"this makes {slots:.0f} slots; the limit is {MOST_SLOTS}. Check its unit, or widen it."
                )
                yield Finding("maintenance.slot", message)

    def variables(self) -> dict[str, ramopt.Variable]:
        if self.maintenance is None:
            return {}
        times = [float(f"{slot * self.maintenance.slot:.13g}") for slot in range(1, self._process.slots)]
        return {
            "maintain_at": ramopt.Subset(
                items=[int(t) if t.is_integer() else t for t in times], is_duration=True
            )
        }

    def metrics(self) -> dict[str, Metric]:
        return super().metrics() | {
            "availability_error": Metric("The estimated numerical error of availability.")
        }

    def evaluate(self, decision: Decision) -> dict[str, float]:
        metrics = {name: float(column[0]) for name, column in self.evaluate_batch([decision]).items()}
        return metrics | {"maintenances": int(metrics["maintenances"])}

    def evaluate_batch(self, decisions: Sequence[Decision]) -> dict[str, Array]:
        policies = [self._policy(decision) for decision in decisions]
        summaries, errors, _ = self._solver.solve(policies)
        summaries = np.maximum(summaries, 0)
        unavailability = np.minimum(summaries[:, DOWNTIME] / self.horizon, 1)
        final = np.minimum(summaries[:, FINAL], 1)
        count = np.array([len(policy) for policy in policies], float)
        return {
            "availability": 1 - unavailability,
            "unavailability": unavailability,
            "min_availability": 1
            - np.minimum(np.maximum(np.maximum(summaries[:, WORST], final), unavailability), 1),
            "final_availability": 1 - final,
            "downtime": unavailability * self.horizon,
            "failures": summaries[:, FAILURES],
            "maintenances": count,
            "maintenance_time": count * self._process.maintenance.duration,
            "availability_error": errors,
        }

    def tables(self, decision: Decision) -> dict[str, ramopt.Table]:
        rows: list[Mapping[str, float]] = []
        stretches = self._solver.curves(policy := self._policy(decision))
        for number, (nodes, probabilities) in enumerate(stretches):
            end, stop = (nodes[-1], self._process.stop) if number < len(policy) else (self.horizon, 0.0)
            for begin, finish, is_running in ((nodes[0], end - stop, True), (end - stop, end, False)):
                if finish > begin:
                    times = np.linspace(
                        begin, finish, 2 + int(_CURVE_POINTS * (finish - begin) / self.horizon)
                    )
                    sampled = np.column_stack([np.interp(times, nodes, column) for column in probabilities.T])
                    rows += self.curve(times, sampled, is_running * (sampled @ self.is_up))
        return {"curve": rows}

    def figures(
        self, decision: Decision, tables: Mapping[str, ramopt.Table], measure: Any
    ) -> Iterator[ramopt.Figure]:
        yield ramopt.availability_figure(tables["curve"], decision.get("maintain_at", ()))

    def input_warnings(self) -> Iterator[Finding]:
        used = {
            name
            for each in self.transitions
            for formula in each.expressions.values()
            for name in formula.names
        }
        yield from self.diagram_warnings(self.transitions, used)
        if self.maintenance and self.maintenance.rejuvenation and "age" not in used:
            yield Finding(
                "maintenance.rejuvenation",
                'it has no effect, as no law uses "age". A restored state starts afresh; put age in its law.',
            )

    def result_warnings(self, decision: Decision, metrics: Mapping[str, float]) -> Iterator[str]:
        if (error := metrics["availability_error"]) > self.tolerance:
            yield f"On the finest grid the availability may still be off by {error:.1g}, above the tolerance."

    def simulate(self, decision: Decision, runs: int, rng: np.random.Generator) -> dict[str, Array]:
        spells, failures = simulation.simulate(self._process, decision.get("maintain_at", ()), runs, rng)
        final = spells.up_just_before(self.horizon)
        return spells.metrics(0, self.horizon) | {"final_availability": final, "failures": failures}

    def timeline(self, decision: Decision, horizon: float) -> ramopt.Timeline:
        solved = functools.cache(lambda: self._solver.unavailability(self._policy(decision)))
        jumps = {
            time - before for time in decision.get("maintain_at", ()) for before in (0, self._process.stop)
        }
        return ramopt.Timeline(lambda times: solved()(times), jumps=sorted(jumps), error=self.tolerance / 10)

    def simulate_timeline(
        self, decision: Decision, horizon: float, runs: int, rng: np.random.Generator
    ) -> DownSpells:
        return simulation.simulate(self._process, decision.get("maintain_at", ()), runs, rng)[0]

    def _policy(self, decision: Decision) -> Policy:
        times, maintenance = decision.get("maintain_at", ()), self._process.maintenance
        if maintenance.duration > maintenance.slot:
            for before, finish in itertools.pairwise((0, *times)):
                if finish - before < maintenance.duration * (1 - 1e-12):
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
