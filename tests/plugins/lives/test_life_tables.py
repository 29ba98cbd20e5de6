"""Tables of lives, as people write them."""

import math

import numpy as np
import pandas as pd
import pytest

import ramopt
from ramopt_plugins.lives import fit_life
from ramopt_plugins.lives.frames import columns_of_frame
from ramopt_plugins.lives.rows import LifeRow
from ramopt_plugins.lives.table import read_lives
from tests.support import REFERENCE, refusal

INF = math.inf

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def rows_of(write, text, mode=""):
    sample = read_lives(write("lives.csv", text), "h")[0]["", mode]
    return np.column_stack([sample.low, sample.high, sample.entry, sample.count]).tolist()


@pytest.mark.reference
@pytest.mark.parametrize(
    ("name", "flags", "shape", "scale"),
    [
        ("power_transformer", [], 3.46597, 81.4432),
        ("circuit_breaker", [], 3.72675, 81.1473),
        ("shockabsorber", ["--column", "time=miles"], 3.16047, 27718.7),
        ("bearingcage", ["--column", "time=hours"], 2.03529, 11792.4),
        ("fan", ["--column", "time=hours"], 1.05845, 26296.8),
    ],
)
def test_the_published_weibull_fits(cli, name, flags, shape, scale):
    ran = cli("fit-life", REFERENCE / "lives" / f"{name}.csv", *flags, "--law", "weibull", "--json")
    assert ran.json["fits"][0]["parameters"] == pytest.approx({"shape": shape, "scale": scale}, rel=1e-4)


@pytest.mark.parametrize(
    "words", ["1 0", "1.0 0.0", "F S", "Failed Censored", "FAILURE right-censored", "TRUE FALSE", "yes no"]
)
def test_the_spellings_of_an_event(write, words):
    text = "time,event\n5,{}\n7,{}\n".format(*words.split())
    assert rows_of(write, text) == [[5, 5, 0, 1], [7, INF, 0, 1]]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("time,censored\n5,0\n7,1\n", [[5, 5, 0, 1], [7, INF, 0, 1]]),
        ("time,mode\n5,seal\n7,\n8,Censored\n", [[5, 5, 0, 1], [7, INF, 0, 1], [8, INF, 0, 1]]),
        ("lower,upper\n2,4\n,3\n6,\n5,5\n", [[2, 4, 0, 1], [0, 3, 0, 1], [6, INF, 0, 1], [5, 5, 0, 1]]),
        ("time,event,lower\n4,F,2\n5,F,\n6,S,\n", [[2, 4, 0, 1], [5, 5, 0, 1], [6, INF, 0, 1]]),
        ("time,upper\n2,4\n6,inf\n", [[2, 4, 0, 1], [6, INF, 0, 1]]),
        ("time,event,entry,count\n4,left,1,3\n9,F,0,0\n", [[1, 4, 1, 3]]),
    ],
)
def test_the_forms_of_a_life(write, text, expected):
    assert rows_of(write, text) == expected


def test_an_empty_upper_end_that_reads_two_ways_is_refused(write):
    assert "Write inf" in refusal(fit_life, write("lives.csv", "time,upper\n2,4\n6,\n"))


def test_other_modes_are_censored(write):
    text = "time,event,mode\n5,F,seal\n6,F,shaft\n7,S,\n"
    assert rows_of(write, text, "seal") == [[5, 5, 0, 1], [6, INF, 0, 1], [7, INF, 0, 1]]
    fits = fit_life(write("lives.csv", text), law="exponential").rows
    assert {fit["group"]: fit["mean"] for fit in fits} == pytest.approx({"all": 9, "seal": 18, "shaft": 18})


@pytest.mark.parametrize(
    ("row", "said"),
    [
        ("-4,F,0", 'column "time"'),
        ("4,F,5", "the entry is after the end"),
        ("4,S,5", "the entry is after"),
        ("4,maybe,0", '"maybe" does not say'),
        ("4,-1,0", '"-1" does not say'),
        ("4,,0", "the cell is empty"),
        (",F,0", "the age is missing"),
        ("0,F,0", "the age 0"),
    ],
)
def test_a_bad_row_is_named_and_can_be_skipped(write, cli, row, said):
    file = write("lives.csv", f"time,event,entry\n5,F,0\n{row}\n7,S,1\n")
    message = refusal(fit_life, file)
    assert "lives.csv, row 3" in message
    assert said in message
    with pytest.warns(UserWarning, match="one failure|row 3") as warned:
        ran = cli("fit-life", file, "--skip-damaged", "--json")
    assert any("row 3" in str(each.message) for each in warned)
    assert "row 3" in ran.json["warnings"][0]
    assert ran.json["fits"][0]["mean"] == pytest.approx(11)


