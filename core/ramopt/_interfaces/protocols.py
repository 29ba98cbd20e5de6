"""What a model may offer beyond `evaluate`. Core finds each by its method; nothing is inherited."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from typing import Any, Protocol, runtime_checkable

import attrs
import numpy as np
from numpy.typing import ArrayLike, NDArray

from ramopt._interfaces.metrics import Metric
from ramopt._interfaces.model import StateSpaceModel
from ramopt._interfaces.uncertainty import UncertaintySet
from ramopt._interfaces.variables import Decision, Variable
from ramopt.numerics import DownSpells


@runtime_checkable
class EvaluatesBatches(Protocol):
    def evaluate_batch(self, decisions: Sequence[Decision]) -> Mapping[str, ArrayLike]:
        """What `evaluate` gives, as one value per decision. After an InputError, core tries each alone.

        Batches are cut by the clock, so for a run to repeat exactly no value may depend on its batch.
        """


@runtime_checkable
class EvaluatesScenarios(Protocol):
    def evaluate_scenarios(
        self, decision: Decision, values: Mapping[str, NDArray[np.float64]], extras: Collection[str]
    ) -> Mapping[str, ArrayLike] | None:
        """What `evaluate` gives, and `extras`, as one value per scenario of a risk set.

        `values` has a column, not yet checked, for each path below the model. After None or an InputError,
        core tries each scenario alone.
        """


@runtime_checkable
class HasExtraMetrics(Protocol):
    """For metrics that cost more than the rest. A search computes them only if a goal or a cost reads one."""

    def extra_metrics(self) -> Mapping[str, Metric]:
        """What `evaluate_extras` gives. Each yields to another metric of its name."""

    def evaluate_extras(self, decision: Decision) -> Mapping[str, float]:
        """Raise InputError to say why they cannot be had. Unless they are needed, that is only a warning."""


@runtime_checkable
class Simulates(Protocol):
    def simulate(self, decision: Decision, runs: int, rng: np.random.Generator) -> Mapping[str, ArrayLike]:
        """For each metric that is the mean of something random, its value in each independent run."""


@attrs.frozen(eq=False)
class Timeline:
    """`unavailability` takes an array of times. It is smooth but for `jumps`, and is never asked at one.

    `error` is how far off it may be, in absolute terms; it is not resolved more finely than that.
    `knots` may give the times at which it bends, where a narrow peak far from any jump could be missed.
    """

    unavailability: Callable[[NDArray[np.float64]], ArrayLike]
    jumps: Sequence[float] = attrs.field(default=(), kw_only=True)
    error: float = attrs.field(default=0.0, kw_only=True)
    knots: Callable[[], ArrayLike] | None = attrs.field(default=None, kw_only=True)


@runtime_checkable
class HasTimeline(Protocol):
    def timeline(self, decision: Decision, horizon: float) -> Timeline:
        """Availability over time from a fresh start, which lets the model be a part of a diagram.

        It is also called to check a study, so leave costly work to the Timeline's function.
        """


@runtime_checkable
class SimulatesTimeline(Protocol):
    def simulate_timeline(
        self, decision: Decision, horizon: float, runs: int, rng: np.random.Generator
    ) -> DownSpells:
        """When the system is down in each independent run from a fresh start."""


@runtime_checkable
class HasSteps(Protocol):
    def steps_by_path(self) -> Mapping[str, StateSpaceModel]:
        """The models that this one consists of, by their paths below it, each of which ends in a name.

        Its metrics and decisions must be theirs, as `<name>.<theirs>`. Core then evaluates the steps itself,
        in the order of the study's links.
        """


@runtime_checkable
class HasTeams(Protocol):
    def teams(self) -> Mapping[str, Sequence[str]]:
        """Groups of variables that are best changed together. A variable may be in several."""


@runtime_checkable
class SuggestsStarts(Protocol):
    def starting_decisions(
        self, variables: Mapping[str, Variable], score: Callable[[Mapping[str, Any]], Any]
    ) -> Iterable[Decision]:
        """Promising decisions. `score` turns metrics, or arrays of them, into an objective to minimise."""


@runtime_checkable
class HasRandomQuantities(Protocol):
    def under_uncertainty(self, uncertainty: UncertaintySet) -> StateSpaceModel:
        """A copy of the model that plans for the set."""


@attrs.frozen(kw_only=True, eq=False)
class Formulation:
    """A Pyomo model with no objective; the optimizer adds the goal.

    It must be a relaxation: for every decision there is a feasible point at which each of `metrics`
    has its true value. So where a metric can only be bounded, make it a variable under that bound.

    `read()` gives the decision at the solved point, and `exclude(decision)` cuts one decision off; an exact
    formulation needs no `exclude`. `limit` may give an exact linear constraint for a metric, "<=" or
    ">=", and a number, or None to leave it to `metrics`.
    """

    program: Any
    metrics: Mapping[str, Any]
    read: Callable[[], Decision]
    exclude: Callable[[Decision], None] | None = None
    limit: Callable[[str, str, float], Any] | None = None


@runtime_checkable
class Formulates(Protocol):
    def formulate(self, variables: Mapping[str, Variable], metrics: Collection[str]) -> Formulation | None:
        """A formulation over the variables, which a study may have narrowed, or None if it lacks a metric."""


@attrs.frozen
class Solved:
    """A solver's answer, whose values are now in the program. `bound` is -inf if it proved none."""

    objective: float
    bound: float


class StepSolver(Protocol):
    """What an optimizer lends to a model that needs a sequence of solves."""

    def solve(
        self,
        program: Any,
        metrics: Mapping[str, Any],
        *,
        name: str = "",
        time_share: float = 1.0,
        gap_share: float = 1.0,
        warm_start: bool = False,
    ) -> Solved | None:
        """Minimise the study's objective over a Pyomo model, given linear expressions for the metrics.

        The shares scale the optimizer's own time limit and gap. None means that no solution was found,
        which is always so once the run is out of time or interrupted.
        """

    def step(self, name: str, work: Callable[[], Any]) -> Any:
        """Do one named piece of work, whose outcome must be plain JSON data."""

    def warn(self, message: str) -> None: ...


@runtime_checkable
class RepeatableStepSolver(StepSolver, Protocol):
    """A StepSolver that counts effort in nodes, and lets a model search and prove by its own means too.

    `milp` lends one. Another optimizer may not, so ask with `isinstance`.
    """

    @property
    def seconds_left(self) -> float:
        """Of the whole run; 0 once it is interrupted."""

    @property
    def seed(self) -> int:
        """For the model's own random numbers. It follows from the study's seed."""

    @property
    def prices(self) -> Mapping[str, float]:
        """What one more of each of the model's metrics adds to the objective that `solve` minimises."""

    def solve(
        self,
        program: Any,
        metrics: Mapping[str, Any],
        *,
        name: str = "",
        time_share: float = 1.0,
        gap_share: float = 1.0,
        warm_start: bool = False,
        nodes: int | None = None,
    ) -> Solved | None:
        """As StepSolver's, but it stops after `nodes` of branch and bound, the same on any machine."""

    def record(
        self, name: str, objective: float | None, seconds: float, *, is_cut_short: bool = False
    ) -> None:
        """List work of the model's own among the solves. If the clock cut it short, the result says so."""

    def prove_bound(self, bound: float) -> None:
        """State that no decision has a sum of `prices` times metrics below `bound`."""


@runtime_checkable
class SolvesInSteps(Protocol):
    def solve_in_steps(self, solver: StepSolver) -> Decision:
        """Build a decision from a sequence of solves. It must return one even if they all fail."""
