import attrs
import pytest

import ramopt
from ramopt_plugins.baselines import Exhaustive
from tests.support import Function, refusal, search

DIGITS = {"x": ramopt.Integer(low=0, high=9), "y": ramopt.Integer(low=0, high=9)}


@attrs.frozen(kw_only=True)
class Script(ramopt.Optimizer):
    steps: object

    def optimize(self, search):
        self.steps(search)


def point(x, y=0):
    return {"decision.x": x, "decision.y": y}


def test_repeats_are_free_and_the_budget_ends_the_search():
    def steps(search):
        search.limit_evaluations(3)
        for x in (5, 5, 4, 5, 3, 2):
            search.evaluate(point(x))

    result = search(lambda d: d["x"], DIGITS, Script(steps=steps)).run()
    assert (result.evaluations, result.objective, result.status, result.bound) == (3, 3, "feasible", None)
    assert [row["value"] for row in result.tables["history"]] == [5, 4, 3]


@pytest.mark.parametrize(("bound", "status"), [(7.9, "feasible"), (7.99, "optimal")])
def test_optimal_needs_a_bound_within_the_gap(bound, status):
    def steps(search):
        search.evaluate(point(8))
        search.prove_bound(bound, gap=0.01)

    result = search(lambda d: d["x"], DIGITS, Script(steps=steps)).run()
    assert (result.status, result.bound, result.gap) == (status, bound, pytest.approx(1 - bound / 8))


def test_ctrl_c_keeps_the_best_so_far():
    def steps(search):
        search.evaluate(point(4))
        raise KeyboardInterrupt

    result = search(lambda d: d["x"], DIGITS, Script(steps=steps)).run()
    assert (result.status, result.objective, result.interrupted) == ("feasible", 4, True)


def test_a_rejected_candidate_is_reported_and_does_not_end_the_search():
    def function(decision):
        if decision["x"] < 2:
            raise ramopt.InputError("too small")
        return float("nan") if decision["x"] == 2 else decision["x"]

    result = search(function, DIGITS, Exhaustive()).run()
    assert result.objective == 3
    assert "rejected 30 of 100" in result.warnings[0]
    assert "too small" in result.warnings[0]


def test_with_nothing_feasible_the_closest_miss_is_given():
    result = search(lambda d: d["x"], DIGITS, Exhaustive(), minimize="value", subject_to="value > 9").run()
    assert (result.status, result.objective, result.metrics) == ("infeasible", None, {"value": 9})


def test_several_objectives_give_the_exact_front():
    def function(d):
        return {"cost": d["x"] + d["y"], "gain": d["x"] * d["y"]}

    result = search(function, DIGITS, Exhaustive(), minimize="cost", maximize="gain").run()
    front = [(point["metrics"]["cost"], point["metrics"]["gain"]) for point in result.front]
    assert front == [(total, total // 2 * (total - total // 2)) for total in (0, *range(2, 19))]
    assert (result.status, result.objective) == ("optimal", None)


def test_a_misfit_names_the_optimizers_that_fit():
    study = search(lambda d: {"a": d["x"], "b": d["y"]}, DIGITS, {"use": "milp"}, minimize=["a", "b"])
    assert "it takes one objective, not several. These would fit: bayesian, exhaustive" in refusal(study.run)


def test_costs_read_paths_and_apply_in_order():
    @attrs.frozen(kw_only=True)
    class Scale(ramopt.CostModel):
        of: str
        gives: str
        factor: float = 2

        def needs(self):
            return [self.of]

        def evaluate(self, values):
            return {self.gives: self.factor * values[self.of]}

    costs = [
        Scale(of="decision.x", gives="a"),
        Scale(of="a", gives="b"),
        Scale(of="cost.0.factor", gives="c"),
    ]
    study = ramopt.Study(model=Function(function=lambda d: 0, over=DIGITS), cost=costs, decision={"x": 3})
    assert study.with_values({"cost.1.factor": 5}).evaluate().metrics == {"value": 0, "a": 6, "b": 30, "c": 4}
    assert 'needs the metric "a"' in refusal(attrs.evolve, study, cost=costs[::-1])
