import itertools

import attrs
import pytest

import ramopt
from ramopt_plugins.uncertainty import Budget
from tests.support import refusal


@attrs.frozen(kw_only=True)
class Bill(ramopt.StateSpaceModel):
    a: float = 1.0
    b: float = 1.0
    c: float = 1.0

    def variables(self):
        return {"x": ramopt.Real(low=0, high=4)}

    def evaluate(self, decision):
        return {
            "sum": self.a + 2 * self.b - 4 * self.c,
            "hump": -((self.a - 1) ** 2),
            "x": decision["x"],
            "cover": decision["x"] * self.a,
        }


def robust(uncertainty, goal, **sections):
    parameters = {f"model.{name}": {"relative": 0.5} for name in "abc"}
    return ramopt.Study(
        model=Bill(), uncertainty={"parameters": parameters, **uncertainty}, goal=goal, **sections
    )


@pytest.mark.parametrize("optimizer", ["nash", "milp", "exhaustive"])
def test_the_robust_air_separation_plant(optimizer):
    narrow = {} if optimizer == "nash" else {"variables.decision.tank.LN2": {"choices": [100, 700]}}
    result = ramopt.load_example("air-separation/robust", {"optimizer.use": optimizer, **narrow}).run()
    assert result.objective == result.metrics["total_cost"] == pytest.approx(7144.16, abs=0.005)
    assert result.worst_case == {"model.failure_rate_scale": 2, "model.repair_time_scale": 2}


def test_a_set_of_no_width_is_nominal():
    none = {f"model.{name}_scale": {"relative": 0} for name in ("failure_rate", "repair_time")}
    assert (
        round(
            ramopt.load_example("air-separation/robust", {"uncertainty.parameters": none}).run().objective, 2
        )
        == 5924.66
    )


@pytest.mark.parametrize(("gamma", "worst"), [(0, -1), (0.5, 0), (1, 1), (1.5, 1.5), (2, 2), (7, 2.5)])
def test_a_budget_is_spent_where_it_hurts_most(gamma, worst):
    result = robust({"use": "budget", "gamma": gamma}, {"minimize": "sum"}).evaluate()
    assert (result.objective, result.warnings) == (pytest.approx(worst), [])


def test_the_corners_of_a_budget():
    corners = Budget(gamma=1.5, parameters={name: {"low": -1, "high": 1} for name in "abc"}).scenarios(
        dict.fromkeys("abc", 0)
    )
    expected = {
        each
        for sizes in itertools.permutations([1, 0.5, 0])
        for each in itertools.product(*({size, -size} for size in sizes))
    }
    assert {tuple(corner.values()) for corner in corners} == expected


@pytest.mark.parametrize(
    "optimizer",
    [
        {"use": "local"},
        {"use": "genetic", "evaluations": 500},
        {"use": "annealing", "evaluations": 800},
        {"use": "bayesian", "evaluations": 15},
    ],
)
def test_a_limit_holds_throughout_the_set(optimizer):
    result = robust({"use": "box"}, {"minimize": "x", "subject_to": "cover >= 1"}, optimizer=optimizer).run()
    assert 2 - 1e-12 <= result.objective <= 2.02


def test_a_worst_case_inside_the_set_is_found():
    assert robust({"use": "box"}, {"minimize": "hump"}).evaluate().objective == 0


@pytest.mark.parametrize(
    ("parameters", "words"),
    [
        ({"model.horizn": {"relative": 0.1}}, 'Did you mean "horizon"'),
        ({"model.horizon": {"relative": 2}}, "in this set, model.horizon: -87600 is not a positive duration"),
        ({"model.horizon": {"low": 1}}, "write either"),
        ({"model.outage": {"relative": 0.1}}, "not a number"),
        (
            {"model.horizon": {"low": "1 /y", "high": "2 /y"}},
            "this is a rate, but model.horizon is a duration",
        ),
        ({}, "nothing is uncertain"),
    ],
)
def test_bad_sets(parameters, words):
    assert words in refusal(
        ramopt.load_example, "air-separation/robust", {"uncertainty.parameters": parameters}
    )


def test_with_a_certain_objective_the_worst_case_is_that_of_the_limit():
    goal = {"minimize": "capital_cost", "subject_to": "availability >= 0.9"}
    result = ramopt.load_example("air-separation/robust", {"goal": goal}).evaluate()
    assert result.worst_case == {"model.failure_rate_scale": 2, "model.repair_time_scale": 2}
    assert not result.warnings


@attrs.frozen(kw_only=True)
class Seesaw(ramopt.StateSpaceModel):
    load: float = 1.0

    def variables(self):
        return {"share": ramopt.Choice(choices=[0.25, 0.75])}

    def evaluate(self, decision):
        return {"wear": decision["share"] * self.load, "waste": (1 - decision["share"]) / self.load}


def seesaw(**goal):
    box = {"use": "box", "parameters": {"model.load": {"low": 0.5, "high": 2}}}
    return ramopt.Study(model=Seesaw(), uncertainty=box, goal=goal, optimizer={"use": "exhaustive"})


def test_each_objective_on_a_front_has_its_own_worst_value():
    front = seesaw(minimize=["wear", "waste"]).run().front
    assert [point["metrics"] for point in front] == [{"wear": 0.5, "waste": 1.5}, {"wear": 1.5, "waste": 0.5}]


def test_a_limit_that_is_worst_elsewhere_is_told():
    result = seesaw(minimize="wear", subject_to="waste <= 2").run()
    assert result.warnings == [
        "waste is worst in another scenario than the one shown: 1.5 at model.load = 0.5."
    ]


def test_varying_a_value_that_the_set_overrules_gets_a_warning():
    study = seesaw(minimize="wear")
    assert "overrules" in study.sweep({"model.load": [0.6, 1]}).warnings[0]
    assert "overrules" in study.sensitivity("model.load").warnings[0]
    assert "overrules" in study.with_values({"variables.model.load": {"choices": [0.6, 1]}}).check()[0]
    assert "Check the units" in study.with_values({"model.load": 100}).check()[0]
    relative = study.with_values({"uncertainty.parameters": {"model.load": {"relative": 0.1}}})
    assert not relative.sweep({"model.load": [0.6, 1]}).warnings
