"""The model `switching-markov`."""

import functools
import math
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

import ramopt
from ramopt import Decision, Expression, Finding, Metric, field
from ramopt.numerics import DownSpells
from ramopt_plugins.switching import simulation
from ramopt_plugins.switching.diagram import Maintenance, Move, Transition
from ramopt_plugins.switching.process import Array, Arrows, Process
from ramopt_plugins.switching.solution import Solution

MOST_MAINTENANCES = 100_000
MOST_STATES_TIMES_MAINTENANCES = 5_000_000
_CURVE_POINTS = 240
_MOST_STRETCHES_DRAWN = 400


@attrs.frozen(kw_only=True)
class SwitchingMarkov(ramopt.StateDiagramModel):
    """Any Markov chain over time, which a periodic maintenance or proof test switches at once."""

    transitions: Sequence[Transition] = field("The changes of state and their rates.")
    maintenance: Maintenance | None = field("The periodic maintenance, if there is one.", default=None)

    def validate(self) -> Iterator[Finding]:
        yield from self.diagram_errors(**{"transitions": self.transitions, "maintenance.moves": self._moves})
        for index, transition in enumerate(self.transitions):
            if isinstance(rate := transition.rate, Expression):
                at = f"transitions.{index}.rate"
                if unknown := list(rate.unknown_names(self.parameters, at)):
                    yield from unknown
                elif not 0 <= (value := self._rate(transition)) < math.inf:
                    message = f'"{rate}", from {transition}, comes out as {value:g}.'
                    yield Finding(
                        at, f"{message} A rate cannot be negative or endless; check the parameters."
                    )
        most = min(MOST_MAINTENANCES, MOST_STATES_TIMES_MAINTENANCES // max(len(self.states), 1))
        if self.maintenance and (count := self.horizon / self.maintenance.interval) > most + 1:
            message = f"this makes {count:.0f} maintenances; with these states the limit is {most}."
            yield Finding("maintenance.interval", f"{message} Check its unit, or shorten the horizon.")

    def metrics(self) -> dict[str, Metric]:
        return super().metrics() | {
            "reliability": Metric("The chance of never being down.", "probability"),
            "undetected_probability": Metric(
                "The chance of ending with a failed maintenance unnoticed.", "probability"
            ),
        }

    def evaluate(self, decision: Decision) -> dict[str, float]:
        count = self._process.maintenances
        work = count * self.maintenance.duration if self.maintenance else 0.0
        return self._solution.metrics() | {"maintenances": count, "maintenance_time": work}

    def tables(self, decision: Decision) -> dict[str, ramopt.Table]:
        """Both sides of each switch are on the curve, for as many stretches as can be told apart."""
        count, interval = self._process.maintenances + 1, min(self._process.interval, self.horizon)
        drawn = np.unique(np.linspace(0, count - 1, min(count, _MOST_STRETCHES_DRAWN)).round())
        shares = np.linspace(0, 1, max(_CURVE_POINTS // len(drawn), 4)) ** 2
        stretches = np.repeat(drawn, len(shares))
        offsets = np.tile(shares, len(drawn)) * np.minimum(interval, self.horizon - stretches * interval)
        probabilities = self._solution.probabilities(stretches, offsets)
        return {
            "curve": self.curve(stretches * interval + offsets, probabilities, probabilities @ self.is_up)
        }

    def figures(
        self, decision: Decision, tables: Mapping[str, ramopt.Table], measure: Any
    ) -> Iterator[ramopt.Figure]:
        yield ramopt.availability_figure(tables["curve"], self.timeline(decision, self.horizon).jumps)

    def input_warnings(self) -> Iterator[Finding]:
        rates = [each.rate for each in self.transitions if isinstance(each.rate, Expression)]
        used = {name for rate in rates for name in rate.names}
        yield from self.diagram_warnings([*self.transitions, *self._moves], used)
        if self.maintenance and self.maintenance.undetected and not self.maintenance.failure_probability:
            yield Finding("maintenance.undetected", "it has no effect while failure_probability is 0.")

    def simulate(self, decision: Decision, runs: int, rng: np.random.Generator) -> dict[str, Array]:
        spells, unnoticed = simulation.simulate(self._process, runs, rng)
        return spells.metrics(0, self.horizon) | {
            "final_availability": spells.up_just_before(self.horizon),
            "failures": spells.count(spells.began > 0),
            "reliability": (spells.count(spells.began >= 0) == 0).astype(float),
            "undetected_probability": unnoticed,
        }

    def timeline(self, decision: Decision, horizon: float) -> ramopt.Timeline:
        jumps = [number * self._process.interval for number in range(1, self._process.maintenances + 1)]
        return ramopt.Timeline(lambda times: self._solution.unavailability(times), jumps=jumps)

    def simulate_timeline(
        self, decision: Decision, horizon: float, runs: int, rng: np.random.Generator
    ) -> DownSpells:
        return simulation.simulate(self._process, runs, rng)[0]

    @property
    def _moves(self) -> Sequence[Move]:
        return (self.maintenance.moves or ()) if self.maintenance else ()

    def _rate(self, transition: Transition) -> float:
        rate = transition.rate
        return float(rate.evaluate(self.parameters)) if isinstance(rate, Expression) else rate

    @functools.cached_property
    def _process(self) -> Process:
        numbers, maintenance = self.state_numbers, self.maintenance or Maintenance(interval=self.horizon)
        moves = [(numbers[move.source], numbers[move.target], move.probability) for move in self._moves]
        if maintenance.moves is None:
            moves = [(number, numbers[self.initial], 1.0) for number in numbers.values()]
        transitions = [
            (numbers[each.source], numbers[each.target], self._rate(each)) for each in self.transitions
        ]
        return Process(
            horizon=self.horizon,
            initial=numbers[self.initial],
            is_up=self.is_up,
            transitions=Arrows.of(transitions),
            interval=maintenance.interval,
            moves=Arrows.of(moves),
            failure_probability=maintenance.failure_probability,
            undetected=maintenance.undetected,
        )

    @functools.cached_property
    def _solution(self) -> Solution:
        return Solution(self._process)
