"""The interface of a cost."""

import abc
from collections.abc import Collection, Iterable, Mapping
from typing import Any, ClassVar

import attrs

from ramopt._errors import Finding
from ramopt._interfaces.metrics import Metric
from ramopt._settings.base import Settings


@attrs.frozen(kw_only=True)
class CostModel(Settings, abc.ABC):
    """Turns metrics into more metrics, usually money. `needs` and `evaluate` are required."""

    _role: ClassVar[str] = "cost"

    @abc.abstractmethod
    def needs(self) -> Collection[str]:
        """The metrics, and the paths of study values, that `evaluate` reads."""

    @abc.abstractmethod
    def evaluate(self, values: Mapping[str, Any]) -> Mapping[str, Any]:
        """New metrics from the values that `needs` names.

        Keep to plain arithmetic: a value may be a float, a numpy array or a Pyomo expression.

        Args:
            values: A value for each name in `needs`.
        """

    def metrics(self) -> Mapping[str, Metric]:
        """What `evaluate` gives. Unless overridden, it is found by evaluating made-up values."""
        made_up = {name: 0.5 / position for position, name in enumerate(self.needs(), start=1)}
        return dict.fromkeys(self.evaluate(made_up), Metric())

    def input_warnings(self, available: Collection[str]) -> Iterable[Finding]:
        """What looks wrong in the settings.

        Args:
            available: The metrics that the model and earlier costs offer.
        """
        return ()