def test_a_column_of_censoring_is_not_taken_for_its_opposite(write):
    file = write("lives.csv", "time,is_censored\n5,0\n7,1\n")
    assert "opposite" in refusal(fit_life, {"file": file, "columns": {"event": "is_censored"}})


def test_results_are_in_the_headers_unit(write):
    file = write("lives.csv", "time (y),entry\n3,1\n5,1\n")
    header, rows = ramopt.read_header(file, LifeRow), ramopt.read_table(file, LifeRow)
    assert (header.headers, header.units) == (rows.headers, {"time": "y"}) == (header.headers, rows.units)
    fit = fit_life(file, law="exponential")
    assert (fit.time_unit, fit.rows[0]["mean"]) == ("y", pytest.approx(3))


def test_miles_are_fitted_but_make_no_equipment_table(write):
    fit = fit_life(write("lives.csv", "time (miles),entry\n3,1\n5,1\n"), law="exponential")
    assert (fit.time_unit, fit.rows[0]["mean"]) == ("miles", pytest.approx(3))
    assert "a model needs times" in refusal(fit.equipment)


@pytest.mark.parametrize(
    ("header", "unit"), [("miles", "miles"), ("Km at failure", "km"), ("LoadCycles", "cycles")]
)
@pytest.mark.parametrize("log_options", [None, {"start": 0, "new": True}])
def test_a_header_that_names_a_use_is_not_taken_for_hours(write, header, unit, log_options):
    source = {"file": write("lives.csv", f"{header}\n3\n5\n"), "columns": {"time": header}}
    fit = fit_life(source, law="exponential", log_options=log_options)
    assert fit.time_unit == unit
    assert "a model needs times" in refusal(fit.equipment)
    assert "a model needs times" in refusal(fit.scenarios)
    fit = fit_life(source, law="exponential", log_options=log_options, time_unit="h")
    assert f"The header speaks of {unit}" in " ".join(fit.warnings)


@pytest.mark.parametrize("header", ["Time between starts", "Hours of operations", "age"])
def test_a_header_of_times_still_makes_a_table(write, header):
    fit = fit_life(
        {"file": write("lives.csv", f"{header}\n3\n5\n"), "columns": {"time": header}}, law="exponential"
    )
    assert fit.equipment(cost=1, mttr=1)[0]["mtbf (h)"] == pytest.approx(4)


def test_a_log_given_as_lives_is_pointed_out(write):
    assert "--failure" in refusal(fit_life, write("log.csv", "time,event\n3,repair\n5,end\n"))


def test_another_unit_needs_every_age_to_state_its_own(write):
    assert "entry" in refusal(fit_life, write("lives.csv", "time (y),entry\n3,1\n5,1\n"), time_unit="h")
    fit = fit_life(write("both.csv", "time (y),entry (y)\n3,1\n5,1\n"), law="exponential", time_unit="days")
    assert (fit.time_unit, fit.rows[0]["mean"]) == ("d", pytest.approx(3 * 365))


def test_no_failure_gives_a_bound_and_one_no_second_parameter(write):
    fit = fit_life(write("lives.csv", "time,event,group,count\n100,S,a,10\n50,F,b,1\n70,S,b,2\n"))
    assert [(each["group"], each["law"]) for each in fit.rows] == [("b", "exponential")]
    bounds = {each["group"]: each["mean_at_least"] for each in fit.bounds}
    assert bounds == pytest.approx({"a": 1000 / math.log(10), "b": 2 * 190 / 7.77944}, rel=1e-5)


def test_ties_are_reported_and_not_fitted():
    fit = fit_life([{"time": 5}] * 6)
    assert [each["law"] for each in fit.rows] == ["exponential"]
    assert "no fit of weibull, lognormal, gamma" in fit.warnings[0]


def test_a_frame_taken_whole_gives_what_its_file_gives(tmp_path):
    rng = np.random.default_rng(0)
    frame = pd.DataFrame({"age": rng.uniform(5, 9, 40), "entry": rng.uniform(0, 5, 40)})
    frame = frame.assign(event=rng.random(40) < 0.7, group=[1, 2] * 20, mode=["a", "b", None, "a"] * 10)
    frame.to_csv(tmp_path / "lives.csv", index=False)
    whole, by_rows = ({"file": each, "columns": {"time": "age"}} for each in (frame, tmp_path / "lives.csv"))
    assert columns_of_frame(whole, "h") is not None
    assert fit_life(whole, law="exponential").to_json() == fit_life(by_rows, law="exponential").to_json()
    for key, value in (("age", -1.0), ("entry", 99.0)):
        damaged = frame.copy()
        damaged.loc[20, key] = value
        assert "row 20" in refusal(fit_life, whole | {"file": damaged})
