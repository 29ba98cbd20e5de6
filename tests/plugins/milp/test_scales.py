"""Limits and objectives far below a solver's tolerances."""

import math

import attrs
import numpy as np
import pyomo.environ as pyo
import pytest

import ramopt
from ramopt._interfaces.evaluation import Evaluation
from ramopt._search.record import Record
from ramopt_plugins.milp import Milp, table
from tests.plugins.milp.scales import Choices, assert_is_sound, random_choices, random_plant, with_milp
from tests.support import CASES, seeds

SOLVERS = ["cbc", "highs"]


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(
    ("case", "route", "optimum"),
    [
        ("tight-limit", "auto", 1687),
        ("tight-limit", "formulation", 1687),
        ("tiny-objective", "auto", 1.79613e-10),
    ],
)
def test_the_cases(case, route, optimum, solver):
    result = with_milp(ramopt.load(CASES / f"{case}.toml"), solver=solver, route=route).run()
    assert result.status == "optimal"
    assert result.objective == pytest.approx(optimum, rel=3e-6, abs=0)


@pytest.mark.parametrize("seed", seeds(7))
def test_a_small_plant_gets_the_exhaustive_answer(seed):
    study = random_plant(seed)
    best = study.run()
    for solver in SOLVERS:
        result = with_milp(study, solver=solver).run()
        assert (result.status, result.objective) == (best.status, best.objective)


@pytest.mark.parametrize("draw", [random_plant, random_choices])
@pytest.mark.parametrize("seed", seeds(7))
def test_a_formulation_proves_nothing_false(draw, seed):
    study = draw(seed)
    best = study.run()
    for solver in SOLVERS:
        assert_is_sound(study, with_milp(study, solver=solver, route="formulation").run(), best)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("has_totals", [False, True])
def test_a_tiny_optimum_beside_huge_factors_is_found_and_proved(solver, has_totals):
    loss = np.array([[1e6, 3e-12, 1e-12], [1e3, 2e-12, 1.5e-12]])
    risk = np.array([[0, 1e-13, 3e-13], [1, 1e-13, 3e-13]])
    result = ramopt.Study(
        model=Choices(amounts={"loss": loss, "risk": risk}, has_totals=has_totals),
        goal={"minimize": "loss", "subject_to": "risk <= 4.5e-13"},
        optimizer=Milp(solver=solver, route="formulation"),
    ).run()
    assert (result.status, result.solution) == ("optimal", {"decision.g0": 2, "decision.g1": 1})


@pytest.mark.parametrize("solver", SOLVERS)
def test_an_unbounded_formulation_is_not_taken_for_an_infeasible_one(solver):
    goal = {"maximize": "outages.T", "subject_to": "capital_cost >= 3000"}
    study = ramopt.load(CASES / "tight-limit.toml", {"goal": goal})
    result = with_milp(study, solver=solver, route="formulation").run()
    assert (result.status in ("feasible", "unknown"), result.bound) == (True, None)


@pytest.mark.parametrize("outage", ["whole", "sojourn"])
@pytest.mark.parametrize("perfect", [[0], [0, 3, 6], range(9)])
def test_the_formulation_takes_designs_that_are_never_down(perfect, outage):
    values = {f"model.equipment.{row}.mtbf": math.inf for row in perfect} | {"model.outage": outage}
    plant = ramopt.load(CASES / "tight-limit.toml", values | {"optimizer": {"use": "exhaustive"}})
    for solver, goal in (
        ("cbc", {"minimize": "capital_cost", "subject_to": ["outages.T <= 1e-9", "unavailability <= 1e-6"]}),
        ("highs", {"minimize": "unavailability", "subject_to": "capital_cost <= 1800"}),
    ):
        study = plant.with_values({"goal": goal})
        result, best = with_milp(study, solver=solver, route="formulation").run(), study.run()
        assert result.status == best.status
        assert_is_sound(study, result, best)


def test_a_small_problem_that_is_slow_to_tabulate_goes_by_its_formulation(monkeypatch):
    monkeypatch.setattr(table, "_SECONDS_TO_JUDGE", 0)
    monkeypatch.setattr("ramopt_plugins.milp.optimizer._SECONDS_IF_SMALL", 0)
    result = ramopt.load(CASES / "tight-limit.toml").run()
    assert (result.status, result.objective) == ("optimal", 1687)
    assert result.tables["solves"]


@attrs.frozen(kw_only=True)
class Blend(ramopt.StateSpaceModel):
    scale: float

    def variables(self):
        return {name: ramopt.Real(low=0, high=10) for name in "xy"}

    def evaluate(self, decision):
        x, y = decision["x"], decision["y"]
        return {"gain": self.scale * (3 * x + y), "use": self.scale * (x + y)}

    def formulate(self, variables, metrics):
        program = pyo.ConcreteModel()
        program.x = pyo.Var(["x", "y"], bounds=(0, 10))
        return ramopt.Formulation(
            program=program, metrics=self.evaluate(program.x), read=program.x.extract_values
        )


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("scale", "sense", "error"), [(1, "<=", 0), (1, "==", 1e-9), (1e-12, "<", 1e-4)])
def test_real_variables_reach_a_limit_without_passing_it(solver, scale, sense, error):
    goal = {"maximize": "gain", "subject_to": f"use {sense} {3 * scale}"}
    result = ramopt.Study(model=Blend(scale=scale), goal=goal, optimizer=Milp(solver=solver)).run()
    assert result.status == "optimal"
    assert result.objective == pytest.approx(9 * scale, rel=error, abs=0)


def record_of(first, bound, then=None):
    record = Record(accepted_gap=1e-4)
    record.add(Evaluation({}, {}, (first,), 0.0))
    record.bound = bound
    if then is not None:
        record.add(Evaluation({}, {}, (then,), 0.0))
    return record


@pytest.mark.parametrize("scale", [1e-30, 1e-12, 1, 1e9])
@pytest.mark.parametrize(
    ("bound", "then", "is_caught"),
    [
        (1, 0.999, True),
        (1, 0, True),
        (-1, -1.001, True),
        (math.inf, 1, True),
        (1, 1 - 1e-7, False),
        (1e-12, 0, False),
    ],
)
def test_core_checks_a_bound_alike_at_every_scale(scale, bound, then, is_caught):
    assert bool(record_of(2 * scale, bound * scale, then * scale).warnings) == is_caught


def test_no_gap_is_accepted_at_an_objective_of_zero():
    assert record_of(0.0, -1e-9).status() == "feasible"
    assert record_of(0.0, 0.0).status() == "optimal"
