import itertools
import math
from decimal import Decimal, localcontext

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ramopt
from ramopt_plugins.switching import SwitchingMarkov
from tests.support import assert_covers, refusal

rates = st.floats(-9, 3).map(lambda exponent: 10**exponent)


def model_of(transitions, up, horizon, **fields):
    states = list(dict.fromkeys(str(state) for row in transitions for state in row[:2]))
    rows = [{"from": str(source), "to": str(target), "rate": rate} for source, target, rate in transitions]
    return SwitchingMarkov(
        horizon=horizon, states=states, initial=states[0], up=list(map(str, up)), transitions=rows, **fields
    )


def near(value, tolerance=1e-10):
    return pytest.approx(value, rel=tolerance, abs=0)


def time_down(failure, repair, time):
    with localcontext(prec=60):
        failure, total, time = Decimal(failure), Decimal(failure) + Decimal(repair), Decimal(time)
        return float(failure / total * (time - (1 - (-total * time).exp()) / total))


@given(rates, rates, st.floats(1, 1e5), st.floats(0.05, 1.5))
def test_a_two_state_unit_with_any_rates_and_any_interval(failure, repair, horizon, share):
    interval = share * horizon
    model = model_of(
        [("up", "down", failure), ("down", "up", repair)], ["up"], horizon, maintenance={"interval": interval}
    )
    metrics = model.evaluate({})
    whole = metrics["maintenances"]
    assert whole == math.ceil(1 / share - 1e-9) - 1
    downtime = whole * time_down(failure, repair, interval) + time_down(
        failure, repair, horizon - whole * interval
    )
    assert metrics["unavailability"] == near(downtime / horizon)
    assert metrics["failures"] == near(failure * horizon * metrics["availability"])
    assert metrics["reliability"] == pytest.approx(math.exp(-failure * horizon), rel=1e-9, abs=1e-200)
    decay = math.exp(-(failure + repair) * min(interval, horizon))
    assert metrics["min_availability"] == near((repair + failure * decay) / (failure + repair))


def test_rates_twelve_orders_apart_in_one_chain_with_an_absorbing_state():
    model = model_of([("a", "b", 1e3), ("b", "a", 1e3), ("b", "dead", 1e-9)], ["a", "b"], 1e6)
    metrics = model.evaluate({})
    assert metrics["failures"] == near(-math.expm1(-5e-4), 1e-8)
    assert metrics["unavailability"] == near(1 + math.expm1(-5e-4) / 5e-4, 1e-8)


def test_the_pfd_of_1oo1_with_partial_coverage():
    found, hidden, year = 0.9 * 5e-7, 0.1 * 5e-7, 8760
    within = -math.expm1(-(found + hidden) * year) / ((found + hidden) * year)
    pfd = 1 - within * np.mean([math.exp(-hidden * year * test) for test in range(12)])
    study = ramopt.load_example("proof-test")
    assert study.evaluate().metrics["unavailability"] == near(pfd)
    longest = max(n for n in (1, 2, 3, 4, 6) if (found * n + hidden * 12) * year / 2 < 1e-2)
    assert study.run().solution == {"model.maintenance.interval": longest * year}


@pytest.mark.parametrize("dangerous", [2e-6, 1e-10])
def test_the_pfd_of_1oo2(dangerous):
    study = ramopt.load_example(
        "proof-test/1oo2", {"model.parameters.dangerous": dangerous, "model.parameters.beta": 0}
    )
    with localcontext(prec=60):
        x = Decimal(dangerous) * 8760
        pfd = 1 - 2 * (1 - (-x).exp()) / x + (1 - (-2 * x).exp()) / (2 * x)
    assert study.evaluate().metrics["unavailability"] == near(float(pfd))


def test_the_least_availability_may_lie_inside_a_stretch():
    model = model_of([("new", "down", 200), ("down", "run_in", 100)], ["new", "run_in"], 1e4)
    assert model.evaluate({})["min_availability"] == near(0.5, 1e-8)


def test_failed_maintenances_follow_the_papers_matrix():
    maintenance = {"interval": 1, "failure_probability": 0.1, "undetected": 0.3}
    metrics = model_of([("up", "down", 0)], ["up"], 4.5, maintenance=maintenance).evaluate({})
    states = np.linalg.matrix_power(np.array([[0.9, 0, 0], [0.07, 1, 0.7], [0.03, 0, 0.3]]), 4)[:, 0]
    assert (metrics["final_availability"], metrics["undetected_probability"]) == near((states[0], states[2]))
    assert metrics["failures"] == near(1 - 0.9**4)


