"""The contract of an optimizer."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import attrs
import numpy as np

from ramopt._api.study import Study, definition_of
from ramopt._errors import InputError
from ramopt._interfaces.goal import Goal
from ramopt._interfaces.model import StateSpaceModel
from ramopt._interfaces.search import SearchEnded
from ramopt._interfaces.variables import Choice, Decision, Integer, Real, Subset, Variable
from ramopt._search.planning import plan_search, problem_of
from ramopt._search.session import Session
from ramopt._study.decisions import admit_decision
from ramopt.testing._component import ComponentContract, require, unchanged

_BEST: dict[str, Any] = {"x": 1.0, "rate": 0.01, "n": 3, "kind": "c", "set": ("q",)}
_REAL: dict[str, Variable] = {"x": Real(low=-4, high=4), "rate": Real(low=1e-4, high=10, log=True)}
_FINITE: dict[str, Variable] = {
    "n": Integer(low=1, high=9),
    "kind": Choice(choices=["a", "b", "c"]),
    "set": Subset(items=["p", "q", "r"], min_size=1),
}


@attrs.frozen(kw_only=True)
class _Bowl(StateSpaceModel):
    """Its least value is 1. It rejects some candidates, and notes any that lie outside its variables."""

    over: Mapping[str, Any]
    _strays: list[str] = attrs.Factory(list)

    def variables(self) -> Mapping[str, Variable]:
        return self.over

    def evaluate(self, decision: Decision) -> dict[str, float]:
        try:
            given = _BEST | admit_decision(self.over, decision)
        except InputError as error:
            self._strays.append(str(error))
            raise
        if given["n"] == 9 or given["x"] > 3.5:
            raise InputError("rejected on purpose")
        misses = (given["x"] - 1) ** 2 + math.log10(100 * given["rate"]) ** 2 + (given["n"] - 3) ** 2
        return {
            "value": 1 + misses + (given["kind"] != "c") + len({"q"} ^ set(given["set"])),
            "size": given["x"] + given["n"],
        }


class OptimizerContract(ComponentContract):
    """Set `component` to an optimizer with a small budget. It is run on a few small problems."""

    def test_it_finds_a_feasible_candidate(self) -> None:
        for study in self._studies():
            require(
                study.run().status in ("feasible", "optimal"),
                "It found nothing, though most candidates are feasible.",
            )

    def test_a_seed_repeats(self) -> None:
        for study in self._studies():
            first, again = study.run(), study.run()
            same = (first.solution, first.evaluations) == (again.solution, again.evaluations)
            require(same, "Two runs with one seed differ. Draw every random number from search.rng.")

    def test_it_changes_nothing(self) -> None:
        for study in self._studies():
            with unchanged(self.component):
                study.run()

    def test_candidates_stay_within_the_variables(self) -> None:
        for study in self._studies():
            study.run()
            strays = getattr(study.model, "_strays", [])
            require(not strays, f"It tried a candidate outside the variables: {strays[:1]}")

    def test_it_keeps_its_budget(self) -> None:
        budget = getattr(self.component, "evaluations", math.inf)
        for study in self._studies():
            require(
                study.run().evaluations <= budget, "It passed `evaluations`. Call search.limit_evaluations."
            )

    def test_it_stops_when_time_is_up(self) -> None:
        for study in self._studies():
            search = _OutOfTime(plan_search(definition_of(study))[1], np.random.default_rng(0), time_limit=0)
            search.conduct(self.component)
            require(search.calls <= 1, "It went on after the search had ended. Never catch BaseException.")

    def test_its_proofs_are_true(self) -> None:
        for study in self._studies():
            search = Session(plan_search(definition_of(study))[1], np.random.default_rng(0))
            search.conduct(self.component)
            bound = search.record.proved_bound()
            require(
                len(search.problem.objectives) > 1 or bound <= 1 + 1e-6,
                f"It proved {bound}, but 1 can be reached.",
            )

    def _studies(self) -> Iterator[Study]:
        single, fitting = Goal(minimize="value", subject_to="size <= 9"), 0
        for over, goal in (
            (_REAL, single),
            (_FINITE, single),
            (_REAL | _FINITE, single),
            (_FINITE, Goal(minimize=["value", "size"])),
        ):
            study = Study(model=_Bowl(over=over), goal=goal, optimizer=self.component, seed=1)
            if self.component.misfit(problem_of(definition_of(study))) is None:
                fitting += 1
                yield study
        require(fitting, "misfit refuses every trial problem, so nothing can be checked.")


class _OutOfTime(Session):
    calls = 0

    def _check_time(self) -> None:
        self.calls += 1
        raise SearchEnded
