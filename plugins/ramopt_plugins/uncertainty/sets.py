"""Intervals for uncertain values, and how many of them may be off at once."""

import abc
import itertools
import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, ClassVar

import attrs
import numpy as np

import ramopt
from ramopt import Bounds, Finding, InputError, NonNegative, Quantity, field

MOST_SCENARIOS = 4096


@attrs.frozen(kw_only=True)
class Interval(ramopt.Settings):
    """Where an uncertain value lies: from `low` to `high`, or within a share of its value in the study."""

    low: Quantity | None = field("The least value.", default=None)
    high: Quantity | None = field("The greatest value.", default=None)
    relative: NonNegative | None = field("How far it may be off either way, such as 0.2.", default=None)

    def validate(self) -> Iterator[Finding]:
        if not (self.low is None) == (self.high is None) != (self.relative is None):
            yield Finding("", "write either { low = ..., high = ... } or { relative = ... }.")
        elif (self.low or 0) > (self.high or 0):
            yield Finding("low", "it is above high. Swap them.")

    def ends(self, nominal: float) -> tuple[float, float]:
        if self.low is not None and self.high is not None:
            return self.low, self.high
        reach = abs(nominal) * (self.relative or 0)
        return nominal - reach, nominal + reach


@attrs.frozen(kw_only=True)
class _Intervals(ramopt.UncertaintySet, abc.ABC):
    results_revision: ClassVar[int] = 1

    alpha: Annotated[float, Bounds(above=0, at_most=0.5)] | None = field(
        "A model's own random quantities lie between their α and 1 − α quantiles; 0.5 is nominal.",
        default=None,
    )
    parameters: Mapping[str, Interval] = field(
        "Uncertain values of the model or the cost, by path.", default={}
    )

    def paths(self) -> list[str]:
        return list(self.parameters)

    def tail_probability(self) -> float | None:
        return self.alpha

    def continuous_ranges(self, nominal: Mapping[str, float]) -> dict[str, tuple[float, float]] | None:
        if type(self).scenarios is not _Intervals.scenarios:
            return None  # a subclass that lists its own scenarios is another set
        return {path: interval.ends(nominal[path]) for path, interval in self.parameters.items()}

    def scenarios(self, nominal: Mapping[str, float]) -> list[dict[str, float]]:
        ends = {path: interval.ends(nominal[path]) for path, interval in self.parameters.items()}
        vertices = list(itertools.islice(self._vertices(nominal, ends), MOST_SCENARIOS + 1))
        if len(vertices) > MOST_SCENARIOS:
            message = f"the set has more than {MOST_SCENARIOS} corners, which is the limit."
            raise InputError(Finding("parameters", f"{message} Name fewer, or use a small budget."))
        return list({tuple(vertex.values()): vertex for vertex in vertices}.values())

    @abc.abstractmethod
    def _vertices(
        self, nominal: Mapping[str, float], ends: Mapping[str, Any]
    ) -> Iterator[dict[str, float]]: ...


@attrs.frozen(kw_only=True)
class Box(_Intervals):
    """Every uncertain value may be anywhere in its own interval."""

    def _vertices(self, nominal: Mapping[str, float], ends: Mapping[str, Any]) -> Iterator[dict[str, float]]:
        for corner in itertools.product(*map(dict.fromkeys, ends.values())):
            yield dict(zip(ends, corner, strict=True))


@attrs.frozen(kw_only=True)
class Budget(_Intervals):
    """The same intervals, but only so many values may be off at once (Bertsimas and Sim)."""

    gamma: NonNegative = field("The most that the deviations add up to, each as a share of its largest (Γ).")

    def polytope(self, dimension: int) -> ramopt.Polytope:
        return ramopt.Polytope(matrix=np.ones((1, dimension)), limits=np.array([self.gamma]))

    def _vertices(self, nominal: Mapping[str, float], ends: Mapping[str, Any]) -> Iterator[dict[str, float]]:
        for path, (low, high) in ends.items():
            if not low <= nominal[path] <= high:
                message = f"deviations count from the study's value, {nominal[path]:g}, which lies outside."
                raise InputError(Finding(f"parameters.{path}", f"{message} Widen the interval."))
        free = [path for path, (low, high) in ends.items() if low < high]
        whole, part = divmod(min(self.gamma, len(free)), 1)
        for full in itertools.combinations(free, math.floor(whole)):
            for partial in [{path: part} for path in free if path not in full] if part else [{}]:
                shares = dict.fromkeys(full, 1.0) | partial
                for corner in itertools.product(*(ends[path] for path in shares)):
                    moved = zip(shares.items(), corner, strict=True)
                    yield {
                        **nominal,
                        **{p: share * end + (1 - share) * nominal[p] for (p, share), end in moved},
                    }
