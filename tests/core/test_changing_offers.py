"""Variables that change what the model's own decisions may be."""

import math

import pytest

import ramopt

PUMP = {"stage": "pump", "unit": "A", "cost": 4, "mtbf": 90, "mttr": 10, "copies": 3}


def study(variables, rules=None, optimizer="exhaustive", **model):
    plant = {
        "use": "kronecker-ctmc",
        "horizon": 1000,
        "equipment": [PUMP],
        "installed": "needed",
        "stages": {"pump": {"standby": 1, **(rules or {})}},
    }
    goal = {"minimize": "unavailability"}
    return ramopt.Study(model=plant | model, variables=variables, goal=goal, optimizer={"use": optimizer})


COPIES, MOST = "model.equipment.0.copies", "model.stages.pump.max_units"


@pytest.mark.parametrize("optimizer", ["exhaustive", "milp", "genetic"])
@pytest.mark.parametrize(
    ("variables", "rules", "pumps"),
    [
        ({COPIES: {"choices": [1, 5, 2]}}, {}, 5),
        ({MOST: {"low": 1, "high": 3}}, {"max_units": 2}, 3),
        ({COPIES: {"low": 1, "high": 6}, MOST: {"choices": [2, 4]}}, {"max_units": 2}, 4),
    ],
)
def test_designs_that_only_another_value_offers_are_searched(variables, rules, pumps, optimizer):
    posed = study(variables, rules, optimizer)
    result = posed.run()
    assert result.objective == pytest.approx(0.1**pumps)
    assert result.status == ("feasible" if optimizer == "genetic" else "optimal")
    assert posed.evaluate(result.solution).metrics["unit_cost"] == 4 * pumps


def test_nash_starts_from_what_todays_model_offers():
    result = study({COPIES: {"choices": [5]}}, optimizer="nash").run()
    assert result.objective == pytest.approx(1e-5)


def test_a_lower_need_offers_smaller_designs():
    posed = study({"model.stages.pump.need": {"choices": [1, 2]}}, {"need": 2})
    assert posed.with_values({"goal.minimize": "unit_cost"}).run().objective == 4


def test_a_tank_size_that_is_a_variable_can_be_chosen():
    tanks = {"oil": {"draw": 1, "sizes": [1, 5], "costs": [0, 1]}}
    posed = study({"model.tanks.oil.sizes.1": {"choices": [5, 20]}}, {"max_units": 1}, tanks=tanks)
    result = posed.with_values({"goal.minimize": "outages.oil"}).run()
    assert result.objective == pytest.approx(1000 / (90 + 10) * math.exp(-20 / 10), rel=1e-4)


def test_nothing_is_proved_where_the_offers_cannot_be_joined():
    result = study({"model.equipment.0.unit": {"choices": ["A", "B"]}}).run()
    assert (result.status, result.bound) == ("feasible", None)
    assert any("[optimizer.inner]" in warning for warning in result.warnings)


@pytest.mark.slow
def test_all_installed_means_all_the_copies_of_each_candidate():
    posed = study({COPIES: {"choices": [1, 2, 5]}}, use="production-system", installed="all", histories=20)
    for sense, cost in [("minimize", 4), ("maximize", 20)]:
        result = posed.with_values({"goal": {sense: "unit_cost"}}).run()
        assert result.objective == cost == posed.evaluate(result.solution).metrics["unit_cost"]
