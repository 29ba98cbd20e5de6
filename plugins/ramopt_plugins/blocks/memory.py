"""What is known of each part. A search builds a new diagram for every candidate, mostly of the same parts."""

import functools
import itertools
import math
import threading
from collections.abc import Mapping, Sequence
from typing import Any

import attrs

import ramopt
from ramopt_plugins.blocks.curve import Curve
from ramopt_plugins.blocks.fitting import fit
from ramopt_plugins.blocks.space import part_space

_SPARE_PARTS = 200
_DECISIONS_KEPT = 5000
_PIECES_KEPT = 1_000_000  # of one part, which take about 100 MB


@attrs.frozen(eq=False)
class Solved:
    metrics: Mapping[str, float]
    curve: Curve


class KnownPart:
    def __init__(self, model: Any, horizon: float) -> None:
        self.model, self.horizon = model, horizon
        self._solved: dict[str, Solved] = {}
        self._extras: dict[str, Mapping[str, float]] = {}
        self._pieces = 0
        self._metrics: dict[str, Mapping[str, ramopt.Metric]] = {}  # by each name that the part has had
        self._variables: dict[str, Mapping[str, ramopt.Variable]] = {}

    def metrics_under(self, name: str) -> Mapping[str, ramopt.Metric]:
        if name not in self._metrics:
            self._metrics[name] = ramopt.named_under(name, self.model.metrics())
        return self._metrics[name]

    def variables_under(self, name: str) -> Mapping[str, ramopt.Variable]:
        if name not in self._variables:
            self._variables[name] = ramopt.named_under(name, self.variables)
        return self._variables[name]

    @functools.cached_property
    def variables(self) -> Mapping[str, ramopt.Variable]:
        return dict(self.model.variables())

    @functools.cached_property
    def timeline_errors(self) -> Sequence[ramopt.Finding]:
        try:
            self.model.timeline(self._default, self.horizon)
        except ramopt.InputError as error:
            return error.findings
        return ()

    @functools.cached_property
    def usual_states(self) -> float:
        """The size of its chain under its default decision; infinite if it has none."""
        try:
            return len(part_space(self.model, self._default, self.horizon))
        except ramopt.InputError:
            return math.inf

    @functools.cached_property
    def extra_metrics(self) -> Mapping[str, ramopt.Metric]:
        offered = self.model.extra_metrics() if isinstance(self.model, ramopt.HasExtraMetrics) else {}
        return {name: metric for name, metric in offered.items() if name not in self.model.metrics()}

    def extras(self, decision: ramopt.Decision) -> Mapping[str, float]:
        if (extras := self._extras.get(key := repr(sorted(decision.items())))) is None:
            values = self.model.evaluate_extras(decision) if self.extra_metrics else {}
            if len(self._extras) >= _DECISIONS_KEPT:
                self._extras = {}
            extras = self._extras[key] = {name: values[name] for name in self.extra_metrics}
        return extras

    def solve(self, decision: ramopt.Decision) -> Solved:
        if (solved := self._solved.get(key := repr(sorted(decision.items())))) is None:
            curve = fit(self.model.timeline(decision, self.horizon), self.horizon)
            if len(self._solved) >= _DECISIONS_KEPT or self._pieces > _PIECES_KEPT:
                self._solved, self._pieces = {}, 0
            self._pieces += len(curve.errors)
            solved = self._solved[key] = Solved(self.model.evaluate(decision), curve)
        return solved

    def is_like(self, model: Any, horizon: float) -> bool:
        try:
            return horizon == self.horizon and (model is self.model or bool(model == self.model))
        except ValueError:  # it has an array among its fields
            return False

    @property
    def _default(self) -> ramopt.Decision:
        return {key: variable.default_value() for key, variable in self.variables.items()}


class _Memory:
    """The parts that were used last. It has room for the largest diagram yet seen, and some more."""

    def __init__(self) -> None:
        self._names: dict[KnownPart, str] = {}  # the latest is last
        self._room = _SPARE_PARTS
        self._lock = threading.Lock()

    def recall(self, models: Mapping[str, Any], horizon: float) -> dict[str, KnownPart]:
        with self._lock:
            self._room = max(self._room, len(models) + _SPARE_PARTS)
            latest = {name: part for part, name in self._names.items()}
            recalled = {}
            for name, model in models.items():
                # Most are the part that last had this name.
                likely = itertools.chain([latest[name]] if name in latest else [], reversed(self._names))
                part = next((known for known in likely if known.is_like(model, horizon)), None)
                recalled[name] = part = part or KnownPart(model, horizon)
                self._names.pop(part, None)
                self._names[part] = name
            for part in list(self._names)[: -self._room]:
                del self._names[part]
            return recalled


recall = _Memory().recall
