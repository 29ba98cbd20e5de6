"""The chain between maintenances, and the mean time to failure with them."""

import itertools
import math

import numpy as np
import pytest

import ramopt
from tests.plugins.mean_lives import MINUTE, YEAR, between, mp
from tests.plugins.switching.exact import random_chain
from tests.support import refusal, seeds


def model_of(fields):
    return ramopt.load({"model": {"use": "switching-markov", **fields}}).model


def mttf(fields):
    return model_of(fields).evaluate_extras({})["mttf"]


def pair(rate, **fields):
    """Two channels, which only a maintenance mends."""
    transitions = [{"from": "2", "to": "1", "rate": 2 * rate}, {"from": "1", "to": "0", "rate": rate}]
    diagram = {"states": ["2", "1", "0"], "initial": "2", "up": ["2", "1"], "transitions": transitions}
    return {"horizon": 100, **diagram, **fields}


def exact_mttf(fields, unit, lead_in, cycle):
    """For maintenances at whole numbers of a unit, one unit at a time."""
    number = {name: place for place, name in enumerate(fields["states"])}
    size, kept = len(number), mp.diag([name in fields["up"] for name in number])
    rates = mp.zeros(size + 1)  # the last column adds up the time spent up
    for row in fields["transitions"]:
        if row["from"] in fields["up"]:
            rates[number[row["from"]], number[row["to"]]] += row["rate"]
            rates[number[row["from"]], number[row["from"]]] -= row["rate"]
    for name in fields["up"]:
        rates[number[name], size] = 1
    step = mp.expm(rates * unit)

    def switch(kind):
        moves = mp.eye(size)
        resets = [{"from": name, "to": fields["initial"], "probability": 1} for name in number]
        for move in kind.get("moves", resets):
            moves[number[move["from"]], number[move["from"]]] -= move["probability"]
            moves[number[move["from"]], number[move["to"]]] += move["probability"]
        return moves * (1 - mp.mpf(kind.get("failure_probability", 0)))

    def through(ticks):
        chances, spent = kept, mp.zeros(size, 1)
        for tick in ticks:
            spent += chances * step[:size, size]
            chances = chances * step[:size, :size] * kept
            for kind in fields["maintenance"]:
                since = tick - round(kind["first"] / unit)
                if since >= 0 and since % round(kind["interval"] / unit) == 0:
                    chances *= switch(kind)
            chances *= kept
        return chances, spent

    first, first_spent = through(range(1, lead_in + 1))
    again, spent = through(range(lead_in + 1, lead_in + cycle + 1))
    # A leak far below any tolerance turns an endless life into a huge one.
    life = (first_spent + first * mp.lu_solve(mp.eye(size) * (1 + mp.mpf(10) ** -85) - again, spent))[0]
    return float(life)


def test_the_space_is_the_diagram():
    space = model_of(pair(0.5)).state_space({})
    assert space.generator.toarray().tolist() == [[-1, 1, 0], [0, -0.5, 0.5], [0, 0, 0]]
    assert [row["state"] for row in space.states] == ["2", "1", "0"]
    assert space.rewards["up"].tolist() == [1, 1, 0]


def test_the_space_says_that_it_leaves_maintenance_out():
    with pytest.warns(UserWarning, match="never maintained"):
        model_of(pair(0.5, maintenance={"interval": 10})).state_space({})


@pytest.mark.parametrize(("rate", "failing"), [(1e-2, 0), (1e-10, 0), (1e-6, 1e-9), (1e-3, 1)])
def test_mttf_of_a_pair_that_is_renewed(rate, failing):
    once, twice = (-mp.expm1(-k * mp.mpf(rate) * 200) for k in (1, 2))
    exact = (2 * once - twice / 2) / rate / (once**2 + (1 - once**2) * failing)
    found = mttf(pair(rate, maintenance={"interval": 200, "failure_probability": failing}))
    assert found == pytest.approx(float(exact), rel=1e-8)


def test_lives_without_maintenance_and_without_end():
    assert mttf(pair(1e-3)) == pytest.approx(1500)
    for fields in ({}, {"maintenance": {"interval": 10}}):
        assert mttf(pair(1e-3, **fields) | {"initial": "0"}) == 0
        assert mttf(pair(0, **fields)) == math.inf
    escape = {"interval": 10, "moves": [{"from": "1", "to": "safe", "probability": 1e-9}]}
    lucky = pair(1e-3, maintenance=escape) | {"states": ["2", "1", "0", "safe"], "up": ["2", "1", "safe"]}
    assert mttf(lucky) == math.inf


@pytest.mark.parametrize("rate", [2e-3, 1e-10])
def test_intervals_with_no_common_multiple(rate):
    """Both kinds renew the pair, so its stretches are independent."""
    short, long = 100, 100 * math.pi
    found = mttf(pair(rate, maintenance=[{"interval": short}, {"interval": long}]))
    if rate < 1e-6:  # each long interval cuts a short one at a uniform place, which saves a third of its risk
        exact = 1 / (rate**2 * short * (1 - short / long / 3))
    else:
        times = np.sort([0, *np.arange(1, 3000) * short, *np.arange(1, 900) * long])
        once, twice = (-np.expm1(-k * rate * np.diff(times)) for k in (1, 2))
        exact = np.append(1, np.cumprod(1 - once**2)[:-1]) @ (2 * once - twice / 2) / rate
    assert found == pytest.approx(exact, rel=1e-6)


def test_two_cycles_with_one_error_do_not_confirm_each_other():
    ratio = 9.000210354431518
    fields = pair(1e-10, maintenance=[{"interval": 100}, {"interval": 100 * ratio}])
    assert "small multiple" in refusal(mttf, fields)


def test_a_slow_drift_is_not_taken_for_a_pattern():
    drifting = [{"interval": 100}, {"interval": 400 * (1 + 1e-11)}]
    assert "small multiple" in refusal(mttf, pair(1e-10, maintenance=drifting))


def test_a_large_maintained_chain_has_no_mttf():
    states = [str(number) for number in range(402)]
    transitions = [{"from": a, "to": b, "rate": 1} for a, b in itertools.pairwise(states)]
    fields = {"horizon": 10, "states": states, "initial": "0", "up": states[:-1], "transitions": transitions}
    assert mttf(fields) == pytest.approx(401)
    assert model_of(fields | {"maintenance": {"interval": 5}}).extra_metrics() == {}


@pytest.mark.parametrize("seed", seeds(30))
def test_mttf_is_right_over_wide_scales(seed):
    rng = np.random.default_rng(seed)
    unit = between(rng, MINUTE, YEAR)
    fields = random_chain(rng, 12 * unit)
    for kind in fields["maintenance"]:
        kind |= {
            "interval": unit * rng.choice([1, 2, 3, 4, 6]),
            "first": unit * rng.integers(1, 9),
            "duration": 0,
        }
    assert mttf(fields) == pytest.approx(exact_mttf(fields, unit, lead_in=8, cycle=12), rel=1e-7)
