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
    """A model that is quicker on many decisions at once."""

    def evaluate_batch(self, decisions: Sequence[Decision]) -> Mapping[str, ArrayLike]:
        """What `evaluate` gives, as one value per decision. After an InputError, core tries each alone.

        Batches are cut by the clock, so for a run to repeat exactly no value may depend on its batch.

        Args:
            decisions: The decisions, each as `evaluate` takes it.
        """


@runtime_checkable
class EvaluatesScenarios(Protocol):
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
class HasExtraMetrics(Protocol):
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
class HasSteps(Protocol):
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


@attrs.frozen(kw_only=True, eq=False)
class Formulation:
    """A model as a program, to which the optimizer adds the goal.

    It must be a relaxation: for every decision there is a feasible point at which each of `metrics` has its
    true value. So where a metric can only be bounded, make it a variable under that bound.

    Attributes:
        program: A Pyomo model with no objective.
        metrics: A Pyomo expression for each metric, by name.
        read: Gives the decision at the solved point.
        exclude: Cuts one decision off. An exact formulation needs none.
        limit: Takes a metric, "<=" or ">=", and a number. It gives an exact linear constraint, or None to
            leave that to `metrics`.
    """

    program: Any
    metrics: Mapping[str, Any]
    read: Callable[[], Decision]
    exclude: Callable[[Decision], None] | None = None
    limit: Callable[[str, str, float], Any] | None = None


@runtime_checkable
class Formulates(Protocol):
    """A model that can state itself as a mixed-integer linear program."""

    def formulate(self, variables: Mapping[str, Variable], metrics: Collection[str]) -> Formulation | None:
        """A formulation, or None if it lacks one of the metrics.

        Args:
            variables: The model's variables, which a study may have narrowed.
            metrics: The names of those that the goal and the costs read.
        """


@attrs.frozen
class Solved:
    """A solver's answer, whose values are now in the program.

    Attributes:
        objective: The value that it reached.
        bound: The lower bound that it proved, or -inf.
    """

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
        """Minimise the study's objective.

        None means that no solution was found, which is always so once the run is out of time or interrupted.

        Args:
            program: A Pyomo model with no objective.
            metrics: A linear expression for each of the model's metrics.
            name: What its row in the table `solves` is called.
            time_share: Scales the optimizer's own time limit.
            gap_share: Scales the optimizer's own gap.
            warm_start: Whether to start from the values that are in the program.
        """

    def step(self, name: str, work: Callable[[], Any]) -> Any:
        """Do one piece of work, or give what it gave before the run was resumed.

        Args:
            name: It tells this piece from the others.
            work: Does it. The outcome must be plain JSON data.
        """

    def warn(self, message: str) -> None:
        """Add a warning to the result.

        Args:
            message: A whole sentence.
        """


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
        """As StepSolver's, with a limit that is the same on any machine.

        Args:
            nodes: The most nodes of branch and bound.
        """

    def record(
        self, name: str, objective: float | None, seconds: float, *, is_cut_short: bool = False
    ) -> None:
        """List work of the model's own in the table `solves`.

        Args:
            name: What its row is called.
            objective: The objective that it reached, if any.
            seconds: How long it took.
            is_cut_short: Whether the clock ended it, which the result then says.
        """

    def prove_bound(self, bound: float) -> None:
        """State a proved lower bound.

        Args:
            bound: No decision has a sum of `prices` times metrics below it.
        """


@runtime_checkable
class SolvesInSteps(Protocol):
    """A model that builds its decision from a sequence of solves."""

    def solve_in_steps(self, solver: StepSolver) -> Decision:
        """The decision. It must return one even if all solves fail.

        Args:
            solver: What the optimizer lends for the solves.
        """
