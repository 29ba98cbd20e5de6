import json
import math

import numpy as np
import pytest
from scipy import stats

from ramopt_plugins.lives.logs import LogOptions, analyse_log
from tests.plugins.lives.logs.simulated import ageing
from tests.support import REFERENCE, refusal, seeds


@pytest.fixture
def analyse(tmp_path):
    """Rows are parted by semicolons."""

    def run(text, time_unit="h", skip_damaged=False, **options):
        file = tmp_path / "log.csv"
        file.write_text("\n".join(row.strip() for row in text.split(";")))
        return analyse_log(
            {"file": file, "skip_damaged": skip_damaged}, LogOptions(**options), time_unit=time_unit
        )

    return run


def lives_of(group):
    return sorted(group.lives[group.failed].tolist()), sorted(group.lives[~group.failed].tolist())


def says(analysis, text):
    return any(text in warning for warning in analysis.warnings)


def test_downtime_overlaps_and_renewals(analyse):
    log = analyse(
        """unit,date,kind,back; P,2024-01-21,fix,2024-01-22; P,2024-01-05,Fix,2024-01-08;
        P,2024-01-06,fix,2024-01-07; P,2024-01-07,fix,2024-01-09; P,2024-01-15,overhaul,2024-01-16;
        Q,2024-01-30,fix,2024-02-05; R,2024-01-10,look,2024-01-12""",
        time_unit="d", failure=["fix"], renewal=["overhaul"], start="2024-01-01", end="2024-01-31", new=True,
    )  # fmt: skip
    (group,) = log.groups
    assert lives_of(group) == ([4, 5, 29], [6, 9, 28])
    assert sorted(group.repairs) == [1, 4, 6]
    assert (group.units, group.failures, group.mtbf.value) == (3, 3, 27)
    assert says(log, "5 orders make 3")
    assert says(log, '"look" (1)')
    assert says(log, "other kinds count as down")


@pytest.mark.parametrize("seed", seeds(10))
def test_against_a_walk_through_every_hour(seed):
    rng = np.random.default_rng(seed)
    rows = [
        {"unit": f"U{rng.integers(3)}", "time": int(rng.integers(200)), "duration": int(rng.integers(12))}
        | {"kind": ("fix", "fix", "overhaul", "look")[index % 4]}
        for index in range(40)
    ]
    whole, cut_short, running, failures = [], [], 0, 0
    for unit in {row["unit"] for row in rows}:
        own, age, run_since_failure = [row for row in rows if row["unit"] == unit], None, 0
        pending = set()
        for hour in range(201):
            pending |= {row["kind"] for row in own if row["time"] == hour}
            if hour < 200 and any(0 <= hour - row["time"] < row["duration"] for row in own):
                continue
            if "fix" in pending:
                failures += run_since_failure > 0
                whole += [age] if age else []
            elif "overhaul" in pending or hour == 200:
                cut_short += [age] if age else []
            if pending & {"fix", "overhaul"}:
                age, run_since_failure = 0, 0
            pending = set()
            if hour < 200:
                running, run_since_failure = running + 1, run_since_failure + 1
                age = None if age is None else age + 1
    options = LogOptions(failure=["fix"], renewal=["overhaul"], start=0, end=200, clock="calendar")
    (group,) = analyse_log(rows, options).groups
    assert (group.running_time, group.failures) == (running, failures)
    assert lives_of(group) == (sorted(whole), sorted(cut_short))


def test_a_meter_stands_still_during_repairs(analyse):
    text = "time,duration; 100,10; 105,20"
    assert "--clock" in refusal(analyse, text, start=0, end=200)
    (running,) = analyse(text, start=0, end=200, clock="running").groups
    (calendar,) = analyse(text, start=0, end=200, clock="calendar").groups
    assert (running.mtbf.value, running.mttr) == (100, 15)
    assert (calendar.mtbf.value, calendar.mttr) == (175, 25)


