"""An author's mistake must never end in a false proof, or cost a finished answer."""

import math

import attrs
import numpy as np
import pytest

import ramopt
from tests.support import Function, search

STOCK = {"stock": ramopt.Integer(low=0, high=9)}
EXHAUSTIVE = {"use": "exhaustive"}


def distance(decision):
    return abs(decision["stock"] - 6.0)


@attrs.frozen(kw_only=True)
class Batched(Function):
    factor: float = 1.0

    def evaluate_batch(self, decisions):
        return {"value": self.factor * np.array([self.function(each) for each in decisions])}


@attrs.frozen(kw_only=True)
class Script(ramopt.Optimizer):
    steps: object

    def optimize(self, search):
        self.steps(search)


def test_a_batch_that_disagrees_proves_nothing():
    model = Batched(function=lambda decision: 1 + distance(decision), over=STOCK, factor=0.5)
    result = ramopt.Study(model=model, goal={"minimize": "value"}, optimizer=EXHAUSTIVE).run()
    assert (result.status, result.bound, result.objective) == ("feasible", None, 1)
    assert "nothing is proved" in result.warnings[0]


def test_a_cost_may_add_in_place():
    @attrs.frozen
    class Surcharge(ramopt.CostModel):
        def needs(self):
            return ["value"]

        def evaluate(self, values):
            total = values["value"]
            total += 100
            return {"total_cost": total}

    goal = {"minimize": "total_cost", "subject_to": "value <= 50"}
    model = Batched(function=distance, over=STOCK)
    result = ramopt.Study(model=model, cost=Surcharge(), goal=goal, optimizer=EXHAUSTIVE).run()
    assert (result.status, result.objective) == ("optimal", 100)


def lazy(search):
    search.scan(search.problem.candidates())
    search.prove_bound(math.inf)


def boastful(search):
    search.prove_bound(3)
    search.evaluate({"decision.stock": 5})


@pytest.mark.parametrize(("steps", "status"), [(lazy, "unknown"), (boastful, "feasible")])
def test_an_impossible_proof_is_not_believed(steps, status):
    result = search(distance, STOCK, Script(steps=steps)).run()
    assert (result.status, result.bound) == (status, None)
    assert "nothing is proved" in result.warnings[0]


def test_an_answer_outside_the_variables_is_the_optimizers_fault():
    study = search(distance, STOCK, Script(steps=lambda search: search.evaluate({"decision.stock": 30})))
    with pytest.raises(RuntimeError, match=r"Script .* decision.stock a value outside"):
        study.run()


def test_a_model_that_judges_nothing_proves_nothing():
    assert search(lambda decision: math.nan, STOCK, EXHAUSTIVE).run().status == "unknown"


@pytest.mark.parametrize(
    ("function", "over", "what"),
    [(lambda decision: None, STOCK, 'gave None for "value"'), (distance, {"stock": (0, 9)}, "declares")],
)
def test_a_wrong_type_is_the_models_fault(function, over, what):
    with pytest.raises(RuntimeError, match=f"Function {what}"):
        search(function, over, EXHAUSTIVE).run()


def test_a_malformed_table_does_not_cost_the_answer():
    class Columns(Function):
        def tables(self, decision):
            return {"levels": {"stock": [1, 2]}}

    result = ramopt.Study(model=Columns(function=distance, over=STOCK)).evaluate()
    assert result.metrics == {"value": distance({"stock": STOCK["stock"].default_value()})}
    assert "not a list of dicts" in result.warnings[0]


def test_a_crash_at_one_point_does_not_end_a_sweep():
    study = search(
        lambda decision: {"value": [0, 1, 2, 3, 4][decision["stock"]], "status": 7}, STOCK, EXHAUSTIVE
    )
    rows = study.sweep({"decision.stock": [0, 5, 1]}).tables["sweep"]
    assert [row["status"] for row in rows] == ["evaluated", "failed", "evaluated"]
    assert "IndexError" in rows[1]["error"]
    assert rows[0]["metric.status"] == 7
    with pytest.raises(IndexError):
        study.sweep({"decision.stock": [5]})
