"""The interface of a model whose metrics come from random numbers."""

import abc
from collections.abc import Mapping, Sequence
from typing import Annotated, Any, ClassVar

import attrs
import numpy as np
from numpy.typing import ArrayLike

from ramopt._interfaces.metrics import Metric, Table
from ramopt._interfaces.model import StateSpaceModel
from ramopt._interfaces.variables import Decision
from ramopt._settings.fields import Bounds, field

MOST_RUNS = 10_000_000
Histories = Annotated[int, Bounds(at_least=2, at_most=MOST_RUNS)]


@attrs.frozen(kw_only=True)
class Noisy(StateSpaceModel, abc.ABC):
    """A model whose metrics are means over random histories. Only `simulate` is required.

    Core calls it in batches, each with a generator of its own. A search gives every candidate the same
    generators, and the answer is judged on fresh ones.

    Attributes:
        releases_gil: If true, workers are threads that call `simulate` at the same time.
    """

    releases_gil: ClassVar[bool] = False

    histories: Histories = field("How many histories a design is judged on.", default=1000)

    @abc.abstractmethod
    def simulate(self, decision: Decision, runs: int, rng: np.random.Generator) -> Mapping[str, ArrayLike]:
        """Each metric's value in each independent run, or one number where it is not random."""

    def simulate_with_notes(
        self, decision: Decision, runs: int, rng: np.random.Generator, time_unit: str
    ) -> tuple[Mapping[str, ArrayLike], Any]:
        """For the answer's own batches: what `simulate` gives, and anything that its tables need."""
        return self.simulate(decision, runs, rng), None

    def join_notes(self, notes: Sequence[Any]) -> Sequence[Any]:
        """Sum the notes up here, and memory does not grow with the histories.

        Args:
            notes: Those of the batches so far, from `simulate_with_notes` or an earlier `join_notes`.
        """
        return notes

    def tables_from(self, decision: Decision, notes: Sequence[Any]) -> Mapping[str, Table]:
        """Tables of the very histories that the metrics come from, given each batch's notes."""
        return {}

    def evaluate(self, decision: Decision) -> Mapping[str, float]:
        """The means with one fixed seed, for a call from outside a study."""
        samples = self.simulate(decision, self.histories, np.random.default_rng(0))
        return {name: float(np.asarray(values, float).mean()) for name, values in samples.items()}

    def metrics(self) -> Mapping[str, Metric]:
        defaults = {name: variable.default_value() for name, variable in self.variables().items()}
        return dict.fromkeys(self.simulate(defaults, 2, np.random.default_rng(0)), Metric())