def test_unknown_limits_are_the_first_and_last_rows(analyse):
    log = analyse("unit,time; A,100; A,130; A,200; B,150; B,170")
    assert lives_of(log.groups[0]) == ([20, 30, 70], [])
    assert log.groups[0].mtbf.value == 40
    assert says(log, "42 % longer. Give --start")
    assert says(log, "25 % longer. Give --end")
    assert says(log, "not counted: 2")


def test_a_first_gap_of_unknown_age_is_no_life(analyse):
    log = analyse("time; 1100; 1130", start=1000, end=1200)
    assert lives_of(log.groups[0]) == ([30], [70])
    assert log.groups[0].mtbf.value == 100
    assert says(log, "--new")


def test_a_later_start_leaves_out_the_rows_before_it(analyse):
    log = analyse("time; 10; 20; 110; 130", start=100, end="1 week")
    assert log.groups[0].mtbf.value == 34
    assert says(log, "left out: 2")


def test_units_that_the_log_never_names(analyse):
    text = "unit,time; A,10; B,60"
    assert says(analyse(text, start=0, end=100), "--units")
    (group,) = analyse(text, start=0, end=100, units=5, new=True).groups
    assert lives_of(group) == ([10, 60], [40, 90, 100, 100, 100])
    assert stats.poisson.cdf(2, 500 / group.mtbf.low) == pytest.approx(0.05)
    assert stats.poisson.sf(1, 500 / group.mtbf.high) == pytest.approx(0.05)
    assert "names 2 units" in refusal(analyse, text, start=0, end=100, units=1)


def test_a_group_without_failures_gives_a_bound(analyse):
    text = "unit,time,kind,group; A,10,fix,pump; A,100,end,; B,300,end,fan"
    fan, pump = analyse(text, failure=["fix"], end_kind=["end"], start=0).groups
    assert fan.mtbf.low == pytest.approx(300 / math.log(10))
    assert not fan.law_applies
    assert pump.mtbf.value == 100
    assert json.loads(json.dumps(fan.summary(), allow_nan=False))["mtbf"] is None


def test_parts_run_in_every_unit(analyse):
    text = "unit,time,kind,group; A,10,fix,seal; A,30,fix,shaft; A,50,overhaul,; B,20,fix,seal"
    options = {"failure": ["fix"], "renewal": ["overhaul"], "start": 0, "end": 100, "new": True}
    seal, shaft = analyse(text, **options).groups
    assert lives_of(seal) == ([10, 20], [40, 50, 80])
    assert lives_of(shaft) == ([30], [20, 50, 100])
    assert '"A" is in the groups' in refusal(analyse, text, groups="units", **options)


def test_each_order_can_count(analyse):
    (group,) = analyse("time; 10; 10; 40", start=0, end=90, each_order=True).groups
    assert group.mtbf.value == 30
    assert not group.law_applies


def test_a_counter_that_goes_back(analyse):
    assert says(analyse("unit,time; A,500; A,900; A,40", start=0, end=1000), "row 4")
    dated = "date,time; 2024-03-01,40; 2024-01-01,500; 2024-02-01,900"
    assert "row 2" in refusal(analyse, dated)
    assert analyse(dated.replace(",40", ",1000")).groups[0].mtbf.value == 250


def test_a_unit_that_left_early_is_named(analyse):
    rows = [f"A,{time}" for time in range(10, 1000, 10)] + [f"B,{time}" for time in range(10, 200, 10)]
    assert says(analyse(";".join(["unit,time", *rows]), start=0, end=1000), '"B" 810 h after its last')


