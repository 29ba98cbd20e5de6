"""What random histories leave in doubt under a risk set: each scenario's metrics are only estimates."""

import math
from collections.abc import Callable, Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from ramopt._interfaces.goal import Constraint
from ramopt._interfaces.metrics import Table
from ramopt._problem import measures
from ramopt._problem.confidence import jackknife_half_widths
from ramopt._problem.jackknife import Jackknife
from ramopt._problem.risk import deciding_value, keeps
from ramopt._problem.sample import Outcomes, Sample
from ramopt._text import format_number

_ROUNDING = 1e-12


@attrs.frozen(eq=False)
class NoisyRisk:
    """The outcomes, the same with each group of histories left out, and with rare events made likelier."""

    spread: Jackknife
    sample: Sample
    outcomes: Outcomes
    replicates: list[Outcomes]
    with_unseen: Outcomes

    @classmethod
    def of(cls, spread: Jackknife) -> "NoisyRisk":
        sample = spread.judge.posed(spread.verdict.evaluation.solution)[0].sample
        outcomes, with_unseen = spread.verdict.outcomes, spread.with_unseen.outcomes
        assert sample is not None
        assert outcomes is not None
        replicates = [each.outcomes or outcomes for each in spread.replicates]
        return cls(spread, sample, outcomes, replicates, with_unseen or outcomes)

    def widened(self, tables: Mapping[str, Table]) -> dict[str, Table]:
        """The tables whose column `error` then holds the histories' error as well as the sample's."""
        judge = self.spread.judge
        of_goals = [self._of_objective(term.metric, term.sign) for term in judge.objectives]
        of_goals += [self._of_limit(limit) for limit in judge.constraints]
        of_means = [self._of_mean(row["metric"]) for row in tables["percentiles"]]
        return {
            name: [
                {**row, "error": None if row["error"] is None else row["error"] + error}
                for row, error in zip(tables[name], errors, strict=True)
            ]
            for name, errors in (("measures", of_goals), ("percentiles", of_means))
        }

    def warnings(self) -> Iterator[str]:
        confidence = self.sample.risk.confidence
        for limit in self.spread.judge.constraints:
            if confidence is None:
                mean, error = deciding_value(limit, self.outcomes, None), self._of_mean(limit.metric)
                low, high, what, asked = mean - error, mean + error, "its mean", ""
                is_open = low < limit.limit < high
            else:
                ends = self._worst_and_best(limit)
                low, high = (_chance(limit, each) for each in ends)
                what, asked = "the probability that it does", f", and {confidence:.12g} is asked"
                is_open = len({_is_met(limit, each, confidence) for each in ends}) > 1
            if is_open:
                yield (
                    f'The histories cannot tell whether "{limit.text}" holds: {what} lies from '
                    f"{format_number(low)} to {format_number(high)}{asked}."
                )

    def _of_objective(self, metric: str, sign: int) -> float:
        measure, level = self.sample.risk.measure, self.sample.level
        return float(
            self._error(
                lambda each: measures.measure_of(each.losses(metric, sign), each.weights, measure, level)
            )
        )

    def _of_mean(self, metric: str) -> float:
        accepted = self.outcomes.accepted
        weights = self.outcomes.weights[accepted]
        return float(self._error(lambda each: measures.mean(each.metrics[metric][accepted], weights)))

    def _of_limit(self, limit: Constraint) -> float:
        if self.sample.risk.confidence is None:
            return self._of_mean(limit.metric)
        chance = _chance(limit, self.outcomes)
        return max(abs(_chance(limit, each) - chance) for each in self._worst_and_best(limit))

    def _worst_and_best(self, limit: Constraint) -> list[Outcomes]:
        """Every scenario at the end of its interval that is worst for the limit, and then at the best."""
        values = self.outcomes.metrics[limit.metric]
        errors = self._error(lambda each: each.metrics[limit.metric])
        if limit.sense == "==":
            worst = values + np.copysign(errors, values - limit.limit)
            best = np.clip(limit.limit, values - errors, values + errors)
        else:
            harm = -errors if ">" in limit.sense else errors
            worst, best = values + harm, values - harm
        return [attrs.evolve(self.outcomes, metrics={limit.metric: each}) for each in (worst, best)]

    def _error(self, figure: Callable[[Outcomes], Any]) -> Any:
        """The half-width of a number or of an array. What has no finite value has no error."""
        value = figure(self.outcomes)
        with np.errstate(invalid="ignore"):
            errors = jackknife_half_widths(np.array([figure(each) for each in self.replicates]))
            errors = errors + np.abs(figure(self.with_unseen) - value)
            return np.where(np.isfinite(errors) & (errors > _ROUNDING * np.abs(value)), errors, 0.0)


def _chance(limit: Constraint, outcomes: Outcomes) -> float:
    return measures.mean(keeps(limit, outcomes), outcomes.weights)


def _is_met(limit: Constraint, outcomes: Outcomes, confidence: float) -> bool:
    deciding = deciding_value(limit, outcomes, confidence)
    return not math.isnan(deciding) and not limit.violation({limit.metric: deciding})
