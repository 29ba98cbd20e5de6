"""The failure probability of a long schedule that nobody has made yet (the paper's section 2.5)."""

import math
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Annotated, Any, Literal

import attrs
import numpy as np

from ramopt import Bounds, Count, Finding, NonNegative, Settings, field
from ramopt_plugins.degradation.failure import failure_probability
from ramopt_plugins.degradation.network import Demand, Network
from ramopt_plugins.degradation.recipe import Job, Operation
from ramopt_plugins.degradation.stretches import stretches
from ramopt_plugins.degradation.wear import WearPlan, Worn

Timeline = list[Operation | None]  # one period on one unit: its batches, and None for each idle step
_START = -2  # the Markov chain's state at the start of a period; idle is -1, and operations count from 0


@attrs.frozen(kw_only=True)
class Estimate(Settings):
    """Learns how modes depend on demand, draws many mode sequences, and takes the riskiest."""

    method: Literal["markov-chain", "frequency"] = field("How sequences are drawn.", default="markov-chain")
    periods: Count | None = field(
        "The periods to estimate for. Default: the whole demand table.", default=None
    )
    sequences: Count = field("How many sequences to draw for each unit (N).", default=100)
    solves: Annotated[int, Bounds(at_least=0)] = field(
        "A run schedules this many periods to learn from, over a Latin hypercube of demands.",
        default=0,
    )
    past_schedule: Sequence[Job] = field("A schedule to learn from instead.", default=())
    past_demand: Sequence[dict[str, NonNegative]] = field("The demand that it served.", default=())
    seed: Annotated[int, Bounds(at_least=0)] = field("Fixes the draws.", default=0)

    def validate(self) -> Iterator[Finding]:
        if bool(self.past_schedule) != bool(self.past_demand):
            yield Finding("", "past_schedule and past_demand go together. Give both or neither.")
        if self.solves and self.past_schedule:
            yield Finding("solves", "there is a past_schedule to learn from. Give one or the other.")

    def sampled_demands(self, demands: Sequence[Demand]) -> list[dict[str, float]]:
        """A Latin hypercube over the range of the demand table."""
        rng, names = np.random.default_rng(self.seed), _products(demands)
        table = _matrix(demands, names)
        shares = (np.argsort(rng.random((self.solves, len(names))), axis=0) + 0.5) / self.solves
        return [
            dict(zip(names, row, strict=True))
            for row in (table.min(axis=0) + shares * np.ptp(table, axis=0)).tolist()
        ]


