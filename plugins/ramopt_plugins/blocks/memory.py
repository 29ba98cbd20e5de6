"""What is known of each part. A search builds a new diagram for every candidate, mostly of the same parts."""

import threading
from collections import deque
from collections.abc import Mapping
from typing import Any

import attrs

import ramopt
from ramopt_plugins.blocks.curve import Curve

_PARTS_KEPT = 200
_DECISIONS_KEPT = 5000


@attrs.frozen(eq=False)
class Solved:
    metrics: Mapping[str, float]
    curve: Curve


class KnownPart:
    def __init__(self, model: Any, horizon: float) -> None:
        self.model, self.horizon = model, horizon
        self._solved: dict[str, Solved] = {}

    def solve(self, decision: ramopt.Decision) -> Solved:
        if (solved := self._solved.get(key := repr(sorted(decision.items())))) is None:
            curve = Curve.of(self.model.timeline(decision, self.horizon), self.horizon)
            if len(self._solved) >= _DECISIONS_KEPT:
                self._solved = {}
            solved = self._solved[key] = Solved(self.model.evaluate(decision), curve)
        return solved

    def is_like(self, model: Any, horizon: float) -> bool:
        try:
            return horizon == self.horizon and (model is self.model or bool(model == self.model))
        except ValueError:  # it has an array among its fields
            return False


_known: deque[KnownPart] = deque(maxlen=_PARTS_KEPT)
_lock = threading.Lock()


def recall(model: ramopt.StateSpaceModel, horizon: float) -> KnownPart:
    with _lock:
        if part := next((each for each in _known if each.is_like(model, horizon)), None):
            _known.remove(part)
        _known.appendleft(part or KnownPart(model, horizon))
        return _known[0]
