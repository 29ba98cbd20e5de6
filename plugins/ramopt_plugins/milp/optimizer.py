"""The optimizer `milp`, and its choice of route."""

from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Literal

import attrs

import ramopt
from ramopt import Bounds, Finding, Positive, field

MOST_TABULATED = 2_000_000
_SMALL = 20_000  # candidates that are usually tabulated sooner than a formulation is solved
_SECONDS_IF_SMALL = 10
_CANDIDATES_PER_ROUND = 10_000  # about as many are tabulated in the time of one solve
_NEAR, _MANY_VALUES = 1e-3, 2000  # no solver betters such a gap on a problem of that many binaries


@attrs.frozen(kw_only=True)
class Milp(ramopt.Optimizer):
    """Solves the model's own sums or formulation, or a table of all candidates, and proves a gap."""

    solver: str = field(
        '"cbc" or "highs"; or, if installed, cplex, cuopt, glpk, gurobi, mosek, scip or xpress.',
        default="cbc",
    )
    gap: Annotated[float, Bounds(at_least=0, below=1)] = field(
        "The answer is optimal once no other can be better by more than this share.", default=1e-4
    )
    solve_time_limit: Positive | None = field("Seconds for each call of the solver.", default=None)
    route: Literal["auto", "sums", "formulation", "table"] = field(
        "With auto, the table for a small problem, and else each in this order until one gives a proof.",
        default="auto",
    )
    write: Path | None = field("Save the last program that was solved in this .lp file.", default=None)

    def validate(self) -> Iterator[Finding]:
        if self.write is not None and self.write.suffix != ".lp":
            yield Finding("write", f'"{self.write.name}" does not end in .lp. Rename it.')
        if self.route == "sums" and (setting := self._solver_setting()):
            yield Finding(setting, 'the route "sums" calls no solver. Remove this key, or change the route.')

    def misfit(self, problem: ramopt.Problem) -> str | None:
        from ramopt_plugins.milp import engines, lp_file
        from ramopt_plugins.milp.sums.goal import read_goal

        if self.write is not None:
            lp_file.require_free(self.write)
        if reason := problem.why_not_one_objective() or engines.why_missing(self.solver):
            return reason
        if self.route == "sums":
            return no_sums if isinstance(no_sums := read_goal(problem), str) else None
        if self.route != "table" and problem.why_not_in_steps() is None:
            from ramopt_plugins.milp import steps

            return steps.why_not_linear(problem)
        no_table = problem.why_not_listable(MOST_TABULATED)
        if self.route == "table" or (self.route == "auto" and no_table is None):
            return no_table
        if self._may_use_sums() and not isinstance(read_goal(problem), str):
            return None
        from ramopt_plugins.milp import goal  # only now, as Pyomo is slow to load and the sums do without

        if isinstance(no_formulation := goal.formulate(problem), str):
            return f"{no_formulation}, and {no_table}" if self.route == "auto" else no_formulation
        return None

    def optimize(self, search: ramopt.Search) -> None:
        problem = search.problem
        is_small = self.route == "auto" and problem.size <= _SMALL
        if is_small or problem.why_not_in_steps() is None or not self._settles_by_sums(search):
            self._call_the_solver(search, is_small)

    def _solver_setting(self) -> str | None:
        """A key by which the study asks for a solver."""
        asks = {
            "solver": self.solver != "cbc",
            "write": self.write,
            "solve_time_limit": self.solve_time_limit,
        }
        return next((key for key, is_set in asks.items() if is_set), None)

    def _may_use_sums(self) -> bool:
        return self.route in ("auto", "sums") and self._solver_setting() is None

    def _settles_by_sums(self, search: ramopt.Search) -> bool:
        """Whether that route leaves nothing for the others to do."""
        from ramopt_plugins.milp.sums import goal, tree

        if not self._may_use_sums() or isinstance(wanted := goal.read_goal(search.problem), str):
            return False
        tree.solve(search, wanted, self.gap)
        is_near = search.gap is not None and search.gap <= _NEAR
        is_large = sum(variable.size for variable in search.problem.variables.values()) > _MANY_VALUES
        return self.route == "sums" or search.is_proved or (is_near and is_large)

    def _call_the_solver(self, search: ramopt.Search, is_small: bool) -> None:
        from ramopt_plugins.milp import goal, relaxation, solvers, steps, table

        solver = solvers.Solver(self.solver, search, self.solve_time_limit, self.write)
        if self.route != "table" and search.problem.why_not_in_steps() is None:
            steps.solve(search, solver, self.gap)
            return
        can_tabulate = self.route != "formulation" and not search.problem.why_not_listable(MOST_TABULATED)
        if self.route != "table":
            search.evaluate(search.problem.start())  # something to show, however soon time runs out
            # Whoever asks for the program wants the model's own.
            if can_tabulate and search.problem.size <= _SMALL and self.write is None:
                table.solve(search, solver, _SECONDS_IF_SMALL)
                if search.is_proved or (is_small and self._settles_by_sums(search)):
                    return
            search.report("Formulating")
            rounds = relaxation.MOST_ROUNDS
            if can_tabulate and search.problem.size > _SMALL:
                rounds = min(rounds, int(search.problem.size // _CANDIDATES_PER_ROUND) + 1)
            if isinstance(formulation := goal.formulate(search.problem), ramopt.Formulation):
                relaxation.solve(search, formulation, solver, self.gap, rounds)
        if can_tabulate and not search.is_proved and not solver.ran_out_of_time:
            table.solve(search, solver)
