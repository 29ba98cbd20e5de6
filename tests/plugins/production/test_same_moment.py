"""Times that are equal but for rounding, in any time unit, and stops too rare for the histories."""

import math

import pytest

from tests.plugins.production.plants import histories, row, study

HOURS = {"h": 1, "d": 24, "y": 8760}
in_each_unit = pytest.mark.parametrize("unit", HOURS)
OVERHAULED = {"need": 2, "preventive_interval": "1000 h", "preventive_time": "24 h"}
PAIR = [row(unit=name, mtbf=math.inf) for name in "ab"]


def ten_years(equipment, unit, **model):
    return histories(study(equipment, "10 y", sections={"time_unit": unit}, **model), 20)


@in_each_unit
def test_a_tank_that_just_covers_a_stop_never_runs_dry(unit):
    tanks = {"t": {"draw": "10 / h", "sizes": [80], "costs": [1]}}
    found = ten_years([row(mtbf="1000 h", mttr="8 h", repair_sigma=0)], unit, tanks=tanks)
    assert found["stops"].min() > 50
    assert not found["outages.t"].any()


@in_each_unit
def test_units_that_fall_due_together_share_one_stop(unit):
    found = ten_years(PAIR, unit, stages={"s": OVERHAULED})
    assert found["stops"] == 85
    assert found["lost_production"] * HOURS[unit] == pytest.approx(85 * 24)


@in_each_unit
def test_shutdowns_that_follow_each_other_are_one_stop(unit):
    shutdowns = [
        {"first": first, "interval": "1 y", "duration": duration}
        for first, duration in (("100 d", "5 d"), ("105 d", "2 d"))
    ]
    assert ten_years(PAIR, unit, shutdowns=shutdowns)["stops"] == 10


def test_the_timeline_names_the_event_that_changed_production():
    result = study(PAIR, 1500, histories=2, stages={"s": OVERHAULED | {"crews": 1}}).evaluate()
    (stop,) = (each for each in result.tables["timeline"] if each["production"] == 0)
    assert "preventive" in stop["event"]


@pytest.mark.parametrize(("years_between_wrecks", "is_told"), [(20_000, True), (100, False), (1e9, False)])
def test_a_rare_long_stop_beside_common_ones_is_told(years_between_wrecks, is_told):
    modes = [
        row(mode="trip", mtbf="1 month", mttr="1 h"),
        row(mode="wreck", mtbf=f"{years_between_wrecks} y", mttr="1 y"),
    ]
    warnings = study(modes, "10 y").evaluate().warnings
    assert any('"s, a, wreck"' in each for each in warnings) == is_told
