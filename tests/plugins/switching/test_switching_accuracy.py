import itertools

import numpy as np
import pytest
from scipy import special

import ramopt
from ramopt_plugins.switching import SwitchingMarkov
from tests.plugins.switching import exact
from tests.plugins.switching.test_switching import model_of, near
from tests.support import seeds


@pytest.mark.parametrize("seed", seeds(12))
def test_every_metric_of_a_random_chain_has_six_digits(seed):
    rng = np.random.default_rng(seed)
    horizon = exact.between(rng, 10 * exact.MINUTE, 50 * exact.YEAR)
    fields = exact.random_chain(rng, horizon)
    model = SwitchingMarkov(**fields)
    metrics = model.evaluate({})
    assert not exact.misses(metrics, exact.switching_metrics(fields), horizon, floor=1e-20)
    assert not list(model.result_warnings({}, metrics))


def wearing_beside_a_fast_switch(stages, wear, fast, horizon, sides=41, **fields):
    """It is down after `stages` steps of wear. The fast ring only makes the chain large and stiff."""
    pairs = list(itertools.product(range(stages), range(sides)))
    rows = [(f"{a},{b}", f"{a + 1},{b}", wear / horizon) for a, b in pairs]
    rows += [(f"{a},{b}", f"{a},{(b + step) % sides}", fast) for a, b in pairs for step in (1, -1)]
    return model_of(rows, [f"{a},{b}" for a, b in pairs], horizon, **fields)


@pytest.mark.parametrize("seed", seeds(1))
def test_a_large_stiff_chain_keeps_the_digits_of_a_far_state(seed):
    rng = np.random.default_rng(seed)
    stages, horizon = int(rng.integers(15, 30)), exact.between(rng, 1000, 30 * exact.YEAR)
    rare = exact.between(rng, 1e-12, 0.5 if seed > 2 else 1e-10)
    wear = (special.gammainccinv if seed % 3 == 2 else special.gammaincinv)(stages, rare)
    # A maintenance that moves nothing leaves the answer as it is, but each stretch is solved on its own.
    idle = {"interval": horizon / [1, 3, 1, 12][seed % 4], "moves": []}
    fast = exact.between(rng, 1e6 / horizon, 1000)
    model = wearing_beside_a_fast_switch(stages, wear, fast, horizon, maintenance=idle)
    down, further = (exact.mp.gammainc(count, 0, wear, regularized=True) for count in (stages, stages + 1))
    right = dict.fromkeys(["min_availability", "final_availability", "reliability"], 1 - down)
    right |= {"failures": down, "unavailability": down - stages / wear * further}
    metrics = model.evaluate({})
    assert not exact.misses(metrics, right, horizon, floor=1e-14)
    assert not list(model.result_warnings({}, metrics))
    shares = np.array([0.9, 0.99])
    over_time = model.timeline({}, horizon).unavailability(shares * horizon)
    assert over_time == near(special.gammainc(stages, shares * wear), 1e-6)


def test_a_large_chain_too_stiff_for_floats_warns():
    result = ramopt.Study(model=wearing_beside_a_fast_switch(2, 1, 1e6, 1e5, sides=250)).evaluate()
    assert any("rounding may put a metric off" in warning for warning in result.warnings)


def test_a_tiny_dip_inside_a_stretch_is_found():
    rows = [("new", "run_in", 3), ("new", "down", 9e-12), ("down", "run_in", 6)]
    dip = 1 - model_of(rows, ["new", "run_in"], 1e4).evaluate({})["min_availability"]
    assert dip == near(9e-12 / 3 / 4, 1e-3)
