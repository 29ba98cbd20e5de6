import math

import numpy as np
import pytest
from hypothesis import example, given
from hypothesis import strategies as st

import ramopt
from tests.plugins.kronecker.explicit import ProductChain
from tests.plugins.kronecker.plants import plants, study_of
from tests.support import assert_covers, problem_of, refusal

covers = st.floats(0.01, 400)


def near(value, tolerance):
    return pytest.approx(value, rel=tolerance, abs=1e-80)


@given(plants(mtbf=(10, 1e5)), covers)
def test_availability_stops_and_sojourns_equal_the_product_chain(plant, cover):
    chain, metrics = ProductChain(plant), study_of(plant, [cover], "sojourn").evaluate().metrics
    assert metrics["availability"] == near(chain.availability, 1e-9)
    assert metrics["unavailability"] == near(chain.probability[~chain.up].sum(), 1e-9)
    assert metrics["stops"] == near(chain.entries.sum(), 1e-9)
    assert metrics["outages.t0"] == near(chain.sojourn(cover), 1e-9)
    assert metrics["states"] == (chain.probability > 0).sum()


@given(plants(mtbf=(2e4, 2e5)), covers)
def test_whole_stops_agree_with_the_product_chain(plant, cover):
    result = study_of(plant, [cover]).evaluate()
    assert result.metrics["outages.t0"] == near(ProductChain(plant).whole(cover), 1e-3)


@given(plants(mtbf=(20, 1e7), mttr=(1e-3, 1e3), most_units=1), st.floats(1e-3, 3e3))
@example([{"units": [[(20, 1)]]}, {"units": [[(20, 10), (9258107, 111)]]}], 142.0)
@example([{"units": [[(20, 2)]]}, {"units": [[(20, 32), (4629123, 58)]]}], 855.0)
def test_whole_stops_are_exact_without_spares_however_stiff(plant, cover):
    chain, rate = ProductChain(plant), study_of(plant, [cover]).evaluate().metrics["outages.t0"]
    assert rate == pytest.approx(chain.whole(cover), rel=1e-5, abs=1e-14 * chain.entries.sum())


def test_a_far_tail_keeps_its_digits():
    plant = [{"units": [[(5e3, 10), (900, 1e-4)]]}, {"units": [[(3e3, 11)]]}]
    rate = study_of(plant, [1000]).evaluate().metrics["outages.t0"]
    assert rate < 1e-40
    assert rate == near(ProductChain(plant).whole(1000), 1e-5)


@given(plants(mtbf=(50, 1e5)), covers)
def test_the_lower_bound_is_below_the_true_and_the_computed_rate(plant, cover):
    study = study_of(plant, [cover])
    chains, metrics = study.model._plant.chains(problem_of(study).judge.today), study.evaluate().metrics
    bound = metrics["availability"] * sum(chain.long_stops([cover])[0] for chain in chains.values())
    assert bound <= ProductChain(plant).whole(cover) * (1 + 1e-9)
    assert bound <= metrics["outages.t0"] * (1 + 1e-6) + 1e-80


def test_a_tank_of_no_size_makes_every_stop_an_outage():
    metrics = (
        study_of([{"units": [[(100, 5)]]}, {"units": [[(300, 9)], [(50, 2)]]}], [0, 5]).evaluate().metrics
    )
    assert metrics["outages.t0"] == near(metrics["stops"], 1e-12)


def test_an_unavailability_of_1e_minus_15_keeps_its_digits():
    hot = {"units": [[(1e5 - 1, 1)]] * 3, "standby": 1}
    assert study_of([hot], []).evaluate().metrics["unavailability"] == near(1e-15, 1e-12)
    assert study_of([hot] * 3, [2]).evaluate().metrics["outages.t0"] == near(9e-15 * math.exp(-6), 1e-7)