@pytest.mark.parametrize(("fastest", "horizon"), [(1, 20), (1e3, 1e5)])
def test_a_large_sparse_chain_equals_its_independent_parts(fastest, horizon):
    wear = [(level, level + 1, 30 / horizon) for level in range(39)]
    queue = [move for n in range(39) for move in ((n, n + 1, fastest / 2), (n + 1, n, fastest))]
    both = [(f"{a},{n}", f"{b},{n}", rate) for a, b, rate in wear for n in range(40)]
    both += [(f"{level},{a}", f"{level},{b}", rate) for a, b, rate in queue for level in range(40)]
    up = [f"{level},{n}" for level, n in itertools.product(range(35), range(3))]
    parts = [model_of(wear, range(35), horizon).evaluate({}), model_of(queue, range(3), horizon).evaluate({})]
    metrics = model_of(both, up, horizon).evaluate({})
    assert metrics["final_availability"] == near(
        math.prod(part["final_availability"] for part in parts), 1e-7
    )


@pytest.mark.parametrize(
    ("name", "least", "cost"),
    [
        ("lng-power", 0.900874, 40774.90),
        ("lng-power/transformer", 0.987687, 1588.67),
        ("lng-power/ups", 0.963573, 39932.01),
    ],
)
def test_the_lng_studies(name, least, cost):
    result = ramopt.load_example(name).evaluate()
    assert (round(result.metrics["min_availability"], 6), round(result.metrics["total_cost"], 2)) == (
        least,
        cost,
    )
    curve = result.tables["curve"]
    assert (curve[0]["time"], curve[-1]["time"]) == (0, result.study["model"]["horizon"])
    assert min(row["state.both"] for row in curve) == near(result.metrics["min_availability"])


def test_the_simulation_covers_the_computed_values():
    moves = [
        {"from": "b", "to": "a", "probability": 0.6},
        {"from": "b", "to": "c", "probability": 0.3},
        {"from": "c", "to": "b"},
    ]
    maintenance = {"interval": 7, "moves": moves, "failure_probability": 0.05, "undetected": 0.5}
    model = model_of(
        [("a", "b", 0.1), ("b", "c", 0.05), ("c", "a", 0.1), ("a", "c", 0.01)],
        "ab",
        30,
        maintenance=maintenance,
    )
    result = ramopt.Study(model=model).simulate(runs=40_000)
    assert len(result.intervals) == 7
    assert_covers(result)


def test_maintenance_cost_prices_it():
    cost = {"use": "maintenance-cost", "preventive": 2, "corrective": 10, "corrective_duration": 3}
    metrics = (
        ramopt.load_example("lng-power", {"cost": cost, "model.maintenance.duration": "4 h"})
        .evaluate()
        .metrics
    )
    assert metrics["total_cost"] == near(2 * 11 * 4 + 30 * metrics["failures"])


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        (
            "model.transitions.1.to",
            "nome",
            'model.transitions.1.to: unknown state "nome". Did you mean "none"?',
        ),
        ("model.initial", "x", 'model.initial: unknown state "x"'),
        ("model.transitions.0.rate", -1, "model.transitions.0.rate: -1 is not a rate"),
        ("model.transitions.0.rate", "5 h", "a rate belongs here"),
        (
            "model.parameters.repair",
            -1,
            'model.transitions.3.rate: "repair", from "one" to "both", comes out as -1',
        ),
        ("model.parameters.falure", 1, 'no expression uses it. Did you mean "failure"?'),
        ("model.maintenance.undetected", 1.5, "model.maintenance.undetected: 1.5 is not"),
        ("model.maintenance.moves", [{"from": "one", "to": "both"}] * 2, 'from "one" add up to 2'),
        ("model.maintenance.interval", 1e-3, "the limit is 100000"),
    ],
)
def test_bad_input(path, value, words):
    assert words in refusal(ramopt.load_example, "lng-power", {path: value})


def test_an_unreachable_state_gets_a_warning():
    result = ramopt.load_example("lng-power", {"model.states": ["both", "one", "none", "spare"]}).evaluate()
    assert any('["spare"] cannot be reached' in warning for warning in result.warnings)
