"""The scenarios of a risk set with their weights, and the metrics of decisions in all of them."""

import contextlib
import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from ramopt._errors import InputError, broken
from ramopt._interfaces.goal import as_float
from ramopt._interfaces.risk import RiskSet
from ramopt._interfaces.variables import Decision
from ramopt._problem.histories import Spread
from ramopt._problem.measures import Array
from ramopt._problem.meter import Meter

Values = Mapping[str, float]

_USUAL_LEVEL = 0.9
_MOST_KEPT = 4096
_BLOCKS = 32
_TOTAL_WITHIN = 1e-6


def here(task: Callable[[Sequence[Any]], Sequence[Any]], items: Sequence[Any]) -> Iterable[Any]:
    """The `Spread` that does all the work in this process."""
    return task(items)


@attrs.frozen(eq=False)
class Outcomes:
    """One decision in every scenario. Where it was rejected, each metric is NaN and `errors` says why."""

    scenarios: Sequence[Values]
    weights: Array
    metrics: Mapping[str, Array]
    errors: Mapping[int, str]

    def losses(self, metric: str, sign: int) -> Array:
        """Nothing is known of a scenario without a value, so it counts as worse than any other."""
        values = self.metrics[metric]
        return np.where(np.isnan(values), math.inf, sign * values)

    @property
    def accepted(self) -> NDArray[np.intp]:
        return np.delete(np.arange(len(self.weights)), list(self.errors))

    @property
    def rejected_share(self) -> float:
        return float(self.weights[list(self.errors)].sum())


@attrs.frozen
class _Block:
    scenarios: Sequence[Values]
    decisions: Sequence[Decision]
    names: Sequence[str]
    extras: Sequence[str]
    keep: bool


class Copies:
    """The study in each scenario. A search keeps these copies, with all that their models have cached."""

    def __init__(self, meter: Meter) -> None:
        self._meter = meter
        self._kept: dict[Any, Meter] = {}

    def __getstate__(self) -> dict[str, Any]:
        return {"_meter": self._meter, "_kept": {}}  # a worker builds its own sooner than it reads them

    def at(self, values: Values, keep: bool = False) -> Meter:
        if (meter := self._kept.get(key := tuple(values.items()))) is None:
            meter = self._meter.with_values(values)
            if keep and len(self._kept) < _MOST_KEPT:
                self._kept[key] = meter
        return meter

    def outcomes(
        self,
        scenarios: Sequence[Values],
        weights: Array,
        decisions: Sequence[Decision],
        spread: Spread,
        *,
        extras: Sequence[str] = (),
        keep: bool = False,
    ) -> list[Outcomes]:
        """`extras` are wanted besides those that the goal reads. They are NaN where they cannot be had."""
        configuration = self._meter.configuration
        more = [name for name in extras if name in configuration.extras and name not in self._meter.extras]
        unwanted = configuration.extras.keys() - {*self._meter.extras, *more}
        names = [name for name in configuration.metrics if name not in unwanted]
        size = -(-len(scenarios) // _BLOCKS)
        starts = range(0, len(scenarios), size)
        blocks = [_Block(scenarios[start : start + size], decisions, names, more, keep) for start in starts]
        table = np.empty((len(decisions), len(names), len(scenarios)))
        errors: list[dict[int, str]] = [{} for _ in decisions]
        for start, (part, refusals) in zip(starts, spread(self.measure, blocks), strict=True):
            table[:, :, start : start + size] = part.transpose(1, 2, 0)
            for (scenario, decision), reason in refusals.items():
                errors[decision][start + scenario] = reason
        return [
            Outcomes(scenarios, weights, dict(zip(names, columns, strict=True)), refused)
            for columns, refused in zip(table, errors, strict=True)
        ]

    def measure(self, blocks: Sequence[_Block]) -> list[tuple[Array, dict[tuple[int, int], str]]]:
        """A worker's task: for each block, its metrics by scenario and decision, and its rejections."""
        return [self._measure(block) for block in blocks]

    def _measure(self, block: _Block) -> tuple[Array, dict[tuple[int, int], str]]:
        table, refusals = np.full((len(block.scenarios), len(block.decisions), len(block.names)), np.nan), {}
        for row, decision in enumerate(block.decisions):
            if not (columns := self._meter.measure_scenarios(block.scenarios, decision, block.extras)):
                break
            for at, name in enumerate(block.names):
                table[:, row, at] = columns.get(name, math.nan)
        for index in np.flatnonzero(~np.isfinite(table).all(axis=(1, 2))).tolist():
            table[index] = math.nan
            try:
                meter = self.at(block.scenarios[index], block.keep)
            except InputError as error:
                refusals.update({(index, decision): str(error) for decision in range(len(block.decisions))})
                continue
            refused = _fill(table[index], meter, block)
            refusals.update({(index, decision): reason for decision, reason in refused.items()})
        return table, refusals


def _fill(table: Array, meter: Meter, block: _Block) -> dict[int, str]:
    """Write a row for each decision over the NaNs, and return why any was rejected."""
    decisions, names, extras = block.decisions, block.names, block.extras
    if not extras and (columns := meter.measure_columns(decisions)) is not None:
        for at, name in enumerate(names):
            table[:, at] = columns.get(name, math.nan)
    refused = {}
    for index in np.flatnonzero(~np.isfinite(table).all(axis=1)).tolist():
        decision = decisions[index]
        if isinstance(metrics := meter.measure_or_reject(decision), InputError):
            table[index], refused[index] = math.nan, str(metrics)
            continue
        if extras:
            with contextlib.suppress(InputError):
                metrics |= meter.linked(decision).measure_extras(decision, extras)
        table[index] = [as_float(metrics.get(name, math.nan)) for name in names]
    return refused


@attrs.frozen(eq=False)
class Sample:
    """What every candidate meets. Scenarios that cannot happen are left out."""

    risk: RiskSet
    scenarios: Sequence[Values]
    weights: Array
    is_drawn: bool
    copies: Copies

    @classmethod
    def of(cls, meter: Meter, risk: RiskSet, seed: int) -> "Sample":
        nominal = {path: meter.configuration.value_at(path) for path in risk.paths()}
        drawn = risk.draw(nominal, seed)
        scenarios = list(risk.scenarios(nominal) if drawn is None else drawn)
        if not scenarios or any(each.keys() != nominal.keys() for each in scenarios):
            raise broken(risk, "must give at least one scenario, and in each a value for each of its paths")
        given = risk.probabilities() if drawn is None else None
        weights = np.full(len(scenarios), 1 / len(scenarios)) if given is None else np.array(given, float)
        total = math.fsum(weights)
        if len(weights) != len(scenarios) or weights.min() < 0 or not abs(total - 1) <= _TOTAL_WITHIN:
            raise broken(risk, "must give a probability for each scenario, and they must add up to 1")
        possible = [scenarios[index] for index in np.flatnonzero(weights)]
        return cls(risk, possible, weights[weights > 0] / total, drawn is not None, Copies(meter))

    @property
    def level(self) -> float:
        return level_of(self.risk)

    def outcomes(
        self, decisions: Sequence[Decision], spread: Spread, *, extras: Sequence[str] = (), keep: bool = False
    ) -> list[Outcomes]:
        return self.copies.outcomes(self.scenarios, self.weights, decisions, spread, extras=extras, keep=keep)


def level_of(risk: RiskSet) -> float:
    return _USUAL_LEVEL if risk.level is None else risk.level