@pytest.mark.parametrize(
    ("text", "options", "parts"),
    [
        ("date,back; 2024-01-05,2024-01-06; 2024-02-05,2024-02-04", {}, ["row 3", "before it starts"]),
        ("date,duration; 2024-01-05,3; 2024-02-05,-3", {}, ["row 3"]),
        ("date; 01/02/2024; 03/04/2024", {}, ["row 2", "day or the month"]),
        ("date; 2024-01-05; 2024-02-05", {"end": "2024-02-01"}, ["row 3", "after the end"]),
        ("date; 2024-01-05; 2024-02-05", {"end": "03/04/2024"}, ["--end"]),
        ("date; 2024-01-05; 2024-02-05", {"start": 0}, ["--start", "date"]),
        ("time; 5; 9", {"end": "2024-02-01"}, ["--end"]),
        ("time; 5; 9", {"start": 20, "end": 10}, ["--end", "after"]),
        ("time; 5; 9", {"new": True}, ["--start"]),
        ("time; 5", {}, ["no running time"]),
        ("time; 5; 9", {"failure": ["fix"]}, ["--column kind="]),
        ("unit,time; A,5; ,9", {}, ["row 3", "unit"]),
        ("time,kind; 5,fix; 9,look", {}, ["--failure", "fix", "look"]),
        ("time,kind; 5,fix; 9,look", {"failure": ["fixx"]}, ['Did you mean "fix"']),
        ("time,kind; 5,fix", {"failure": ["fix"], "renewal": ["FIX"]}, ["both"]),
        ("time,kind; 5,end; 9,fix", {"failure": ["fix"], "end_kind": ["end"]}, ["row 3", "after the row"]),
        ("time,kind; 5,fix; 9,in", {"failure": ["fix"], "start_kind": ["in"]}, ["row 2", "before the start"]),
        ("unit,time,kind; A,5,fix; B,9,end", {"failure": ["fix"], "end_kind": ["end"]}, ["row 3", "--start"]),
        ("date,back,duration; 2024-01-05,2024-01-06,3", {}, ["row 2", "disagree"]),
    ],
)
def test_bad_input(analyse, text, options, parts):
    message = refusal(analyse, text, **options)
    assert all(part in message for part in parts), message


def test_a_row_without_a_unit_is_skipped_on_request(analyse):
    log = analyse("unit,time; A,5; ,9; A,20", skip_damaged=True, start=0, end=30)
    assert log.groups[0].failures == 2
    assert says(log, "row 3")


def test_with_a_trend_the_mtbf_is_that_at_the_end():
    rng = np.random.default_rng(0)
    windows = [ageing(rng, 2.0, 100.0, unit, 1200.0, start=300.0) for unit in range(4)]
    rows = [{"unit": f"U{each.unit}", "time": age} for each in windows for age in each.failures]
    log = analyse_log(rows, LogOptions(start=300, end=1200), level=0.99)
    (group,) = log.groups
    assert group.power_law.shape.low < 2 < group.power_law.shape.high
    assert group.current_mtbf.low < 100**2 / 2400 < group.current_mtbf.high < group.mtbf.low
    assert not group.law_applies
    assert says(log, "no life law applies")


def test_a_drift_from_renewal_to_renewal_is_told():
    rng = np.random.default_rng(0)
    rows = [{"time": float(time), "kind": "overhaul"} for time in range(20, 1000, 20)]
    rows += [{"time": age, "kind": "fix"} for age in ageing(rng, 2.5, 150.0, 0, 1000.0).failures]
    options = LogOptions(failure=["fix"], renewal=["overhaul"], start=0, end=1000)
    assert says(analyse_log(rows, options), "ever more failures")


def test_trends_that_cancel_and_a_bathtub_are_told():
    rng = np.random.default_rng(0)
    ages = np.array(ageing(rng, 3.0, 200.0, 0, 1000.0).failures).tolist()
    rows = [{"unit": "A", "time": age} for age in ages] + [{"unit": "B", "time": 1000 - age} for age in ages]
    assert says(analyse_log(rows, LogOptions(start=0, end=1000)), "at least one of its units")
    bathtub = [{"time": 1000 + age} for age in ages] + [{"time": 1000 - age} for age in ages]
    assert says(analyse_log(bathtub, LogOptions(start=0, end=2000)), "The last fifth")