@attrs.frozen(eq=False)
class Estimator:
    settings: Estimate
    network: Network
    wear: WearPlan
    law: str
    idle_sd: float

    def probability(
        self, unit: str, past_jobs: Sequence[Job], past: Sequence[Demand], future: Sequence[Demand]
    ) -> float:
        names, rng = _products([*past, *future]), np.random.default_rng(self.settings.seed)
        known, asked = _matrix(past, names), _matrix(future, names)
        spread = np.maximum(np.vstack([known, asked]).std(axis=0), 1e-9)
        centre = known.mean(axis=0)
        known, asked = (known - centre) / spread, (asked - centre) / spread
        timelines = self._timelines(unit, past_jobs, len(past))
        learn = self._by_frequency if self.settings.method == "frequency" else self._by_markov_chain
        draw = learn(unit, timelines, lambda rows, labels: _Odds(known[rows], labels, asked))
        sequences = (
            [slot for period in range(len(future)) for slot in draw(period, rng)]
            for _ in range(self.settings.sequences)
        )
        return max(self._risk(unit, sequence) for sequence in sequences)

    def _timelines(self, unit: str, jobs: Sequence[Job], periods: int) -> list[Timeline]:
        network, steps = self.network, self.network.steps_per_period
        starting = {network.start_of(job): network.operation_of(job) for job in jobs if job.unit == unit}
        timelines: list[Timeline] = [[] for _ in range(periods)]
        for period, timeline in enumerate(timelines):
            step = period * steps
            while step < (period + 1) * steps:
                timeline.append(operation := starting.get(step))
                step += network.length(unit, operation) if operation else 1
        return timelines

    def _by_frequency(self, unit: str, timelines: list[Timeline], fit: Any) -> Callable[[int, Any], Timeline]:
        """Algorithm 1: draw how often each operation runs, and shuffle."""
        counts = [Counter(timeline) for timeline in timelines]
        odds = {
            operation: fit(slice(None), [count[operation] for count in counts])
            for operation in self.network.on_unit[unit]
        }

        def draw(period: int, rng: np.random.Generator) -> Timeline:
            timeline: Timeline = []
            for operation, count_odds in odds.items():
                timeline += [operation] * count_odds.draw(period, rng)
            busy = sum(self.network.length(unit, operation) for operation in timeline)
            timeline += [None] * (self.network.steps_per_period - busy)
            return [timeline[index] for index in rng.permutation(len(timeline))]

        return draw

    def _by_markov_chain(
        self, unit: str, timelines: list[Timeline], fit: Any
    ) -> Callable[[int, Any], Timeline]:
        """Algorithm 2: draw each next operation, or idle step, given the last."""
        operations = self.network.on_unit[unit]
        moves: list[tuple[int, int, int]] = []
        for period, timeline in enumerate(timelines):
            states = [operations.index(each) if each else -1 for each in timeline]
            moves += zip([period] * len(states), [_START, *states], states, strict=False)
        periods, sources, targets = np.array(moves).T
        odds = {
            int(state): fit(periods[sources == state], targets[sources == state])
            for state in np.unique(sources)
        }

        def draw(period: int, rng: np.random.Generator) -> Timeline:
            timeline: Timeline = []
            state, step = _START, 0
            while step < self.network.steps_per_period:
                state = odds.get(state, odds[_START]).draw(period, rng)
                timeline.append(operations[state] if state >= 0 else None)
                step += self.network.length(unit, timeline[-1]) if state >= 0 else 1
            return timeline

        return draw

    def _risk(self, name: str, sequence: Timeline) -> float:
        """With each maintenance as late as the planned wear allows (equation 13)."""
        network, unit = self.network, self.network.units[name]
        jobs, worn, now = [], Worn(unit.wear), 0
        for operation in sequence:
            if operation and self.wear.planned(name, worn.after(operation)) > unit.wear_limit:
                jobs.append(network.job(name, None, now))
                worn, now = Worn(unit.wear_reset), now + network.length(name, None)
            if operation:
                jobs.append(network.job(name, operation, now))
                worn = worn.after(operation)
            now += network.length(name, operation) if operation else 1
        return failure_probability(stretches(network, name, jobs, now, self.idle_sd), self.law)


class _Odds:
    """A multinomial logistic regression on demand, evaluated for each period to come."""

    def __init__(self, known: Any, labels: Sequence[int], asked: Any) -> None:
        self._labels, counts = np.unique(labels, return_counts=True)
        chances = np.tile(counts / counts.sum(), (len(asked), 1))
        if len(self._labels) > 1 and known.shape[1]:
            from sklearn.linear_model import LogisticRegression

            chances = LogisticRegression(C=10, max_iter=1000).fit(known, labels).predict_proba(asked)
        self._edges = chances.cumsum(axis=1)[:, :-1]

    def draw(self, period: int, rng: np.random.Generator) -> int:
        return int(self._labels[self._edges[period].searchsorted(rng.random())])


def estimate_accuracy(estimated: Sequence[float], rolled: Sequence[float]) -> dict[str, float]:
    """The paper's equation 21: the error overall, how often the estimate is too low, and by how much.

    Args:
        estimated: The estimated failure probability of each case.
        rolled: Those that a rolling horizon gave, which count as true.
    """
    errors = [true - guess for guess, true in zip(estimated, rolled, strict=True)]
    too_low = [error for error in errors if error > 0]
    return {
        "rms_all": math.sqrt(sum(error**2 for error in errors) / len(errors)),
        "p_out": len(too_low) / len(errors),
        "rms_out": math.sqrt(sum(error**2 for error in too_low) / max(len(too_low), 1)),
    }


def _products(demands: Sequence[Demand]) -> list[str]:
    return list(dict.fromkeys(name for demand in demands for name in demand))


def _matrix(demands: Sequence[Demand], names: Sequence[str]) -> Any:
    return np.array([[demand.get(name, 0.0) for name in names] for demand in demands], float)
