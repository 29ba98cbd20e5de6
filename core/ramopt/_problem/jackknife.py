"""Intervals for whatever follows from random histories, by leaving out one group of them at a time."""

import functools
import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from ramopt._interfaces.evaluation import Evaluation
from ramopt._interfaces.goal import as_float
from ramopt._problem.confidence import bounded, jackknife_half_widths
from ramopt._problem.histories import GROUPS, Tally
from ramopt._problem.judge import Judge
from ramopt._problem.staged import StagedMeter
from ramopt._problem.worst_case import Verdict, WorstCases
from ramopt._text import format_number

_ROUNDING = 1e-12


@attrs.frozen(eq=False)
class Jackknife:
    """The steps' histories are remembered, so only what comes after them is computed again."""

    judge: Judge
    verdict: Verdict

    @functools.cached_property
    def intervals(self) -> dict[str, list[float]]:
        """Of 95 %, for the metrics that vary."""
        declared, intervals = self.judge.meter.configuration.metrics, {}
        unseen = self.with_unseen.evaluation.metrics if self._rare else {}
        for name, value in self.verdict.evaluation.metrics.items():
            mean = as_float(value)
            half_width = self.half_width(lambda each, name=name: as_float(each.metrics.get(name, math.nan)))  # type: ignore[misc]
            half_width += abs(as_float(unseen.get(name, value)) - mean)
            if _ROUNDING * abs(mean) < half_width < math.inf:
                kind = declared[name].kind if name in declared else "number"
                intervals[name] = bounded(mean, half_width, kind)
        return intervals

    def warnings(self) -> Iterator[str]:
        if self._rare:
            runs = min(tally.runs for tally in self._tallies.values())
            names = ", ".join(self._rare)
            yield f"Too few of the {runs} histories differ for a sure interval on {names}. Raise histories."
        # Under a risk set a limit tests the scenarios' values, which `NoisyRisk` looks at.
        for index, limit in enumerate(() if self.verdict.outcomes else self.judge.constraints):
            low, high = self.intervals.get(limit.metric, (math.nan, math.nan))
            if low < limit.limit < high:
                interval = f"{format_number(low)} to {format_number(high)}"
                yield f'The histories cannot tell whether "{limit.text}" holds: it lies from {interval}.'
            elif self.verdict.evaluation.worst_case and self._is_open(index):
                yield f'The histories cannot tell whether "{limit.text}" holds in its own worst case.'

    def half_width(self, figure: Callable[[Evaluation], float], less: "Jackknife | None" = None) -> float:
        """Of a figure, or of its difference from another solution's on the same histories."""
        values = np.array([figure(each.evaluation) for each in self.replicates])
        with np.errstate(invalid="ignore"):
            if less:
                values -= np.array([figure(each.evaluation) for each in less.replicates])[: len(values)]
            return float(jackknife_half_widths(values))

    @functools.cached_property
    def with_unseen(self) -> Verdict:
        return self._again(with_unseen=True)

    @functools.cached_property
    def replicates(self) -> list[Verdict]:
        groups = min([GROUPS, *(tally.runs for tally in self._tallies.values())])
        return [self._again(left_out=group) for group in range(groups)]

    @functools.cached_property
    def _rare(self) -> list[str]:
        steps = self.judge.meter.configuration.steps
        return [steps[path].prefix + name for path, tally in self._tallies.items() for name in tally.rare]

    @functools.cached_property
    def _tallies(self) -> Mapping[str, Tally]:
        meter, decision = self.judge.as_judged(self.verdict.evaluation)
        assert isinstance(meter, StagedMeter)
        return meter.passage(decision).tallies

    @functools.cached_property
    def _posed(self) -> Judge:
        """With the solution as today's, so that a large model is built once and not for each group."""
        scenarios, decision = self.judge.posed(self.verdict.evaluation.solution)
        return attrs.evolve(self.judge, scenarios=scenarios, today=decision)

    def _is_open(self, limit: int) -> bool:
        """A limit may be at its worst in another scenario than the one whose metrics are shown."""

        def excess(evaluation: Evaluation) -> float:
            return evaluation.excesses[limit] if evaluation.excesses else math.nan

        found = excess(self.verdict.evaluation)
        return abs(found) < self.half_width(excess) + abs(excess(self.with_unseen.evaluation) - found)

    def _again(self, **changes: Any) -> Verdict:
        cases = WorstCases(self._posed.with_luck(**changes))
        return cases.judge({}, self.verdict.places, search=False)
