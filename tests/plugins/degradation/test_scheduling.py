import itertools

import pytest

import ramopt
from ramopt_plugins.milp.solvers import Solver
from tests.plugins.degradation.plants import maintain, press, roll, small_toy
from tests.support import REFERENCE, assert_covers, refusal

ONE_PERIOD = {"model.demand": [{"P1": 100, "P2": 60}], "model.units.Heater.wear": 72}


def total_demand(result):
    model = result.study["model"]
    return sum(sum(row.values()) - row["period"] for row in model["demand"][: model["periods"]])


def planned_cost(values):
    return small_toy(ONE_PERIOD | values).run().metrics["planned_cost"]


@pytest.mark.parametrize("solver", ["cbc", "highs"])
def test_a_rolled_schedule_meets_the_demand_and_replays(solver):
    study = small_toy(
        {"model.periods": 2, "optimizer.solver": solver, "optimizer.gap": 0.02, "model.units.Heater.wear": 60}
    )
    result = study.run()
    assert (result.status, result.metrics["shortfall"]) == ("feasible", 0)
    assert {row["step"] for row in result.tables["solves"]} == {"period 1", "period 2"}
    assert study.evaluate(result.solution).metrics == result.metrics
    assert_covers(study.simulate(result.solution, runs=20_000))


@pytest.mark.parametrize("planning", ["relaxed", "integer"])
def test_one_period_equals_brute_force(planning):
    sections = {
        "cost": {
            "use": "production-cost",
            "storage": {"plate": 1},
            "maintenance": {"press": 50},
            "shortfall": 10,
        },
        "goal": {"minimize": "total_cost"},
        "optimizer": {"use": "milp", "gap": 0},
    }
    unit = {
        "batch_min": 20,
        "batch_max": 20,
        "wear": 15,
        "wear_reset": 4,
        "wear_limit": 25,
        "maintenance_time": 8,
    }
    study = press(
        model={"step": 4, "demand": [{"plate": 55}], "units": {"press": unit}, "planning": planning},
        **sections,
    )
    costs = []
    for kinds in itertools.product([None, roll, maintain], repeat=5):
        jobs = [roll(4 * n, 20) if kind is roll else maintain(4 * n) for n, kind in enumerate(kinds) if kind]
        try:
            costs.append(study.evaluate({"decision.schedule": jobs}).objective)
        except ramopt.InputError:
            continue
    assert study.run().objective == pytest.approx(min(costs))


@pytest.mark.slow
def test_the_counterparts_and_sets_are_ordered():
    nominal, box = planned_cost({"uncertainty.alpha": 0.5}), planned_cost({"uncertainty.alpha": 0.1})
    assert planned_cost({"uncertainty.alpha": 0.1, "model.counterpart": "affine"}) == pytest.approx(box)
    budgets = [
        planned_cost({"uncertainty": {"use": "budget", "alpha": 0.1, "gamma": gamma}})
        for gamma in (0, 0.6, 9)
    ]
    assert [budgets[0], budgets[2]] == pytest.approx([nominal, box])
    assert nominal < budgets[1] < box
    assert (
        nominal < planned_cost({"uncertainty.alpha": 0.3}) < box < planned_cost({"uncertainty.alpha": 0.02})
    )


def test_the_shortcut_is_refused_for_a_budget():
    values = {"uncertainty": {"use": "budget", "alpha": 0.1, "gamma": 1}, "model.counterpart": "worst-case"}
    assert "only for a box" in refusal(small_toy, values)


def test_with_no_time_a_valid_schedule_still_comes_and_says_so():
    result = ramopt.load_example("batch-plant").run(time_limit=1e-6)
    assert result.status == "feasible"
    assert any("a simple rule made one" in warning for warning in result.warnings)
    assert result.metrics["shortfall"] < 0.2 * total_demand(result)


@pytest.mark.reference
@pytest.mark.parametrize("instance", ["p1", "p2", "p4", "p6"])
def test_the_fallback_is_valid_on_the_reference_plants(instance):
    result = ramopt.load(REFERENCE / f"stn-{instance}", {"model.periods": 3}).run(time_limit=1e-6)
    assert result.metrics["overflow"] == 0
    assert result.metrics["shortfall"] < 0.6 * total_demand(result)


def test_an_interrupted_run_is_finished_by_the_rule(monkeypatch):
    def interrupt(*arguments):
        raise KeyboardInterrupt

    monkeypatch.setattr(Solver, "solve", interrupt)
    result = small_toy().run()
    assert (result.status, result.interrupted) == ("feasible", True)
    assert result.tables["schedule"]


def test_alpha_is_tuned_by_a_search_round_the_scheduler():
    outer = {"use": "bayesian", "evaluations": 3, "inner": {"use": "milp", "gap": 0.05}}
    study = small_toy(
        ONE_PERIOD | {"variables": {"uncertainty.alpha": {"low": 0.02, "high": 0.5}}, "optimizer": outer}
    )
    result = study.run()
    assert result.objective == min(row["total_cost"] for row in result.tables["trials"])
    assert study.evaluate(result.solution).metrics == result.metrics


def test_an_estimate_is_trained_on_one_period_solves():
    study = small_toy({"model.estimate": {"solves": 3, "sequences": 5}, "optimizer.gap": 0.05})
    result = study.run()
    assert {job["start"] // 30 for job in result.solution["decision.training"]} == {0, 1, 2}
    assert study.evaluate(result.solution).metrics == result.metrics


def test_only_milp_can_search_a_schedule():
    assert "These would fit: milp." in refusal(small_toy({"optimizer": {"use": "genetic"}}).run)
