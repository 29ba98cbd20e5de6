import math

import numpy as np
import pytest

import ramopt
from tests.plugins.switching.test_switching import model_of, near
from tests.support import CASES, assert_covers, refusal

TWO_INTERVALS = CASES / "two-intervals.toml"


def test_staggered_tests():
    result = ramopt.load(CASES / "staggered-tests.toml").evaluate()
    assert result.metrics["unavailability"] == near(1.54268e-5, 4e-6)
    assert (result.metrics["a.maintenances"], result.metrics["b.maintenances"]) == (9, 10)
    assert not result.warnings


@pytest.mark.parametrize("unit", ["h", "min", "d", "week", "month", "y"])
def test_two_intervals_in_any_time_unit(unit):
    study = ramopt.load(TWO_INTERVALS, {"time_unit": unit})
    result = study.evaluate()
    quarter = -math.expm1(-0.016 / 4) / (0.016 / 4)
    availability = quarter * np.mean([math.exp(-0.007 * number / 4) for number in range(16)])
    assert result.metrics["unavailability"] == near(1 - availability)
    assert result.metrics["min_availability"] == near(math.exp(-0.007 * 4 - 0.009 / 4))
    assert result.metrics["maintenances"] == 47 + 2
    assert len(study.model.timeline({}, study.model.horizon).jumps) == 47
    times = [row["time"] for row in result.tables["curve"]]
    assert (times, times[-1]) == (sorted(times), near(study.model.horizon))
    assert min(row["availability"] for row in result.tables["curve"]) == near(
        result.metrics["min_availability"]
    )
    assert not result.warnings


def test_kinds_that_fall_due_together_act_in_their_order_and_in_no_time():
    stop = {"interval": 0.1, "moves": [{"from": "up", "to": "down"}], "first": 0.1 + 0.2}
    start = {"interval": 0.3, "moves": [{"from": "down", "to": "up"}]}
    for kinds, down in (([stop, start], 0), ([start, stop], 1)):
        model = model_of([("up", "down", 0)], ["up"], 0.4, maintenance=kinds)
        result = ramopt.Study(model=model).simulate(runs=10)
        names = ["maintenances", "failures", "reliability", "min_availability", "downtime"]
        assert [result.metrics[name] for name in names] == near([2, down, 1 - down, 1 - down, down / 10])
        assert result.intervals["failures"][0] <= down <= result.intervals["failures"][1]


def test_the_simulation_covers_several_kinds():
    kinds = [
        {
            "interval": 4,
            "first": 2,
            "moves": [{"from": "b", "to": "a", "probability": 0.7}],
            "undetected": 0.9,
        },
        {"interval": 10, "failure_probability": 0.1, "undetected": 0.6},
    ]
    model = model_of([("a", "b", 0.1), ("b", "c", 0.1), ("c", "a", 0.05)], "ab", 29, maintenance=kinds)
    result = ramopt.Study(model=model).simulate(runs=40_000)
    assert_covers(result)
    assert not result.warnings


def test_each_kind_has_its_paths_and_its_messages():
    varied = {"variables.model.maintenance.1.interval": {"choices": ["2 y", "4 y"]}}
    study = ramopt.load(TWO_INTERVALS, varied | {"goal.minimize": "downtime", "optimizer.use": "exhaustive"})
    assert study.run().solution == {"model.maintenance.1.interval": 2 * 8760}
    for path, value, words in [
        ("model.maintenance.0.moves.0.to", "okay", 'maintenance.0.moves.0.to: unknown state "okay"'),
        ("model.maintenance.1.interval", "1 min", "maintenance.1.interval: this makes"),
        ("model.maintenance.1.first", -1, "maintenance.1.first: -1 is not a positive duration"),
    ]:
        assert words in refusal(ramopt.load, TWO_INTERVALS, {path: value})
    late = ramopt.load(TWO_INTERVALS, {"model.maintenance.1.first": "12 y"}).evaluate()
    assert any("never happens" in warning for warning in late.warnings)
