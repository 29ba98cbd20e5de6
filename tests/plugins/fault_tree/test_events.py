"""One event's chance and its mean, against chains and integrals in many digits."""

import math

import mpmath as mp
import numpy as np
import pytest

from tests.plugins.fault_tree.trees import metrics, one_event, study
from tests.support import refusal, seeds


def close(value, within=1e-9):
    return pytest.approx(float(value), rel=within, abs=0)


def by_chain(rate, mttr, interval, first, horizon):
    """States up, unseen and in repair, and a fourth that adds up the time down."""
    repair = 1 / mp.mpf(mttr)
    rates = mp.matrix([[-rate, rate, 0, 0], [0, 0, 0, 1], [repair, 0, -repair, 1], [0, 0, 0, 0]])
    state, now, test = mp.matrix([[1, 0, 0, 0]]), mp.mpf(0), mp.mpf(first)
    while test < horizon:
        state = state * mp.expm(rates * (test - now))
        state = mp.matrix([[state[0], 0, state[1] + state[2], state[3]]])
        now, test = test, test + interval
    state = state * mp.expm(rates * (horizon - now))
    return state[1] + state[2], state[3] / horizon


@pytest.mark.parametrize("seed", seeds(8))
def test_a_tested_and_repaired_event_follows_its_chain(seed):
    rng = np.random.default_rng(seed)
    horizon = 10 ** rng.uniform(-1, 5.5)
    interval, mttr = horizon / rng.uniform(1, 5), horizon * 10 ** rng.uniform(-7, 0.5)
    rate, first = 10 ** rng.uniform(-12, 1) / interval, interval * rng.uniform(0, 1.5)
    found = one_event({"rate": rate, "mttr": mttr, "test_interval": interval, "first_test": first}, horizon)
    with mp.workdps(40):
        at_end, mean = by_chain(rate, mttr, interval, first, horizon)
    assert found == {"probability": close(at_end), "unavailability": close(mean)}


@pytest.mark.parametrize("seed", seeds(20))
def test_the_plain_kinds_have_their_closed_forms(seed):
    rng = np.random.default_rng(seed)
    horizon = 10 ** rng.uniform(-1, 5.5)
    rate, mttr = 10 ** rng.uniform(-12, 3) / horizon, horizon * 10 ** rng.uniform(-7, 1)
    tests, shape = int(10 ** rng.uniform(0, 3)), 10 ** rng.uniform(-0.7, 1.5)

    def mean_failed(exposure):
        return 1 + mp.expm1(-exposure) / exposure

    with mp.workdps(60):
        exposure, total = mp.mpf(rate) * horizon, rate + 1 / mp.mpf(mttr)
        life = {"law": "weibull", "shape": shape, "scale": float(horizon / exposure ** (1 / shape))}
        survived = mp.gammainc(1 / mp.mpf(shape), 0, exposure) / shape / exposure ** (1 / mp.mpf(shape))
        cases = [
            ({"rate": rate}, -mp.expm1(-exposure), mean_failed(exposure)),
            (
                {"rate": rate, "mttr": mttr},
                -rate / total * mp.expm1(-total * horizon),
                rate / total * mean_failed(total * horizon),
            ),
            (
                {"rate": rate, "test_interval": horizon / tests},
                -mp.expm1(-exposure / tests),
                mean_failed(exposure / tests),
            ),
            (life, -mp.expm1(-exposure), 1 - survived),
            ({"law": life}, -mp.expm1(-exposure), 1 - survived),
        ]
    for event, at_end, mean in cases:
        assert one_event(event, horizon) == {
            "probability": close(at_end),
            "unavailability": close(mean, 1e-8),
        }


def test_staggered_tests_give_five_eighths_of_the_chance_of_simultaneous_ones():
    def mean(first):
        tested = {"rate": 1e-12, "test_interval": 100}
        events = {"a": tested, "b": tested | {"first_test": first}}
        return metrics(gates={"top": "a and b"}, events=events, horizon=1e5)["unavailability"]

    assert mean(100) == close(1e-20 / 3)
    assert mean(50) / mean(100) == close(5 / 8, 1e-3)


def test_equal_rates_of_failure_and_repair_are_no_special_case():
    found = one_event({"rate": 0.01, "mttr": 100, "test_interval": 70}, 200)
    assert list(found.values()) == [close(each) for each in by_chain(0.01, 100, 70, 70, 200)]


def test_a_negated_event_keeps_the_digits_of_a_near_certainty():
    found = metrics(gates={"top": "not a"}, events={"a": {"rate": 1}}, horizon=100)
    assert found == {"probability": close(math.exp(-100)), "unavailability": close(0.01)}


def test_many_events_together_fail_faster_than_any_one():
    events = {f"e{index}": {"rate": 1} for index in range(1000)}
    found = metrics(gates={"top": " or ".join(events)}, events=events, horizon=5)
    assert found["unavailability"] == close(1 - 1 / 5000)


def test_formulas_read_parameters_and_time():
    tree = {"gates": {"top": "a"}, "parameters": {"slope": "half / 100", "half": 0.5}, "horizon": 100}
    smooth = study(**tree, events={"a": "slope * time"}).evaluate()
    assert (smooth.metrics["unavailability"], smooth.warnings) == (close(0.25), [])
    stepped = study(**tree, events={"a": "ite(time > 100 / 3, 100 * slope, 0)"}).evaluate()
    assert stepped.metrics["unavailability"] == close(1 / 3, 1e-3)
    assert "jumps or corners" in stepped.warnings[0]


@pytest.mark.parametrize(
    ("event", "message"),
    [
        ({}, "events.a: nothing says how likely"),
        ({"probability": 0.1, "rate": 1}, 'events.a.rate: "probability" is given too'),
        ({"probability": 0.1, "mttr": 1}, 'events.a.mttr: it goes only with a "rate"'),
        ({"rate": 1, "first_test": 1}, 'it needs a "test_interval"'),
        ({"rate": "lambda"}, 'events.a.rate: there is no parameter "lambda"'),
        ({"rate": "1 / fortnight 2"}, "neither a number nor a formula"),
        ({"rate": "open(1)"}, 'unknown function "open"'),
        ({"rate": "time"}, "must be constant"),
        ({"rate": "1 - 2"}, "comes out as -1"),
        ({"rate": 1, "test_interval": 1e-6}, "the limit is 1,000,000"),
        ("time / 5", "not from 0 to 1"),
        ("log(0 - time)", "not from 0 to 1"),
        (1.5, "at most 1"),
    ],
)
def test_a_wrong_event_is_refused(event, message):
    assert message in refusal(one_event, event, 10)
