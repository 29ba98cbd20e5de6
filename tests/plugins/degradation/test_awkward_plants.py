"""Sizes far apart and odd goals, on plants whose best schedule is plain to see."""

import math

import pytest

import ramopt
from ramopt_plugins.degradation.narrowing import narrowed
from tests.plugins.degradation.plants import press
from tests.plugins.degradation.test_bound import COST, RUN, bound_of, prices_of

UNIT = {"wear_limit": 100, "maintenance_time": 8}
ONE_PERIOD = {"step": 4, "units": {"press": UNIT | {"batch_max": 20}}, "demand": [{"plate": 30}]}
ONE_BATCH = 50 * 9 / 100  # the price of its wear


@pytest.mark.parametrize("solver", ["cbc", "highs"])
@pytest.mark.parametrize(("most", "due"), [(1e9, 30), (1e15, 30), (20, 1e-6)])
def test_a_unit_far_larger_than_the_demand_makes_one_batch(most, due, solver):
    model = ONE_PERIOD | {"units": {"press": UNIT | {"batch_max": most}}, "demand": [{"plate": due}]}
    run = RUN | {"cost": COST | {"shortfall": 1e4 / due}, "optimizer": {"use": "milp", "solver": solver}}
    result = press(model=model, **run).run()
    assert result.objective == pytest.approx(ONE_BATCH)
    assert result.bound <= ONE_BATCH


def test_a_large_unit_does_not_hide_the_batches_of_a_small_one():
    model = {
        "materials": {"ore": {"initial": math.inf}, "plate": {}, "foil": {}},
        "tasks": {
            "roll": {"inputs": {"ore": 1}, "outputs": {"plate": 1}},
            "beat": {"inputs": {"ore": 1}, "outputs": {"foil": 1}},
        },
        "units": {"press": UNIT | {"batch_max": 1e6}, "hammer": UNIT | {"batch_max": 0.5}},
        "operations": [
            {"task": "roll", "unit": "press", "duration": 4, "wear_mean": 9},
            {"task": "beat", "unit": "hammer", "duration": 4, "wear_mean": 9},
        ],
        "demand": [{"plate": 1e6, "foil": 1}],
    }
    cost = COST | {"maintenance": {"press": 50, "hammer": 50}}
    result = press(model=ONE_PERIOD | model, **RUN | {"cost": cost}).run()
    assert result.objective == pytest.approx(3 * ONE_BATCH)


@pytest.mark.parametrize("most", [1e3, 1e6, 1e9, 1e12])
def test_larger_units_never_raise_the_bound_above_a_schedule(most):
    sizes = {f"model.units.{unit}.batch_max": most for unit in ("Heater", "Reactor")}
    study = ramopt.load_example("batch-plant", sizes | {"model.periods": 1})
    rows = [("Heater", "Heating", 0, 141.06), ("Reactor", "Reaction_1", 9, 154.9)]
    rows.append(("Reactor", "Reaction_2", 15, 113))
    keys = ("unit", "task", "start", "batch")
    schedule = [dict(zip(keys, row, strict=True), mode="slow") for row in rows]
    metrics = study.evaluate({"decision.schedule": schedule}).metrics
    assert metrics["shortfall"] == 0
    assert 0 < bound_of(study).bound <= metrics["planned_cost"]


def test_a_vast_feed_does_not_upset_the_solver():
    model = ONE_PERIOD | {"materials": {"ore": {"initial": 1e12}, "plate": {}}}
    result = press(model=model, **RUN).run()
    assert (result.objective, list(result.warnings)) == (pytest.approx(2 * ONE_BATCH), [])
    assert result.metrics["stock.ore"] == pytest.approx(1e12 - 30, abs=1e-3)


def test_a_large_batch_may_clear_a_costly_store():
    units = {"press": UNIT | {"batch_max": 1e9}}
    model = ONE_PERIOD | {"units": units, "materials": {"ore": {"initial": 1000}, "plate": {}}}
    result = press(model=model, **RUN | {"cost": COST | {"storage": {"ore": 1}}}).run()
    assert result.objective == pytest.approx(ONE_BATCH)


def test_a_plant_of_usual_sizes_is_searched_as_it_is():
    study = ramopt.load_example("batch-plant")
    network = study.model._network
    searched = narrowed(network, study.model._demands, prices_of(study))
    assert (searched.units, searched.materials) == (network.units, network.materials)


@pytest.mark.parametrize(
    ("formula", "words"),
    [("shortfall - overflow", "rewards overflow"), ("failure_probability.press", "only on the failure")],
)
def test_a_goal_that_the_search_cannot_seek_is_named(formula, words):
    goal = {"cost": {"use": "formula", "metrics": {"aim": formula}}, "goal": {"minimize": "aim"}}
    warnings = " ".join(press(model=ONE_PERIOD, **RUN | goal).run().warnings)
    assert words in warnings
    assert "solver" not in warnings
