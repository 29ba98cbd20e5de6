import math

import attrs
import numpy as np
import pytest

import ramopt


@attrs.frozen(kw_only=True)
class LogLogistic(ramopt.Law):
    median: ramopt.Duration = ramopt.field("The median.")
    shape: ramopt.Positive = ramopt.field("The exponent of the tail.")

    def hazards(self, values):
        odds = (values / self.median) ** self.shape
        return self.shape / values * odds / (1 + odds), np.log1p(odds)


def mttf(law, **keys):
    transitions = [{"from": "up", "to": "down", "law": law, **keys}]
    model = {
        "horizon": 100,
        "states": ["up", "down"],
        "initial": "up",
        "up": ["up"],
        "transitions": transitions,
    }
    return ramopt.Study(model={"use": "semi-markov", **model}).model.evaluate_extras({})["mttf"]


@pytest.mark.parametrize("shape", [0.5, 1, 1.001, 1.02, 1.2, 3])
def test_a_power_tail_counts_in_full(shape):
    law = LogLogistic(median=8, shape=shape)
    mean = 8 * math.pi / shape / math.sin(math.pi / shape) if shape > 1 else math.inf
    assert law.expectation() == pytest.approx(mean, rel=1e-9)
    assert mttf(law) == pytest.approx(mean, rel=1e-6)


def test_a_wide_lognormal_is_right_or_refused():
    law = {"law": "lognormal", "median": 8, "sigma": 8}
    assert mttf(law) == pytest.approx(8 * math.exp(32), rel=1e-6)
    with pytest.raises(ramopt.InputError, match="tail is too long"):
        mttf(law, clock="age")
    with pytest.raises(ramopt.InputError, match="tail is too long"):
        mttf(law | {"sigma": 30})
