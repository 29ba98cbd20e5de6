"""An interval that misses the computed value must not pass in silence."""

import attrs
import pytest

import ramopt
from tests.support import CASES, seeds


def is_warned(result):
    return any("well outside" in warning for warning in result.warnings)


def test_runs_that_miss_a_rare_outage_get_a_warning():
    study = ramopt.load(CASES / "rare-outage.toml")
    results = [attrs.evolve(study, seed=seed).simulate(runs=1000) for seed in seeds(6)]
    missed = [each for each in results if each.intervals["unavailability"][1] < 4.78e-4]
    assert missed
    assert all(map(is_warned, missed))


@attrs.frozen(kw_only=True)
class Biased(ramopt.StateSpaceModel):
    bias: float

    def evaluate(self, decision):
        return {"leak": 1e-12 * (1 + self.bias)}

    def simulate(self, decision, runs, rng):
        return {"leak": rng.exponential(1e-12, runs)}


@pytest.mark.parametrize("bias", [-0.1, 0, 0.1])
def test_any_metric_of_any_size_is_watched(bias):
    assert is_warned(ramopt.Study(model=Biased(bias=bias)).simulate()) == bool(bias)