def test_a_sound_log_seldom_draws_a_doubt():
    doubted = []
    for seed in seeds(40):
        rng = np.random.default_rng(seed)
        windows = [ageing(rng, 1.0, 30.0, unit, 1000.0) for unit in range(3)]
        rows = [{"unit": f"U{each.unit}", "time": age} for each in windows for age in each.failures]
        log = analyse_log(rows, LogOptions(start=0, end=1000, new=True))
        doubted.append(any(says(log, text) for text in ("last fifth", "at least one", "differ", "silences")))
    assert np.mean(doubted) < 0.1


def test_two_spellings_of_a_unit_are_told(analyse):
    assert says(analyse("unit,time; P-1,5; p1,9", start=0, end=30), '"P-1" and "p1"')


def reference(name, columns, time_unit="h", skip_damaged=False, **options):
    file = REFERENCE / "lives" / name
    if not file.exists():
        pytest.skip("no reference data")
    source = {"file": str(file), "columns": columns, "skip_damaged": skip_damaged}
    return analyse_log(source, LogOptions(**options), time_unit=time_unit)


@pytest.mark.reference
def test_the_valve_seats():
    columns = {"unit": "engine", "time": "days"}
    options = {"failure": ["replacement"], "end_kind": ["end"], "start": 0, "new": True}
    (group,) = reference("valveseat.csv", columns, "d", **options).groups
    assert (group.units, group.failures) == (41, 46)
    assert reference("valveseat.csv", columns, "d", each_order=True, **options).groups[0].failures == 48


@pytest.mark.reference
def test_the_halfbeak():
    options = {"failure": ["report"], "start_kind": ["Start"], "end_kind": ["End"], "new": True}
    (group,) = reference("halfbeak.csv", {"time": "hours"}, **options).groups
    ages = np.loadtxt(REFERENCE / "lives" / "halfbeak.csv", delimiter=",", skiprows=2, usecols=1)
    assert group.power_law.shape.value == pytest.approx(71 / np.log(ages[-1] / ages[:-1]).sum(), rel=1e-6)
    assert group.trend.is_found
    assert group.trend.direction == "worsening"


@pytest.mark.reference
def test_the_excavators():
    columns = {"unit": "Asset", "time": "BscStartDate", "kind": "PMType"}
    assert "row 3454" in refusal(reference, "excavator-orders.csv", columns, failure=["PM01"])
    with pytest.warns(UserWarning, match="row 3454"):
        log = reference("excavator-orders.csv", columns, skip_damaged=True, failure=["PM01"])
    assert log.groups[0].units == 5
    assert says(log, "The units differ")


@pytest.mark.parametrize("seed", seeds(40))
def test_any_small_log_gives_sound_figures(seed):
    rng = np.random.default_rng(seed)
    step, offset = 10.0 ** rng.integers(-3, 5), float(rng.choice([0, 0, -20, 1e5]))
    rows = [
        {"unit": f"U{rng.integers(2)}", "time": (offset + int(rng.integers(40))) * step}
        | {"kind": "pm" if index % 7 == 1 else "fix", "group": str(rng.choice(["", "a", "a", "b"]))}
        | ({"duration": int(rng.integers(3)) * step} if rng.random() < 0.5 else {})
        for index in range(rng.integers(8, 60))
    ]
    limits = {"start": offset * step, "end": (offset + 40) * step, "new": seed % 3 == 0} if seed % 2 else {}
    renewal = ["pm"] if seed % 5 < 2 else []
    options = LogOptions(
        failure=["fix"], renewal=renewal, clock="calendar", each_order=seed % 7 == 0, **limits
    )
    for group in analyse_log(rows, options).groups:
        json.dumps(group.summary(), allow_nan=False)
        assert np.all(group.lives > 0)
        assert group.lives.sum() <= group.running_time * (1 + 1e-9)
        assert 0 < group.current_mtbf.low <= group.current_mtbf.value <= group.current_mtbf.high
