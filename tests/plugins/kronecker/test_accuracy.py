"""Each metric against the whole product chain in long arithmetic, relative to its own size."""

import math

import numpy as np
import pytest

from ramopt_plugins.kronecker import accuracy
from tests.plugins.kronecker.explicit import stage_generator
from tests.plugins.kronecker.plants import study_of
from tests.support import seeds

HORIZON = 87_600


def spread_out(rng, low, high):
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def draw(rng):
    """Repairs take minutes to a year, and a unit is down from 1e-12 to half of the time.

    Overlaps need poor units with like repair times, so some of the plants have only such.
    """
    poorest, apart, quickest = [(1, 1e-12, 1 / 30), (1e-2, 1e-4, 1 / 30), (1, 1e-2, 100)][rng.integers(3)]

    def mode():
        mttr = spread_out(rng, quickest, 8760)
        return mttr / poorest / spread_out(rng, apart, 1), mttr

    plant = [
        {
            "units": [[mode() for _ in range(1 + (count == 1))] for _ in range(count)],
            "need": int(rng.integers(1, max(count, 2))),
            "standby": float(rng.choice([0, 0.3, 1])),
            "crews": [None, 1][rng.integers(2)],
        }
        for count in [(1,), (3,), (1, 1), (2, 1), (2, 2), (3, 2), (1, 1, 1), (2, 2, 1)][rng.integers(8)]
    ]
    longest = max(mttr for stage in plant for unit in stage["units"] for _, mttr in unit)
    return plant, [0, longest * spread_out(rng, 1e-3, 1), longest * spread_out(rng, 1, 25)]


def exact(plant, covers):
    rates, up = np.zeros((1, 1), np.longdouble), np.array([True])
    for stage in plant:
        own, own_up = stage_generator(**stage)
        np.fill_diagonal(own, 0)
        rates = np.kron(rates, np.eye(len(own))) + np.kron(np.eye(len(up)), own)
        up = np.outer(up, own_up).ravel()
    exits, probability = rates.sum(axis=1), balance(rates.copy())
    entries, down = probability[up] @ rates[np.ix_(up, ~up)], probability[~up].sum()
    metrics = {"availability": probability[up].sum(), "unavailability": down, "downtime": HORIZON * down}
    metrics["stops"] = HORIZON * entries.sum()
    whole, sojourn = dict(metrics), dict(metrics)
    for tank, cover in enumerate(covers):
        staying = exponential(cover * (rates - np.diag(exits))[np.ix_(~up, ~up)])
        whole[f"outages.t{tank}"] = HORIZON * (entries @ staying).sum()
        sojourn[f"outages.t{tank}"] = HORIZON * (probability * exits * np.exp(-exits * cover))[~up].sum()
    return whole, sojourn


def balance(rates):
    """By censoring one state after the other."""
    for last in range(len(rates) - 1, 0, -1):
        rates[:last, last] /= rates[last, :last].sum()
        rates[:last, :last] += np.outer(rates[:last, last], rates[last, :last])
    weights = np.ones(len(rates), np.longdouble)
    for state in range(1, len(rates)):
        weights[state] = weights[:state] @ rates[:state, state]
    return weights / weights.sum()


def exponential(generator):
    """Euler steps, so short that their error is below 1e-6."""
    doublings = 20 + math.ceil(math.log2(1 + np.abs(generator).max()))
    step = generator / 2**doublings
    matrix = np.eye(len(step)) + step + step @ step / 2
    for _ in range(doublings):
        matrix = matrix @ matrix
    return matrix


def judge(seed):
    """ "right", "warned" or "wrong", for the worst of a random plant's metrics."""
    plant, covers = draw(np.random.default_rng(seed))
    verdict = "right"
    for outage, expected in zip(("whole", "sojourn"), exact(plant, covers), strict=True):
        result = study_of(plant, covers, outage, HORIZON).evaluate()
        for name, value in expected.items():
            tolerance = 0.01 if outage == "whole" and name.startswith("outages") else 1e-9
            if any(warning.startswith(f"{name} ") for warning in result.warnings):
                verdict = "warned"
            elif result.metrics[name] != pytest.approx(float(value), rel=tolerance, abs=1e-30):
                return "wrong"
    return verdict


@pytest.mark.parametrize(("most_states", "share_warned"), [(700, 0.1), (0, 0.3)])
def test_every_metric_is_right_or_has_a_warning(monkeypatch, most_states, share_warned):
    """With no states allowed, a small plant is judged as a large one is: by the estimate alone."""
    monkeypatch.setattr(accuracy, "_MOST_STATES", most_states)
    verdicts = [judge(seed) for seed in seeds(30)]
    print({verdict: verdicts.count(verdict) for verdict in ("right", "warned", "wrong")})
    assert [seed for seed, verdict in enumerate(verdicts) if verdict == "wrong"] == []
    assert verdicts.count("warned") <= share_warned * len(verdicts)


def test_poor_units_with_spares_get_the_exact_value_in_a_warning():
    plant = [{"units": [[(100, 100)], [(10, 5)]]}, {"units": [[(50, 200)], [(20, 20)]]}]
    (warning,) = [
        each for each in study_of(plant, [200], horizon=HORIZON).evaluate().warnings if "t0" in each
    ]
    assert f"whole chain gives {exact(plant, [200])[0]['outages.t0']:.4g}" in warning


def test_a_single_stage_is_exact_far_into_the_tail():
    plant = [{"units": [[(10, 9), (1e9, 100)]]}]
    outages = study_of(plant, [2500], horizon=HORIZON).evaluate().metrics["outages.t0"]
    assert outages == pytest.approx(HORIZON * 1e-9 * math.exp(-25) / (1.9 + 1e-7), rel=1e-9, abs=0)
