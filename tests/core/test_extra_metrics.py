"""Metrics that only an answer gets, and metrics that may be endless."""

import json
import math

import attrs
import pytest

import ramopt


@attrs.frozen(kw_only=True)
class Spares(ramopt.StateSpaceModel):
    life: float = 10.0
    asked: object = attrs.field(factory=list)

    def variables(self):
        return {"count": ramopt.Integer(low=1, high=4, default=1)}

    def evaluate(self, decision):
        return {"price": decision["count"]}

    def extra_metrics(self):
        return {"mttf": ramopt.Metric(kind="duration", may_be_endless=True)}

    def evaluate_extras(self, decision):
        self.asked.append(decision["count"])
        if self.life > 100:
            raise ramopt.InputError("it is too long to compute.")
        return {"mttf": math.inf if decision["count"] == 4 else self.life * decision["count"]}


def study(model=None, **sections):
    return ramopt.Study(model=model or Spares(), optimizer={"use": "exhaustive"}, **sections)


def test_a_search_computes_them_only_for_its_answer_and_today():
    result = study(model := Spares(), goal={"minimize": "price", "subject_to": "price >= 3"}).run()
    assert (result.metrics["mttf"], result.baseline["mttf"], sorted(model.asked)) == (30, 10, [1, 3])


def test_a_goal_or_a_cost_may_read_one():
    assert study(goal={"minimize": "price", "subject_to": "mttf >= 35"}).run().objective == 4
    cost = {"use": "formula", "metrics": {"total_cost": "price + 50 / mttf"}}
    assert study(cost=cost, goal={"minimize": "total_cost"}).run().objective == 4


def test_one_yields_to_a_users_metric_of_its_name():
    cost = {"use": "formula", "metrics": {"mttf": "7 * price"}}
    assert study(cost=cost).evaluate().metrics["mttf"] == 7


def test_one_that_cannot_be_had_costs_only_a_warning():
    result = study(Spares(life=200)).evaluate()
    assert (result.metrics, result.warnings) == (
        {"price": 1},
        ["The result has no mttf: it is too long to compute."],
    )


@pytest.mark.parametrize("goal", [{"maximize": "mttf"}, {"maximize": "mttf", "minimize": "price"}])
def test_an_endless_metric_is_stored_and_drawn(goal, tmp_path):
    result = study(goal=goal).run()
    result.save(tmp_path)
    json.loads((tmp_path / "result.json").read_text(), parse_constant=pytest.fail)
    assert ramopt.Result.load(tmp_path) == result
    assert (result.status, (result.front or [attrs.asdict(result)])[-1]["metrics"]["mttf"]) == (
        "optimal",
        math.inf,
    )


def test_a_sweep_through_an_endless_metric():
    result = study(goal={"maximize": "mttf"}).sweep({"decision.count": [3, 4]})
    assert [row["mttf"] for row in result.tables["sweep"]] == [30, "inf"]
    assert "<svg" in result.to_html()
