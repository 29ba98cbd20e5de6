"""The model `switching-markov`."""

import functools
import math
import warnings
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar

import attrs
import numpy as np

import ramopt
from ramopt import Decision, Expression, Finding, Metric, field
from ramopt.numerics import DownSpells
from ramopt_plugins.switching import drawing, lifetime, peaks, simulation
from ramopt_plugins.switching.calendar import Array, count_before, curve_samples
from ramopt_plugins.switching.diagram import Maintenance, Transition
from ramopt_plugins.switching.process import Arrows, Kind, Process
from ramopt_plugins.switching.solution import Solution

MOST_MAINTENANCES = 100_000
MOST_STATES_TIMES_MAINTENANCES = 5_000_000
_TOLERANCE = 1e-6
_CURVE_POINTS = 240
_SOLVED = ("availability", "unavailability", "min_availability", "final_availability", "downtime", "failures")
_OWN_METRICS = {
    "reliability": Metric(
        "The chance of never being down.", "probability", label="Reliability", tolerance=_TOLERANCE
    ),
    "undetected_probability": Metric(
        "The chance of ending with a failed maintenance unnoticed.",
        "probability",
        label="Chance of an unnoticed failed maintenance",
    ),
}
_MTTF = Metric(
    "The mean time to the first time down, if the maintenance goes on for ever.",
    "duration",
    may_be_endless=True,
    label="Mean time to failure",
    tolerance=_TOLERANCE,
)


