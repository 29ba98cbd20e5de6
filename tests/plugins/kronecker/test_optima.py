import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import ramopt
from tests.plugins.kronecker.plants import plants, study_of
from tests.support import REFERENCE, expected


def assert_is(result, optimum, tolerance):
    assert result.status == "optimal"
    assert result.solution == {
        f"decision.{kind}.{name}": value
        for kind in ("units", "tank")
        for name, value in optimum[kind].items()
    }
    assert result.objective == pytest.approx(optimum["total_cost"], rel=tolerance)
    assert result.metrics["availability"] == pytest.approx(optimum["availability"], rel=1e-10)
    assert result.metrics["states"] == optimum["states"]
    for tank, outages in optimum["outages"].items():
        assert result.metrics[f"outages.{tank}"] == pytest.approx(outages, rel=tolerance)


@pytest.mark.reference
@pytest.mark.parametrize(("outage", "tolerance"), [("whole", 1e-3), ("sojourn", 1e-6)])
@pytest.mark.parametrize(
    ("optimizer", "scale"),
    [("exhaustive", None), *(("milp", scale) for scale in (None, 0.2, 0.5, 1, 2, 5))],
)
@pytest.mark.slow
def test_the_reference_optima(optimizer, outage, tolerance, scale):
    values = {"model.outage": outage, "optimizer.use": optimizer}
    if scale is None:
        study, optimum = (
            ramopt.load_example("air-separation", values),
            expected("studies/air-separation/study.toml"),
        )
    else:
        values |= {"model.failure_rate_scale": scale, "model.repair_time_scale": scale}
        study = ramopt.load(REFERENCE / "air-separation-ye/study.toml", values)
        optimum = expected("reference/air-separation-ye/study.toml")[f"both scales {scale}"]
    assert_is(study.run(), optimum[outage], tolerance)


@pytest.mark.parametrize("solver", ["cbc", "highs"])
def test_the_formulation_alone_proves_the_air_separation_optimum(solver):
    result = ramopt.load_example(
        "air-separation", {"optimizer.route": "formulation", "optimizer.solver": solver}
    ).run()
    assert (result.status, round(result.objective, 2)) == ("optimal", 5924.66)
    assert result.evaluations < 200


@pytest.mark.parametrize(
    "goal",
    [
        {"minimize": "total_cost", "subject_to": ["capital_cost <= 5000"]},
        {"minimize": "total_cost", "subject_to": ["availability >= 0.99995"]},
        {"minimize": "capital_cost", "subject_to": ["downtime <= 2 d", "outages.LO2 < 0.01"]},
        {"maximize": "availability", "subject_to": ["unit_cost <= 6000"]},
        {"minimize": "stops", "subject_to": ["5500 >= unit_cost"]},
    ],
)
def test_constraints_hold_on_both_routes(goal):
    narrow = {"goal": goal, "variables": {"decision.tank.LN2": {"choices": [400]}}}
    best = ramopt.load_example("air-separation", narrow | {"optimizer.use": "exhaustive"}).run()
    for route in ("formulation", "table"):
        result = ramopt.load_example(
            "air-separation", narrow | {"optimizer.route": route, "optimizer.gap": 0}
        ).run()
        assert (result.status, result.warnings) == ("optimal", [])
        assert result.objective == pytest.approx(best.objective, rel=1e-9)


@settings(max_examples=15)
@given(
    plants(mtbf=(100, 1e4)), st.sampled_from(["whole", "sojourn"]), st.sampled_from(["minimize", "maximize"])
)
def test_the_formulations_bound_is_true(plant, outage, sense):
    study = study_of(
        plant,
        [1],
        outage,
        horizon=1e4,
        cost={"use": "outage-penalty", "penalty": {"t0": 20}},
        goal={sense: "total_cost" if sense == "minimize" else "downtime"},
        optimizer={"use": "milp", "route": "formulation"},
    ).with_values({"model.tanks.t0.sizes": [5, 60], "model.tanks.t0.costs": [1, 20]})
    result, best = study.run(), study.with_values({"optimizer.use": "exhaustive"}).run()
    sign = 1 if sense == "minimize" else -1
    assert sign * result.bound <= sign * best.objective + 1e-6 * abs(best.objective)
    assert result.status == "feasible" or result.objective == pytest.approx(best.objective, rel=1e-4)
