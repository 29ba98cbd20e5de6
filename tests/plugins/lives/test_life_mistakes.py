"""Slips in a user's table that would give wrong figures in silence."""

import datetime
import shlex

import pandas as pd
import pytest

from ramopt_plugins.lives import fit_life
from tests.support import refusal

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

ORDERS = """
    Order,Equipment,Malfunction start,Malfunction end,Order type
    1,A,2021-01-02 00:00,2021-01-02 10:00,CM
    2,B,2021-01-03 00:00,2021-01-03 20:00,CM
    3,A,2021-01-06 00:00,2021-01-06 10:00,PM
"""


def said(fit):
    return "\n".join(fit.warnings)


def lives(write, text, **columns):
    return fit_life({"file": write("lives.csv", text), "columns": columns}, law="exponential")


def weekly(count=20):
    days = [datetime.datetime(2021, 1, 1) + datetime.timedelta(weeks=week) for week in range(count)]
    return pd.DataFrame({"date": days, "back": [day + datetime.timedelta(hours=8) for day in days]})


def test_an_unnamed_column_of_events_is_not_passed_over(write):
    text = "hours,Result\n10,F\n20,S\n30,F\n"
    assert "--column event=Result" in refusal(lambda: lives(write, text, time="hours"))
    assert lives(write, text, time="hours", event="Result").rows[0]["mean"] == pytest.approx(30)
    assert lives(write, text, time="hours", event="").rows[0]["mean"] == pytest.approx(20)


@pytest.mark.parametrize("words", ["1 0", "Ausfall läuft"])
def test_a_column_that_may_hold_events_is_named(write, words):
    text = "hours,Ende\n10,{0}\n20,{1}\n30,{0}\n40,{0}\n".format(*words.split())
    assert "--column event=Ende" in said(lives(write, text, time="hours"))


@pytest.mark.parametrize("header", ["n", "Number of units", "start"])
def test_unused_numbers_are_named_though_other_columns_are_chosen(write, header):
    text = f"hours,event,{header}\n10,1,2\n20,0,7\n"
    assert f'not used: "{header}"' in said(lives(write, text, time="hours"))
    assert "not used" not in said(lives(write, text, time="hours", count=header))


def test_rows_in_python_may_have_numbers_as_events():
    rows = [{"time": 3, "event": 1}, {"time": 5, "event": 0.0}, {"time": 4, "event": True}]
    assert fit_life(rows, law="exponential").rows[0]["mean"] == pytest.approx(6)


def test_a_mode_that_says_running_is_no_failure(write):
    fit = lives(write, "time,mode\n10,seal\n20,still running\n30,OK\n40,seal\n")
    assert [row["mean"] for row in fit.rows] == pytest.approx([50])
    assert 'mode "0" counts as a failure' in said(lives(write, "time,mode\n10,1\n20,0\n30,2\n"))


@pytest.mark.parametrize("foot", ["Total,60,2", "Average,20,\nMax,30,\nTotal,60,2", "MTBF,30,"])
@pytest.mark.parametrize(("first", "names"), [("id", "123"), ("group", "aaa")])
def test_sums_and_statistics_under_lives_are_no_lives(write, foot, first, names):
    fit = lives(write, "{},time,event\n{},10,1\n{},20,0\n{},30,1\n{}\n".format(first, *names, foot))
    assert [(row["lives"], row["mean"]) for row in fit.rows] == [(3, pytest.approx(30))]
    assert said(fit).count("is left out") == len(foot.splitlines())


def test_groups_that_differ_only_in_case_are_named(write):
    assert '"Pump" and "pump" are fitted apart' in said(lives(write, "time,group\n1,Pump\n2,pump\n"))


def test_cells_with_units_give_hours(write, capsys):
    lives(write, "time\n1 d\n3 d\n").show()
    assert "Times are in h." in capsys.readouterr().out


def test_a_bare_repair_time_in_years_is_doubted(write):
    with pytest.warns(UserWarning, match="so it is 8 y"):
        lives(write, "time (y)\n10\n30\n").equipment(cost=1, mttr=8)


def test_dates_are_no_ages(write):
    text = "entry,time\n2020-01-01,2021-01-01\n"
    assert "lives need ages" in refusal(lambda: lives(write, text))
    assert '"hours"' in refusal(lambda: lives(write, "fitted,hours\n2020-01-01,5\n")).partition("perhaps")[2]


@pytest.mark.parametrize("given", [[], ["--column", "time=Malfunction start"]])
def test_the_flags_that_are_offered_read_the_log(cli, write, given):
    command = ["fit-life", write("orders.csv", ORDERS), *given]
    offered = shlex.split(cli(*command).err.partition("perhaps:")[2])
    ran = cli(*command, *offered, "--failure", "CM", "--start", "2021-01-01", "--end", "2021-01-11", "--json")
    (log,) = ran.json["logs"]
    assert (log["units"], log["mtbf"], log["mttr"]) == pytest.approx((2, (480 - 40) / 2, 15))


def test_several_units_are_not_taken_for_one(write):
    file = write("log.csv", "engine,time\nA,10\nB,20\nA,30\n")
    assert "--column unit=engine" in refusal(lambda: fit_life(file, log_options={}))
    assert fit_life({"file": file, "columns": {"unit": ""}}, log_options={}).logs[0]["units"] == 1


def test_a_kind_called_end_gets_its_flag(write):
    file = write("log.csv", "time,kind\n10,CM\n20,CM\n30,End\n")
    assert '--end-kind "End"' in said(fit_life(file, log_options={"failure": "CM"}))


def test_a_log_with_no_unit_of_time_says_so(write):
    with pytest.warns(UserWarning, match="states no unit of time"):
        fit_life(write("log.csv", "time\n10\n25\n30\n"), log_options={}).equipment(cost=1, mttr=1)
    fit = fit_life(write("log.csv", "date,downtime\n2021-01-01,45\n2021-02-01,90\n"))
    assert '"downtime" states no unit, so it is read in h' in said(fit)


@pytest.mark.parametrize(
    ("columns", "year", "words"),
    [
        (["date", "back"], 2201, "long after"),
        (["date", "back"], 1921, "long before"),
        (["back"], 2022, "lasts"),
    ],
)
def test_a_mistyped_year_is_named_with_its_row(columns, year, words):
    log = weekly()
    assert "mistyped" not in said(fit_life(log, law="exponential"))
    for column in columns:
        log.loc[5, column] = log.loc[5, column].replace(year=year)
    (warning,) = (each for each in fit_life(log, law="exponential").warnings if "mistyped" in each)
    assert "row 5" in warning
    assert words in warning
