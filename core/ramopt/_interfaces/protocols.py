"""What a model may offer beyond `evaluate`. Core finds each by its method; nothing is inherited."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any, Protocol, runtime_checkable

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ramopt._interfaces.by_call import ByCall
from ramopt._interfaces.metrics import Metric
from ramopt._interfaces.model import StateSpaceModel
from ramopt._interfaces.uncertainty import UncertaintySet
from ramopt._interfaces.variables import Decision, Variable
from ramopt.numerics import DownSpells


@runtime_checkable
class EvaluatesBatches(Protocol):
    """A model that is quicker on many decisions at once."""

    def evaluate_batch(self, decisions: Sequence[Decision]) -> Mapping[str, ArrayLike]:
        """What `evaluate` gives, as one value per decision. After an InputError, core tries each alone.

        Batches are cut by the clock, so for a run to repeat exactly no value may depend on its batch.

        Args:
            decisions: The decisions, each as `evaluate` takes it.
        """


@runtime_checkable
class EvaluatesScenarios(Protocol, metaclass=ByCall):
    """A model that is quicker on a whole sample of its inputs at once."""

    def evaluate_scenarios(
        self, decision: Decision, values: Mapping[str, NDArray[np.float64]], extras: Collection[str]
    ) -> Mapping[str, ArrayLike] | None:
        """What `evaluate` gives, as one value per scenario of a risk set.

        After None or an InputError, core tries each scenario alone.

        Args:
            values: A column, not yet checked, for each path below the model.
            extras: The extra metrics to give as well.
        """


@runtime_checkable
class HasExtraMetrics(Protocol, metaclass=ByCall):
    """For metrics that cost more than the rest. A search computes them only if a goal or a cost reads one."""

    def extra_metrics(self) -> Mapping[str, Metric]:
        """What `evaluate_extras` gives. Each yields to another metric of its name."""

    def evaluate_extras(self, decision: Decision) -> Mapping[str, float]:
        """Raise InputError to say why they cannot be had. Unless they are needed, that is only a warning."""


@runtime_checkable
class Simulates(Protocol):
    """A model that `ramopt simulate` can check by Monte Carlo runs."""

    def simulate(self, decision: Decision, runs: int, rng: np.random.Generator) -> Mapping[str, ArrayLike]:
        """For each metric that is the mean of something random, its value in each independent run."""


@attrs.frozen(eq=False)
class Timeline:
    """The chance of being down, over time.

    Attributes:
        unavailability: Takes an array of times. It is smooth but for `jumps`, and is never asked at one.
        jumps: The times at which it is not continuous.
        error: How far off it may be, in absolute terms. It is not resolved more finely than that.
        knots: Gives the times at which it bends, where a narrow peak far from any jump could be missed.
    """

    unavailability: Callable[[NDArray[np.float64]], ArrayLike]
    jumps: Sequence[float] = attrs.field(default=(), kw_only=True)
    error: float = attrs.field(default=0.0, kw_only=True)
    knots: Callable[[], ArrayLike] | None = attrs.field(default=None, kw_only=True)


@runtime_checkable
class HasTimeline(Protocol):
    """A model that can be a part of a block diagram."""

    def timeline(self, decision: Decision, horizon: float) -> Timeline:
        """Availability over time from a fresh start.

        It is also called to check a study, so leave costly work to the Timeline's function.

        Args:
            horizon: The latest time that will be asked for.
        """


@runtime_checkable
class SimulatesTimeline(Protocol):
    """A model that can be simulated as a part of a block diagram."""

    def simulate_timeline(
        self, decision: Decision, horizon: float, runs: int, rng: np.random.Generator
    ) -> DownSpells:
        """When the system is down in each independent run from a fresh start.

        Args:
            horizon: How long each run lasts.
        """


@runtime_checkable
class HasSteps(Protocol, metaclass=ByCall):
    """A model that consists of other models, as a pipeline does."""

    def steps_by_path(self) -> Mapping[str, StateSpaceModel]:
        """The models that this one consists of, by their paths below it, each of which ends in a name.

        Its metrics and decisions must be theirs, as `<name>.<theirs>`. Core then evaluates the steps itself,
        in the order of the study's links.
        """


@runtime_checkable
class HasTeams(Protocol):
    """A model that knows which of its variables belong together."""

    def teams(self) -> Mapping[str, Sequence[str]]:
        """Groups of variables that are best changed together. A variable may be in several."""


@runtime_checkable
class SuggestsStarts(Protocol):
    """A model that knows where a search might begin."""

    def starting_decisions(
        self, variables: Mapping[str, Variable], score: Callable[[Mapping[str, Any]], Any]
    ) -> Iterable[Decision]:
        """Promising decisions.

        Args:
            variables: The model's variables, which a study may have narrowed.
            score: Turns metrics, or arrays of them, into an objective to minimise.
        """


@runtime_checkable
class HasRandomQuantities(Protocol):
    """A model with random quantities of its own, for which it can plan cautiously."""

    def under_uncertainty(self, uncertainty: UncertaintySet) -> StateSpaceModel:
        """A copy of the model that plans for the set.

        Args:
            uncertainty: The study's set, to ask for `tail_probability` and `polytope`.
        """
