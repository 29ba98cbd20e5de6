"""The paper's cycle, and what is said about those that cannot work."""

import pickle

import numpy as np
import pytest

import ramopt
from tests.plugins.steam_cycle.cycles import cycle
from tests.support import refusal


def test_the_cycle_gives_table_7():
    metrics = cycle().evaluate({})
    paper = {"power": 268.3, "flow.high": 68.8, "flow.intermediate": 88.2, "flow.low": 98.3, "area": 386680}
    assert {name: metrics[name] for name in paper} == pytest.approx(paper, rel=0.015)
    assert ramopt.Study(model=cycle()).evaluate().warnings == []


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"exhaust": {"N2": 0.7}}, "exhaust: the mole fractions add up to 0.9543"),
        ({"exhaust": {"N2": 74.57}}, "exhaust.N2"),
        ({"exhaust": {"flow": -1}}, "exhaust.flow"),
        ({"exhaust": {"temperature": 616}}, "high.pressure: water boils at 598.8 K"),
        ({"exhaust": {"temperature": 600}}, "no heat above the pinch"),
        ({"exhaust": {"temperature": 1500}}, "steam's flow would be -"),
        ({"high": {"pressure": 121.6}}, "high.pressure: at 121.6 MPa water is supercritical"),
        ({"high": {"pressure": 22.064}}, "supercritical"),
        ({"high": {"pinch": 0}}, "high.pinch"),
        ({"intermediate": {"pressure": 13}}, "intermediate.pressure: 13 MPa is not below high.pressure"),
        ({"low": {"pressure": 1.788}}, "low.pressure: 1.788 MPa is not below"),
        ({"condenser_pressure": 0.3}, "condenser_pressure: 0.3 MPa is not below low.pressure"),
        ({"condenser_pressure": 0.2}, "no warmer than the condensate"),
        ({"superheat_gap": 120}, "too cold to superheat"),
        ({"intermediate": {"pressure": 9}}, "temperatures cross in the reheater"),
        ({"turbine_efficiency": 88}, "turbine_efficiency"),
        ({"pump_efficiency": 0.02}, "its pump alone warms the water"),
        ({"pump_efficiency": 0.001}, "pump_efficiency: the losses"),
        (
            {"high": {"pressure": 20, "pinch": 1}, "intermediate": {"pinch": 1}, "approach": 0},
            "temperatures cross in the high economiser 2",
        ),
    ],
)
def test_what_cannot_work_is_refused_with_the_reason(changes, words):
    assert words in refusal(lambda: cycle(**changes).evaluate({}))


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"exhaust": {"N2": 0.1457, "H2O": 0.6929}, "low": {"pressure": 0.1}}, "below its dew point of 363."),
        ({"high": {"pressure": 21.5}}, "near the critical point"),
        ({"high": {"pressure": 18, "pinch": 3}, "approach": 2}, "Following them through it"),
    ],
)
def test_doubtful_results_get_a_warning(changes, words):
    assert words in " ".join(ramopt.Study(model=cycle(**changes)).evaluate().warnings)


def test_rounded_mole_fractions_are_scaled_to_one():
    scaled = {name: 1.0009 * getattr(cycle().exhaust, name) for name in ("N2", "O2", "H2O", "CO2")}
    assert cycle(exhaust=scaled).evaluate({}) == pytest.approx(cycle().evaluate({}), rel=1e-12)


def test_a_solved_cycle_can_go_to_a_worker():
    metrics = (model := cycle()).evaluate({})
    assert pickle.loads(pickle.dumps(model)).evaluate({}) == metrics


def test_the_diagram_has_the_gas_above_the_water_by_the_pinch():
    model = cycle(low={"pinch": 8})
    (figure,) = model.figures({}, {}, None)
    gas, *waters = figure.series
    gaps = {each.name: min(np.interp(each.x, gas.x[::-1], gas.y[::-1]) - each.y) for each in waters}
    pinches = [gaps[f"{level} pressure"] for level in ("High", "Intermediate", "Low")]
    assert pinches == pytest.approx([15, 15, 8])
    assert min(gaps.values()) == gaps["Low pressure"]
    assert max(gas.x) == pytest.approx(sum(row["duty (MW)"] for row in model.tables({})["banks"]))
