"""The interface of a model."""

import abc
from collections.abc import Callable, Iterable, Mapping
from typing import ClassVar

import attrs

from ramopt._errors import BrokenContractError, Finding
from ramopt._interfaces.figures import Figure
from ramopt._interfaces.metrics import Metric, Table
from ramopt._interfaces.variables import Decision, Variable
from ramopt._memory import memory_of
from ramopt._settings.base import Settings


@attrs.frozen(kw_only=True)
class StateSpaceModel(Settings, abc.ABC):
    """How a plant behaves under a decision. Only `evaluate` is required.

    Loading a study calls `variables`, `metrics` and `input_warnings`. A search then calls `evaluate`
    in any order, and the other methods once, for its answer. A decision has a checked value for each
    of `variables`, and belongs to the caller. All times are floats in the study's time unit.
    """

    _role: ClassVar[str] = "model"

    def variables(self) -> Mapping[str, Variable]:
        """The model's own decisions. The path of each is `decision.<name>`."""
        return {}

    @abc.abstractmethod
    def evaluate(self, decision: Decision) -> Mapping[str, float]:
        """The metrics of one decision, always the same. Raise InputError to reject it."""

    def metrics(self) -> Mapping[str, Metric]:
        """What `evaluate` gives. Unless overridden, it is found by evaluating the default decision."""
        if known := memory_of(self).get(StateSpaceModel):
            return dict(known)
        defaults = {name: variable.default_value() for name, variable in self.variables().items()}
        if not isinstance(found := self.evaluate(defaults), Mapping):
            raise BrokenContractError(
                f"evaluate must return a dict of metrics, not {found!r}.", type(self).__module__
            )
        return dict(memory_of(self).setdefault(StateSpaceModel, dict.fromkeys(found, Metric())))

    def tables(self, decision: Decision) -> Mapping[str, Table]:
        """Details that explain the metrics. A curve is a table whose first column is `time`."""
        return {}

    def figures(
        self,
        decision: Decision,
        tables: Mapping[str, Table],
        measure: Callable[[Decision], Mapping[str, float]],
    ) -> Iterable[Figure]:
        """Pictures for the report.

        Args:
            tables: What `tables` gave for this decision.
            measure: Gives any decision's metrics, those of the costs included.
        """
        return ()

    def input_warnings(self) -> Iterable[Finding]:
        """What looks wrong in the settings, though it can be computed."""
        return ()

    def result_warnings(self, decision: Decision, metrics: Mapping[str, float]) -> Iterable[str]:
        """Reasons to doubt these metrics.

        Args:
            metrics: The decision's metrics, by name.
        """
        return ()
