"""The keys `capacity` and `profile`, as a study uses them."""

import math

import numpy as np
import pytest

import ramopt
from ramopt_plugins.enumeration import StateEnumeration
from tests.support import REFERENCE, assert_covers, refusal

UNITS = [
    {"name": "a", "mtbf": 90, "mttr": 10, "capacity": 60},
    {"name": "b", "mtbf": 80, "mttr": 20, "capacity": 40},
]
LOADS = [{"hour": 1, "load": 40}, {"hour": 2, "load": 70}]
OUTPUTS = {"short": "capacity < load", "unserved": "max(load - capacity, 0)"}


def fleet(**fields):
    return StateEnumeration(**{"components": UNITS, "profile": LOADS, "outputs": OUTPUTS} | fields)


def test_two_units_by_hand():
    result = ramopt.Study(model=fleet()).evaluate()
    assert result.metrics["short"] == pytest.approx((0.02 + 0.28) / 2)
    assert result.metrics["unserved"] == pytest.approx((0.02 * 40 + 0.02 * 70 + 0.18 * 10 + 0.08 * 30) / 2)
    assert not result.warnings


@pytest.mark.parametrize("fields", [{}, {"max_failed": 1}, {"max_events": 2}])
def test_simulation_and_the_state_space_agree(fields):
    model = fleet(**fields)
    assert_covers(ramopt.Study(model=model).simulate(runs=300))
    space = model.state_space({})
    assert space.long_run() @ space.rewards["unserved"] == pytest.approx(model.evaluate({})["unserved"])


def test_the_cut_is_judged_over_the_profile():
    (warning,) = fleet(max_failed=1).result_warnings({}, {})
    assert "short is 0.1327, but 0.15 without the cut" in warning


def test_a_study_keeps_its_own_name_capacity():
    texts = [each | {"capacity": "60 MW"} for each in UNITS]
    model = fleet(components=texts, profile=None, sections={"capacity": "a + b"}, outputs={"x": "capacity"})
    assert model.evaluate({})["x"] == pytest.approx(1.7)
    assert "the study defines" in str(*model.input_warnings())


def test_a_condition_on_capacity_has_a_life_but_none_that_changes_with_the_profile():
    steady = fleet(outputs={"availability": "capacity >= 100", "x": "load"})
    assert steady.evaluate_extras({})["mttf"] == pytest.approx(1 / (1 / 90 + 1 / 80))
    changing = fleet(outputs={"availability": "capacity >= load"})
    assert not changing.extra_metrics()
    assert "cannot change with the profile" in refusal(changing.timeline, {}, 10)


@pytest.mark.parametrize(
    ("fields", "reason"),
    [
        ({"profile": []}, "profile: it has no numbers"),
        ({"profile": [{"load": 1}, {"hour": 2}]}, "profile.1.load: missing"),
        ({"profile": [{"lod": 1}]}, 'Did you mean "lod"'),
        ({"parameters": {"load": 1}}, 'is named "load" too'),
        ({"components": [UNITS[0] | {"capacity": -1}]}, "components.0.capacity: -1 is not"),
        ({"components": [UNITS[0] | {"capacity": "big"}]}, '"big" is not a number'),
        ({"components": [UNITS[0] | {"capacity": None}]}, 'unknown name "capacity"'),
        ({"statuses": {"x": "capacity < load", "y": "capacity > load"}}, "with a down and load = 40"),
    ],
)
def test_bad_input(fields, reason):
    assert reason in refusal(fleet, **fields)


def test_what_is_not_read_gets_a_warning():
    weighted = fleet(profile=[row | {"weight": 0.5} for row in LOADS])
    assert 'column "weight", and all rows count alike' in str(*weighted.input_warnings())
    assert [each.at for each in fleet(outputs={"x": "a + b"}).input_warnings()] == [
        "components.0.capacity",
        "profile",
    ]


def test_a_profile_from_a_spreadsheet(tmp_path):
    (tmp_path / "load.csv").write_text("Time,load (MW),Area\n2024-01-01 00:00,40,N\n2024-01-01 01:00,70,N\n")
    for profile in (
        str(tmp_path / "load.csv"),
        {"file": str(tmp_path / "load.csv"), "columns": {"load": "load (MW)"}},
    ):
        model = {"use": "state-enumeration", "components": UNITS, "profile": profile, "outputs": OUTPUTS}
        assert ramopt.Study(model=model).evaluate().metrics["short"] == pytest.approx(0.15)


@pytest.mark.reference
def test_the_ieee_test_systems():
    folder = REFERENCE / "rts"
    model = {"use": "state-enumeration", "profile": str(folder / "load_mw.csv"), "outputs": OUTPUTS}
    metrics = ramopt.Study(model=model | {"components": str(folder / "units.csv")}).evaluate().metrics
    assert 8736 * metrics["short"] == pytest.approx(9.394175, abs=5e-7)
    assert 8736 * metrics["unserved"] == pytest.approx(1176.3, abs=0.05)
    columns = {"name": "GEN UID", "mtbf": "MTTF Hr", "mttr": "MTTR Hr", "capacity": "PMax MW"}
    table = {"file": str(folder / "gmlc-gen.csv"), "columns": columns, "where": {"MTTF Hr": {"above": 0}}}
    study = ramopt.Study(model=model | {"components": table, "outputs": {"short": "capacity < 3 * load"}})
    chances = np.ones(1)
    for unit in study.model.components:
        up = unit.mtbf / (unit.mtbf + unit.mttr)
        chances = np.convolve(chances, np.bincount([0, round(unit.capacity)], [1 - up, up]))
    below = [math.ceil(round(3 * row["load"], 6)) - 1 for row in study.model.profile]
    assert study.evaluate().metrics["short"] == pytest.approx(chances.cumsum()[below].mean(), rel=1e-10)