def test_the_air_separation_plant_has_the_papers_size():
    study = ramopt.load_example("air-separation")
    units = {name: own for name, own in study.model.variables().items() if name.startswith("units.")}
    assert math.prod(own.size for own in units.values()) == 3773
    everything = {f"decision.{name}": own.items for name, own in units.items()}
    assert study.evaluate(everything).metrics["states"] == 14_117_880


def test_todays_air_separation_plant():
    result = ramopt.load_example("air-separation").evaluate()
    assert result.metrics["total_cost"] == pytest.approx(8340.53, abs=0.005)
    assert result.metrics["availability"] == near(0.978720817543, 1e-11)
    assert result.metrics["stops"] == near(12.285065, 1e-7)
    assert sum(row["downtime_share"] for row in result.tables["stages"]) == pytest.approx(1)
    assert sum(row["cost"] for row in result.tables["costs"][:-1]) == pytest.approx(8340.53, abs=0.005)


def test_more_states_than_a_float_can_count_still_give_json():
    result = study_of([{"units": [[(1e5, 3), (2e5, 9)]] * 2}] * 400, [5]).evaluate()
    assert result.metrics["states"] == 9**400
    assert str(9**400) in result.to_json()


@pytest.mark.parametrize("outage", ["whole", "sojourn"])
def test_a_batch_equals_single_evaluations(outage):
    problem = problem_of(ramopt.load_example("air-separation", {"model.outage": outage}))
    candidates = list(problem.candidates())[::3001]
    for together, candidate in zip(problem.evaluate(candidates), candidates, strict=True):
        assert together.metrics == pytest.approx(problem.evaluate([candidate])[0].metrics, rel=1e-9)


@pytest.mark.parametrize(
    "rules", [{}, {"standby": 0.5, "crews": 1}, {"need": 2, "standby": 1}, {"need": 2, "crews": 1}]
)
def test_the_simulation_covers_the_computed_values(rules):
    plant = [{"units": [[(200, 30), (400, 5)], [(150, 20)], [(100, 25)]], **rules}, {"units": [[(900, 8)]]}]
    cost = {"use": "outage-penalty", "penalty": {"t0": 5, "t1": 9}}
    result = study_of(plant, [4, 15], horizon=5000, cost=cost).simulate(runs=1500)
    assert {"availability", "stops", "outages.t1", "total_cost"} <= result.intervals.keys()
    assert "capital_cost" not in result.intervals
    assert_covers(result)


def test_simulated_intervals_cover_95_times_in_100():
    study = study_of([{"units": [[(100, 10)]]}], [5], horizon=300)
    results = [study.with_values({"seed": seed}).simulate(runs=200) for seed in range(100)]
    covered = [low <= 1 / 11 <= high for low, high in (each.intervals["unavailability"] for each in results)]
    assert 0.89 <= np.mean(covered) < 1


def test_an_event_that_never_happens_gets_an_honest_interval():
    result = study_of([{"units": [[(1e9, 1)]]}], [5]).simulate(runs=100)
    assert result.intervals["stops"] == [0, 0.03]
    assert "Too few" in result.warnings[0]


def test_a_stage_that_is_too_large_is_refused_with_the_count_and_the_limit():
    assert "16,807 states; the limit is 5000" in refusal(study_of, [{"units": [[(100, 1)] * 6] * 5}], [])
    assert "1,073,741,823 designs; the limit is 4096" in refusal(study_of, [{"units": [[(100, 1)]] * 30}], [])


def test_contradictory_equipment_is_refused():
    row = {"stage": "a", "unit": "u", "cost": 1, "mtbf": 9, "mttr": 1}
    model = {
        "use": "kronecker-ctmc",
        "horizon": 1,
        "equipment": [row, row | {"cost": 2}],
        "stages": {"b": {}},
    }
    message = refusal(ramopt.load, {"model": model})
    assert "costs 2 here but 1" in message
    assert "listed twice" in message
    assert "model.stages.b: no equipment has this stage" in message
