import math

import attrs
import numpy as np
import pytest

import ramopt
from ramopt_plugins.blocks import BlockDiagram
from ramopt_plugins.switching import SwitchingMarkov
from tests.plugins.switching import exact
from tests.plugins.switching.test_switching import model_of, near
from tests.support import CASES, seeds

LOGIC = {
    "a": lambda a: a,
    "a or b": lambda a, b: a or b,
    "a and b": lambda a, b: a and b,
    "a + b + c >= 2": lambda a, b, c: a + b + c >= 2,
    "(a or b) and c": lambda a, b, c: (a or b) and c,
    "a and b or c": lambda a, b, c: (a and b) or c,
}
DECADES = 30 * exact.YEAR


@attrs.frozen(kw_only=True)
class Outside(ramopt.StateSpaceModel):
    given: object

    def evaluate(self, decision):
        return {}

    def timeline(self, decision, horizon):
        return self.given


def outside(function, **keywords):
    return Outside(given=ramopt.Timeline(function, **keywords))


def evaluated(up, horizon, **parts):
    model = BlockDiagram(horizon=horizon, up=up, parts=parts)
    metrics = model.evaluate({})
    return metrics, list(model.result_warnings({}, metrics))


def random_case(seed):
    """The metrics that miss the exact ones, those exact ones, and the warnings."""
    rng = np.random.default_rng(seed)
    horizon = exact.between(rng, 10 * exact.MINUTE, 50 * exact.YEAR)
    up = str(rng.choice(list(LOGIC)))
    fields = {name: exact.random_chain(rng, horizon, 4) for name in "abc"[: LOGIC[up].__code__.co_argcount]}
    right = exact.over_time([exact.Chain(each) for each in fields.values()], LOGIC[up])
    parts = {name: SwitchingMarkov(**each) for name, each in fields.items()}
    if up == "(a or b) and c":
        pair = BlockDiagram(horizon=horizon, up="a or b", parts={name: parts.pop(name) for name in "ab"})
        up, parts = "pair and c", parts | {"pair": pair}
    metrics, warnings = evaluated(up, horizon, **parts)
    return exact.misses(metrics, right, horizon, floor=1e-12), right, warnings


@pytest.mark.parametrize("seed", seeds(10))
def test_every_metric_of_a_random_diagram_has_six_digits_or_a_warning(seed):
    misses, right, warnings = random_case(seed)
    assert warnings or not misses
    # Only a plant that is all but sure to be down at some time has reason to warn.
    assert not warnings or right["min_availability"] < 1e-7


def test_a_test_of_a_minute_in_a_year():
    result = ramopt.load(CASES / "short-test.toml").evaluate()
    assert result.metrics["unavailability"] == near(result.metrics["a.unavailability"], 1e-8)
    assert result.metrics["unavailability"] == near(6.09e-6, 1e-3)
    assert result.metrics["min_availability"] == pytest.approx(0, abs=1e-14)
    assert not result.warnings


@pytest.mark.parametrize("seconds", [1, 60, 1e5])
@pytest.mark.parametrize("height", [1, 1e-10])
def test_a_bump_after_each_jump_of_an_outside_part(seconds, height):
    scale = seconds / 3600
    part = outside(
        lambda times: height * (age := times % exact.YEAR / scale) ** 4 * np.exp(-age) / 24,
        jumps=exact.YEAR * np.arange(1, 30),
    )
    metrics, warnings = evaluated("a", DECADES, a=part)
    assert metrics["downtime"] == near(30 * height * scale, 1e-7)
    assert metrics["min_availability"] == pytest.approx(
        1 - height * 256 / 24 / math.e**4, abs=1e-8 * height + 2e-16
    )
    assert not warnings


def test_jumps_a_second_apart_and_a_second_before_the_horizon_stay_apart():
    second = 2.0**-12
    jumps = [2e5, 2e5 + second, DECADES - second]
    part = outside(lambda times: np.searchsorted(jumps, times) % 2 * 0.5, jumps=jumps)
    metrics, warnings = evaluated("a", DECADES, a=part)
    names = ["downtime", "min_availability", "final_availability"]
    assert ([metrics[name] for name in names], warnings) == (near([second, 0.5, 0.5]), [])


def test_jumps_that_differ_by_rounding_are_one():
    first = outside(lambda times: 1.0 * (times < 0.1 + 0.2), jumps=[0.1 + 0.2])
    second = outside(lambda times: 1.0 * (times > 0.3), jumps=[0.3])
    assert evaluated("a or b", 1, a=first, b=second)[0]["min_availability"] == 1


def test_knots_show_a_narrow_peak_through_nested_diagrams():
    part = outside(lambda times: 0.3 * np.exp(-((times - 77_777) ** 2)), knots=lambda: [77_770, 77_785])
    metrics, warnings = evaluated("x", DECADES, x=BlockDiagram(horizon=DECADES, up="a", parts={"a": part}))
    assert [metrics["downtime"], metrics["min_availability"]] == near([0.3 * math.sqrt(math.pi), 0.7], 1e-8)
    assert not warnings


def test_a_long_chain_has_its_narrow_peak_in_a_diagram_too():
    part = model_of([(n, n + 1, 1) for n in range(140)], [n for n in range(141) if n != 130], 1e5)
    metrics, _ = evaluated("a", 1e5, a=part)
    peak = math.exp(130 * math.log(130) - 130 - math.lgamma(131))
    for name in ("", "a."):
        assert [metrics[f"{name}downtime"], 1 - metrics[f"{name}min_availability"]] == near([1, peak], 1e-7)


def test_many_parts_in_series_keep_the_digits_of_a_tiny_availability():
    parts = dict.fromkeys("abcdefghijklmnop", outside(lambda times: -np.expm1(-times)))
    metrics, warnings = evaluated(" and ".join(parts), 1.7, **parts)
    assert metrics["availability"] == near(-math.expm1(-16 * 1.7) / 16 / 1.7, 1e-8)
    assert [metrics["min_availability"], metrics["final_availability"]] == near(
        [math.exp(-16 * 1.7)] * 2, 1e-7
    )
    assert not warnings


def test_a_parts_error_warns_only_where_it_matters():
    vague, rare = outside(lambda times: 1e-7 + 0 * times, error=1e-9), outside(lambda times: 0.1 + 0 * times)
    assert not evaluated("a and b", 1, a=vague, b=rare)[1]
    assert "unavailability may be off by 1.0e-10" in evaluated("a or b", 1, a=vague, b=rare)[1][0]


def test_a_part_that_has_lost_its_digits_warns_and_is_not_cut_without_end():
    asked = []
    part = outside(lambda times: asked.append(len(times)) or 1 - np.exp(-1e-12 * times))
    assert evaluated("a", 10, a=part)[1]
    assert sum(asked) < 20_000