@attrs.frozen(kw_only=True)
class SwitchingMarkov(ramopt.StateDiagramModel):
    """Any Markov chain over time, which a periodic maintenance or proof test switches at once."""

    results_revision: ClassVar[int] = 1

    transitions: Sequence[Transition] = field("The changes of state and their rates.")
    maintenance: Maintenance | Sequence[Maintenance] | None = field(
        "The periodic maintenance, if there is one, or a row for each of several kinds.", default=None
    )

    def validate(self) -> Iterator[Finding]:
        moves = {f"{at}.moves": kind.moves or () for at, kind in self._kinds.items()}
        yield from self.diagram_errors(transitions=self.transitions, **moves)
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
        counts = {at: self._count(kind) for at, kind in self._kinds.items()}
        if (count := sum(counts.values())) > most:
            message = f"this makes {count:.0f} maintenances; with these states the limit is {most}."
            commonest = max(counts, key=counts.__getitem__)
            yield Finding(f"{commonest}.interval", f"{message} Check its unit, or shorten the horizon.")

    def metrics(self) -> dict[str, Metric]:
        metrics = super().metrics()
        for name in _SOLVED:
            metrics[name] = attrs.evolve(metrics[name], tolerance=_TOLERANCE)
        return metrics | _OWN_METRICS

    def evaluate(self, decision: Decision) -> dict[str, float]:
        count = sum(int(self._count(kind)) for kind in self._kinds.values())
        work = math.fsum(self._count(kind) * kind.duration for kind in self._kinds.values())
        return self._solution.metrics | {"maintenances": count, "maintenance_time": work}

    def extra_metrics(self) -> dict[str, Metric]:
        if self._kinds and self.is_up.sum() > lifetime.MOST_UP_STATES:
            return {}
        return {"mttf": _MTTF}

    def evaluate_extras(self, decision: Decision) -> dict[str, float]:
        if not self._kinds:
            return {"mttf": self.state_space(decision).mean_first_passage(~self.is_up)}
        return {name: lifetime.mean_time_to_failure(self._process) for name in self.extra_metrics()}

    def state_space(self, decision: Decision) -> ramopt.StateSpace:
        """The chain between maintenances."""
        if self._kinds:
            warnings.warn(
                "The state space is the chain between maintenances. It leaves them out, so what is computed "
                "from it is for a system that is never maintained, and differs from the study's metrics.",
                stacklevel=2,
            )
        arrows = self._process.transitions
        return ramopt.StateSpace.from_transitions(
            arrows.sources,
            arrows.targets,
            arrows.weights,
            states=[{"state": name} for name in self.states],
            initial=self._process.initial,
            rewards={"up": self.is_up},
        )

    def tables(self, decision: Decision) -> dict[str, ramopt.Table]:
        """Both sides of each switch are on the curve, for as many stretches as can be told apart."""
        calendar = self._process.calendar
        drawn, shares = curve_samples(len(calendar.starts), _CURVE_POINTS)
        stretches = np.repeat(drawn, len(shares))
        offsets = np.tile(shares, len(drawn)) * calendar.lengths[stretches]
        probabilities = self._solution.probabilities(stretches, offsets)
        ends = np.append(calendar.starts[1:], self.horizon)
        times = np.minimum(calendar.starts[stretches] + offsets, ends[stretches])
        return {"curve": self.curve(times, probabilities, probabilities @ self.is_up)}

    def figures(
        self, decision: Decision, tables: Mapping[str, ramopt.Table], measure: Any
    ) -> Iterator[ramopt.Figure]:
        yield ramopt.availability_figure(tables["curve"], self._process.calendar.starts[1:].tolist())

    def drawings(self, decision: Decision) -> Iterator[ramopt.Drawing]:
        yield self.diagram_drawing(
            lambda state: drawing.ways_out(self._process, self.states, self.state_numbers[state]),
            drawing.key(self._process),
        )

    def input_warnings(self) -> Iterator[Finding]:
        rates = [way.rate for way in self.transitions if isinstance(way.rate, Expression)]
        used = {name for rate in rates for name in rate.names}
        moves = [move for kind in self._kinds.values() for move in kind.moves or ()]
        yield from self.diagram_warnings([*self.transitions, *moves], used)
        can_fail = any(kind.failure_probability for kind in self._kinds.values())
        for at, kind in self._kinds.items():
            if kind.undetected and not can_fail:
                yield Finding(f"{at}.undetected", "it has no effect while failure_probability is 0.")
            if kind.first and not self._count(kind):
                message = "it is not before the horizon, so this maintenance never happens."
                yield Finding(f"{at}.first", f"{message} Check its unit.")

    def result_warnings(self, decision: Decision, metrics: Mapping[str, float]) -> Iterator[str]:
        if (error := self._solution.error) > _TOLERANCE:
            yield (
                f"The chain is so large and stiff that rounding may put a metric off by {error:.0e} of its "
                "size. Merge the states that are left fastest."
            )

    def simulate(self, decision: Decision, runs: int, rng: np.random.Generator) -> dict[str, Array]:
        spells, unnoticed = simulation.simulate(self._process, runs, rng)
        return spells.metrics(0, self.horizon) | {
            "final_availability": spells.up_just_before(self.horizon),
            "failures": spells.count(spells.began > 0),
            "reliability": (spells.count(spells.began >= 0) == 0).astype(float),
            "undetected_probability": unnoticed,
        }

    def timeline(self, decision: Decision, horizon: float) -> ramopt.Timeline:
        # If none comes before the horizon, a later one must tell a diagram that this is no Markov chain.
        firsts = sorted(kind.first for kind in self._process.kinds)
        return ramopt.Timeline(
            lambda times: self._solution.unavailability(times),
            jumps=self._process.calendar.starts[1:].tolist() or firsts[:1],
            knots=lambda: peaks.knots(self._process),
        )

    def simulate_timeline(
        self, decision: Decision, horizon: float, runs: int, rng: np.random.Generator
    ) -> DownSpells:
        return simulation.simulate(self._process, runs, rng)[0]

    @property
    def _kinds(self) -> dict[str, Maintenance]:
        """Each kind of maintenance, by its path."""
        if isinstance(self.maintenance, Maintenance):
            return {"maintenance": self.maintenance}
        return {f"maintenance.{index}": kind for index, kind in enumerate(self.maintenance or ())}

    def _count(self, kind: Maintenance) -> float:
        return count_before(self.horizon, kind.first or kind.interval, kind.interval)

    def _rate(self, transition: Transition) -> float:
        rate = transition.rate
        return float(rate.evaluate(self.parameters)) if isinstance(rate, Expression) else rate

    def _as_arrays(self, kind: Maintenance) -> Kind:
        numbers = self.state_numbers
        if kind.moves is None:
            moves = Arrows.of([(number, numbers[self.initial], 1.0) for number in numbers.values()])
        else:
            moves = Arrows.of([(numbers[m.source], numbers[m.target], m.probability) for m in kind.moves])
        staying = 1 - moves.leaving(len(numbers))
        return Kind(
            first=kind.first or kind.interval,
            interval=kind.interval,
            moves=moves,
            staying=np.where(staying < 3e-16, 0, staying),  # 0.7 + 0.2 + 0.1 leaves nothing behind
            failure_probability=kind.failure_probability,
            undetected=kind.undetected,
        )

    @functools.cached_property
    def _process(self) -> Process:
        numbers = self.state_numbers
        transitions = [
            (numbers[way.source], numbers[way.target], self._rate(way)) for way in self.transitions
        ]
        return Process(
            horizon=self.horizon,
            initial=numbers[self.initial],
            is_up=self.is_up,
            transitions=Arrows.of(transitions),
            kinds=[self._as_arrays(kind) for kind in self._kinds.values()],
        )

    @functools.cached_property
    def _solution(self) -> Solution:
        return Solution(self._process)
