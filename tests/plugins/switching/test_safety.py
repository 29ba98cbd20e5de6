"""`safety-function` as a user meets it."""

import math

import numpy as np
import pytest

import ramopt
from tests.support import assert_covers, refusal

SENSORS = {
    "need": 2,
    "channels": 3,
    "dangerous_rate": "2.5e-5 /h",
    "coverage": 0.6,
    "beta": 0.1,
    "beta_detected": 0.05,
    "mttr": "8 h",
    "test_interval": "1 y",
}
VALVE = {"need": 1, "channels": 1, "dangerous_rate": "1e-5 /h", "test_interval": "9 months"}
MODEL = {"use": "safety-function", "groups": {"sensors": SENSORS, "valve": VALVE}}


def study_of(group, **more):
    return ramopt.Study(model={"use": "safety-function", "groups": {"g": group}}, **more)


@pytest.mark.parametrize(
    ("pfd", "sil"),
    [(0.5, 0), (0.1, 0), (0.0999, 1), (0.01, 1), (1e-3, 2), (0.99999e-3, 3), (1e-4, 3), (9e-5, 4), (1e-9, 4)],
)
def test_a_limit_belongs_to_the_lower_level(pfd, sil):
    result = study_of(VALVE | {"dangerous_rate": pfd / (1 - pfd), "coverage": 1, "mttr": 1}).evaluate()
    assert result.metrics["sil"] == sil
    assert result.metrics["risk_reduction"] == pytest.approx(1 / pfd)
    assert any("on the limit" in each for each in result.warnings) == (pfd in (0.1, 0.01, 1e-3, 1e-4))


def test_a_function_that_cannot_fail():
    study = study_of(VALVE | {"dangerous_rate": 0})
    result = study.evaluate()
    assert (result.metrics["pfd"], result.metrics["sil"]) == (0, 4)
    assert float(result.metrics["risk_reduction"]) == math.inf
    assert study.simulate(runs=10).tables["simulation"][0]["simulated"] == 0


def test_the_tables_explain_the_pfd():
    result = ramopt.Study(model=MODEL).evaluate()
    groups, curve = result.tables["groups"], result.tables["curve"]
    assert [row["voting"] for row in groups] == ["2oo3", "1oo1"]
    assert sum(row["share"] for row in groups) == pytest.approx(1)
    assert groups[1]["pfd"] == pytest.approx(study_of(VALVE).evaluate().metrics["pfd"])
    times, chances = np.array([[row["time"], row["pfd"]] for row in curve]).T
    assert times[-1] == 3 * 8760
    mean = np.diff(times) @ (chances[1:] + chances[:-1]) / 2 / times[-1]
    assert mean == pytest.approx(result.metrics["pfd"], rel=1e-3)
    assert not result.warnings


def test_groups_from_a_table_have_the_same_paths(tmp_path):
    (file := tmp_path / "groups.csv").write_text(
        "name,need,channels,dangerous_rate,coverage,beta,beta_detected,mttr (h),test_interval (months)\n"
        "sensors,2,3,2.5e-5,0.6,0.1,0.05,8,12\nvalve,1,1,1e-5,,,,,9\n"
    )
    change = {"model.groups.sensors.channels": 4, "model.groups.valve.test_interval": "1 y"}
    from_table = ramopt.Study(model=MODEL | {"groups": str(file)}).with_values(change)
    assert from_table.evaluate().metrics == ramopt.Study(model=MODEL).with_values(change).evaluate().metrics


def test_the_time_unit_changes_nothing():
    in_hours, in_years = (ramopt.Study(model=MODEL, time_unit=unit).evaluate() for unit in "hy")
    assert in_years.metrics == pytest.approx(in_hours.metrics, rel=1e-8)


@pytest.mark.parametrize("own", [{}, {"horizon": "5 y"}])
def test_as_a_part_it_starts_new(own):
    parts = {name: MODEL | own | {"groups": {name: group}} for name, group in MODEL["groups"].items()}
    diagram = {"use": "block-diagram", "horizon": "5 y", "up": "sensors and valve", "parts": parts}
    whole = ramopt.Study(model=MODEL | {"horizon": "5 y"}).evaluate().metrics["pfd"]
    result = ramopt.Study(model=diagram).simulate(runs=3000)
    assert result.metrics["unavailability"] == pytest.approx(whole, rel=1e-7)
    assert "mttf" not in result.metrics
    assert_covers(result)


def test_the_state_space_is_never_tested_and_says_so():
    with pytest.warns(UserWarning, match="never tested"):
        space = study_of(VALVE | {"need": 2, "channels": 3}).state_space()
    assert len(space) == 4
    assert space.mean_first_passage(space.rewards["up"] == 0) == pytest.approx(5 / 6 * 1e5)


def test_an_uncertain_rate():
    rows = [{"model.groups.g.dangerous_rate": rate, "probability": 0.5} for rate in (1e-6, 1e-4)]
    result = study_of(VALVE, uncertainty={"use": "scenarios", "table": rows}).evaluate()
    expected = np.mean([1 + math.expm1(-rate * 6570) / (rate * 6570) for rate in (1e-6, 1e-4)])
    assert result.metrics["pfd"] == pytest.approx(expected)


def test_a_search_passes_over_too_few_channels():
    result = study_of(
        SENSORS,
        variables={"model.groups.g.channels": {"low": 1, "high": 4, "integer": True}},
        goal={"minimize": "pfd"},
        optimizer={"use": "exhaustive"},
    ).run()
    assert result.solution == {"model.groups.g.channels": 4}


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"need": 4}, "g.need: 4 is more than channels"),
        ({"coverage": 90}, "g.coverage"),
        ({"partial_interval": "2 y", "partial_coverage": 0.5}, "longer than test_interval"),
        ({"partial_interval": "1 month"}, "g.partial_coverage: it is missing"),
        ({"partial_coverage": 0.5}, "g.partial_interval: it is missing"),
        ({"partial_interval": 730, "partial_coverage": 0.9, "test_coverage": 0.8}, "more than test_coverage"),
        ({"partial_interval": 1e-9, "partial_coverage": 0.5}, "the limit is 50,000"),
        ({"test_coverage": 0.9}, "overhaul_interval"),
        ({"overhaul_interval": 10}, "shorter than test_interval"),
        ({"channels": 7, "staggered": True}, "test them together"),
        ({"channels": 10**9, "staggered": True}, "the limit is 32"),
        ({"dangerous_rate": 1e300}, "too high"),
        ({"mttr": 1e-300}, "too short"),
        ({"name": "other"}, "already named"),
    ],
)
def test_a_bad_group_is_refused(change, words):
    assert words in refusal(study_of, SENSORS | change)


@pytest.mark.parametrize(
    ("groups", "words"),
    [({}, "there are none"), ({"a.b": VALVE}, "dot"), ([VALVE | {"name": "a"}] * 2, "its own name")],
)
def test_bad_names_are_refused(groups, words):
    assert words in refusal(ramopt.Study, model=MODEL | {"groups": groups})


@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"channels": 2}, "g.beta: it is not given"),
        ({"coverage": 0.9}, "g.mttr: it is not given"),
        ({"mttr": "1 y"}, "longer than test_interval"),
        ({"dangerous_rate": 0.02}, "Check its unit"),
    ],
)
def test_a_doubtful_group_warns(change, words):
    (warning,) = study_of(VALVE | change).evaluate().warnings
    assert words in warning
