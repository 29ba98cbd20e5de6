import attrs
import pyomo.environ as pyo
import pytest

import ramopt
from ramopt_plugins.milp import Milp, solvers
from ramopt_plugins.milp.cbc import Cbc
from tests.support import refusal, search

AIR = ("run", "--example", "air-separation", "--json")


@attrs.frozen(kw_only=True)
class Knapsack(ramopt.StateSpaceModel):
    weights: tuple[int, ...] = (12, 7, 11, 8, 9)
    worths: tuple[int, ...] = (24, 13, 23, 15, 16)

    def variables(self):
        return {"items": ramopt.Subset(items=range(len(self.weights)))}

    def evaluate(self, decision):
        return self._totals([index in decision["items"] for index in range(len(self.weights))])

    def formulate(self, variables, metrics):
        program = pyo.ConcreteModel()
        program.x = pyo.Var(range(len(self.weights)), domain=pyo.Binary)
        return ramopt.Formulation(
            program=program,
            metrics=self._totals(list(program.x.values())),
            read=lambda: {"items": tuple(index for index, x in program.x.items() if x.value > 0.5)},
        )

    def _totals(self, taken):
        return {
            name: sum(amount * x for amount, x in zip(amounts, taken, strict=True))
            for name, amounts in {"weight": self.weights, "worth": self.worths}.items()
        }


@attrs.frozen(kw_only=True)
class Square(ramopt.CostModel):
    def needs(self):
        return ["weight"]

    def evaluate(self, values):
        return {"miss": (values["weight"] - 25) ** 2}


@pytest.mark.parametrize("solver", ["cbc", "highs"])
def test_maximising_over_an_exact_formulation(solver):
    goal = ramopt.Goal(maximize="worth", subject_to=["weight <= 26"])
    result = ramopt.Study(
        model=Knapsack(), goal=goal, optimizer=Milp(solver=solver, route="formulation")
    ).run()
    assert (result.status, result.objective, result.solution) == (
        "optimal",
        51,
        {"decision.items": [1, 2, 3]},
    )
    assert 51 <= result.bound <= 51.01


def test_a_cost_that_is_not_linear_goes_by_the_table():
    study = ramopt.Study(model=Knapsack(), cost=Square(), goal={"minimize": "miss"}, optimizer=Milp())
    assert (study.run().status, study.run().objective) == ("optimal", 1)
    assert "not linear" in refusal(study.with_values({"optimizer.route": "formulation"}).run)


def test_a_model_with_no_formulation_goes_by_the_table():
    result = search(lambda d: (d["n"] - 7) ** 2, {"n": ramopt.Integer(low=0, high=999)}, Milp()).run()
    assert (result.status, result.solution) == ("optimal", {"decision.n": 7})


@pytest.mark.parametrize(
    "setting", ["optimizer.route=formulation", "optimizer.route=table", "optimizer.solver=highs"]
)
@pytest.mark.parametrize("limit", ["capital_cost <= 100", "availability >= 0.99999999"])
def test_an_infeasible_goal_is_proved(cli, setting, limit):
    narrow = ("--set", "variables.decision.tank.LO2={choices=[100]}")
    ran = cli(*AIR, *narrow, "--set", setting, "--set", f"goal.subject_to={limit}")
    assert (ran.status, ran.json["status"], ran.json["objective"], ran.json["bound"]) == (
        3,
        "infeasible",
        None,
        None,
    )
    assert f'"{limit}" is not met' in ran.err


def test_a_time_limit_with_no_incumbent(cli):
    ran = cli(*AIR, "--time-limit", "1e-9")
    assert (ran.status, ran.json["status"], ran.json["solution"]) == (3, "unknown", {})
    assert "time limit" in ran.err


def test_a_solve_that_is_cut_short_proves_nothing_false(cli):
    ran = cli("run", "--example", "fifty-stages", "--json", "--set", "optimizer.solve_time_limit=0.01")
    assert (ran.status, ran.json["status"]) == (0, "feasible")
    assert ran.json["bound"] is None or ran.json["bound"] <= 46580.41
    assert "time limit" in ran.err


@pytest.mark.parametrize(("name", "reason"), [("gurobi", "is not installed"), ("/bin/sh", "knows no solver")])
def test_a_missing_solver(cli, name, reason):
    ran = cli(*AIR, "--set", f"optimizer.solver={name}")
    assert (ran.status, ran.out) == (2, "")
    assert reason in ran.err


def test_highs_stands_in_for_cbc_with_a_warning(monkeypatch):
    monkeypatch.setattr(solvers, "find_cbc", lambda: None)
    result = ramopt.load_example("air-separation", {"optimizer.route": "formulation"}).run()
    assert (result.status, round(result.objective, 2)) == ("optimal", 5924.66)
    assert "HiGHS" in result.warnings[0]


def test_the_lp_file_holds_no_text_of_the_users(cli, tmp_path):
    assert cli(*AIR, "--set", "optimizer.write=out/model.lp").status == 0
    text = (tmp_path / "out/model.lp").read_text()
    assert "binary" in text
    assert "MAC" not in text


def test_a_solver_that_crashes_costs_neither_the_answer_nor_the_truth(monkeypatch):
    monkeypatch.setattr(Cbc, "_execute_command", lambda self, command: [-11, ""])
    goal = ramopt.Goal(maximize="worth", subject_to=["weight <= 26"])
    result = ramopt.Study(model=Knapsack(), goal=goal, optimizer=Milp(route="formulation")).run()
    assert (result.status, result.bound) == ("feasible", None)
    assert "it crashed" in result.warnings[0]


def test_an_infeasible_goal_shows_how_near_the_plant_can_come():
    result = ramopt.load_example("air-separation", {"goal.subject_to": "availability >= 0.9999999"}).run()
    most = ramopt.load_example("air-separation", {"goal": {"maximize": "availability"}}).run()
    assert result.status == "infeasible"
    assert result.metrics["availability"] == pytest.approx(most.objective, abs=1e-7)
