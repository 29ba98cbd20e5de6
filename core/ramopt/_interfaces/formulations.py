"""What a model may offer to a solver: one mathematical program, or a sequence of them."""

from collections.abc import Callable, Collection, Mapping
from typing import Any, Protocol, runtime_checkable

import attrs

from ramopt._interfaces.variables import Decision, Variable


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
