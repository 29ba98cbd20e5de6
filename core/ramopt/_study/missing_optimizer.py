"""A stand-in for an optimizer that is not installed, so that the study can still be evaluated."""

from collections.abc import Mapping
from typing import Any

import attrs

from ramopt._errors import Finding, InputError
from ramopt._interfaces.optimizer import Optimizer
from ramopt._interfaces.search import Search


@attrs.frozen(kw_only=True)
class MissingOptimizer(Optimizer):
    table: Mapping[str, Any]
    finding: Finding

    def optimize(self, search: Search) -> None:
        raise InputError(self.finding)
