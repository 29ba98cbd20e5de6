import functools
import math

import attrs
import numpy as np
import pytest

import ramopt
from ramopt_plugins.semi_markov import SemiMarkov
from ramopt_plugins.semi_markov.curves import DOWNTIME
from ramopt_plugins.semi_markov.march import Precision
from ramopt_plugins.semi_markov.stretches import follow
from ramopt_plugins.switching import SwitchingMarkov
from tests.support import assert_covers, refusal, seeds

SEEDS = seeds(5)


def random_diagram(rng, law):
    states = [f"s{number}" for number in range(rng.integers(2, 5))]
    ring = list(zip(states, states[1:] + states[:1], strict=True))
    pairs = ring + [tuple(rng.choice(states, 2, replace=False).tolist()) for _ in range(rng.integers(3))]
    return {
        "horizon": float(rng.choice([60, 57.3])),
        "states": states,
        "initial": "s0",
        "up": states[: rng.integers(1, len(states))],
        "transitions": [{"from": source, "to": target, **law(rng)} for source, target in pairs],
    }


def exponential(rng):
    return {"rate": 10 ** rng.uniform(-2, 1)}


def any_law(rng):
    time, shape = 10 ** rng.uniform(-1, 1.7), float(rng.choice([0.5, 0.8, 1.5, 4]))
    scale = f"{time} / (1 + age / 40)" if rng.random() < 0.5 else time
    return [
        {"law": "exponential", "rate": f"1 / ({scale})"},
        {"law": "weibull", "scale": scale, "shape": shape},
        {"law": "lognormal", "median": scale, "sigma": 0.7 / shape},
        {"law": "gamma", "scale": scale, "shape": shape},
    ][rng.integers(4)]


def random_study(seed):
    rng = np.random.default_rng(seed)
    diagram = random_diagram(rng, any_law)
    restores = None if seed % 2 else [state for state in diagram["states"] if rng.random() < 0.5]
    maintenance = {
        "slot": 10,
        "duration": 0.7,
        "rejuvenation": rng.random(),
        "restores": restores,
        "stops": seed % 3 == 0,
    }
    policy = [time for time in range(10, 60, 10) if rng.random() < 0.5]
    return ramopt.Study(
        model=SemiMarkov(**diagram, maintenance=maintenance), decision={"maintain_at": policy}, seed=seed
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_with_exponential_laws_it_equals_the_switching_model(seed):
    rng = np.random.default_rng(seed)
    diagram = random_diagram(rng, exponential)
    restores = diagram["states"][seed % 3 :]
    moves = [{"from": state, "to": "s0"} for state in restores]
    exact = SwitchingMarkov(**diagram, maintenance={"interval": 20, "moves": moves}).evaluate({})
    found = SemiMarkov(**diagram, maintenance={"slot": 10, "restores": restores}).evaluate(
        {"maintain_at": (20, 40)}
    )
    assert abs(found["availability"] - exact["availability"]) <= found["availability_error"] <= 1e-4
    assert found["failures"] == pytest.approx(exact["failures"], rel=5e-4)
    assert found["final_availability"] == pytest.approx(exact["final_availability"], abs=5e-4)
    assert found["min_availability"] == pytest.approx(exact["min_availability"], abs=5e-4)


@pytest.mark.parametrize("horizon", [2e3, 1e6])
def test_the_limit_of_an_alternating_renewal_process(horizon):
    life, repair = 10 * math.gamma(1 + 1 / 0.6), 0.5 * math.exp(0.8**2 / 2)
    transitions = [
        {"from": "up", "to": "down", "law": "weibull", "scale": 10, "shape": 0.6},
        {"from": "down", "to": "up", "law": "lognormal", "median": 0.5, "sigma": 0.8},
    ]
    metrics = SemiMarkov(
        horizon=horizon, states=["up", "down"], initial="up", up=["up"], transitions=transitions
    ).evaluate({})
    assert metrics["final_availability"] == pytest.approx(life / (life + repair), abs=1e-5)
    assert metrics["failures"] == pytest.approx(horizon / (life + repair), rel=1e-4, abs=2)


def test_a_single_life_with_a_shape_below_1():
    dying = [{"from": "up", "to": "down", "law": "weibull", "scale": 3, "shape": 0.5}]
    metrics = SemiMarkov(
        horizon=48, states=["up", "down"], initial="up", up=["up"], transitions=dying
    ).evaluate({})
    assert (
        abs(metrics["availability"] - 6 * (1 - 5 * math.exp(-4)) / 48)
        <= metrics["availability_error"]
        <= 1e-4
    )


@pytest.mark.parametrize("seed", SEEDS)
def test_random_models_lie_within_the_simulations_interval_and_their_own_error(seed):
    study = random_study(seed)
    result = study.simulate(runs=4000)
    del result.intervals["final_availability"]  # too rare in some of these for an interval
    assert_covers(result)
    rough = attrs.evolve(study.model, tolerance=3e-3).evaluate(study.decision)
    assert abs(rough["availability"] - result.metrics["availability"]) <= rough["availability_error"] + 1e-4
    curve = result.tables["curve"]
    area = np.trapezoid([row["availability"] for row in curve], [row["time"] for row in curve])
    assert area / study.model.horizon == pytest.approx(result.metrics["availability"], abs=0.02)


@pytest.mark.parametrize("seed", [1, 3, 5])
def test_the_table_of_stretches_agrees_with_a_much_finer_direct_solution(seed):
    study = random_study(seed)
    model, metrics = study.model, study.model.evaluate(study.decision)
    summaries = follow(model._process, Precision(1e-6, 1e-4), model._policy(study.decision))[1]
    downtime = summaries[:, DOWNTIME].sum()
    assert abs(metrics["unavailability"] - downtime / model.horizon) <= metrics["availability_error"] <= 1e-4


@functools.cache
def heating():
    """One model for several tests, which so share its tables."""
    return ramopt.load_example("heating")


def search_heating(optimizer):
    study = heating()
    sections = {"model": study.model, "cost": study.cost, "goal": study.to_dict()["goal"], "time_unit": "d"}
    return ramopt.Study(**sections, optimizer={"use": optimizer}).run()


def test_the_heating_system():
    study = heating()
    theirs = study.evaluate().metrics
    assert [theirs[name] for name in ("availability", "score")] == pytest.approx([0.91731, 0.80247], abs=5e-6)
    assert theirs["failures"] == pytest.approx(0.7113, abs=5e-5)
    assert study.evaluate({"decision.maintain_at": []}).metrics["availability"] == pytest.approx(
        0.5566, abs=5e-5
    )
    every_slot = {"decision.maintain_at": [f"{24 * day} h" for day in range(10, 180, 10)]}
    perfect = ramopt.load_example("heating/availability-only").evaluate(every_slot)
    assert perfect.metrics["availability"] == pytest.approx(0.999406, abs=5e-7)


@pytest.mark.slow
def test_exhaustive_proves_the_best_heating_policy():
    result = search_heating("exhaustive")
    assert (result.status, result.evaluations) == ("optimal", 131_072)
    assert result.solution == {"decision.maintain_at": [30, 60, 80, 100, 120, 140, 160]}
    assert result.objective >= 0.85647
    assert search_heating("annealing").objective == pytest.approx(result.objective, rel=5e-4)


def test_power_law_prices_it():
    cost = {"use": "power-law", "terms": {"repair": {"of": "failures", "factor": 3, "exponent": 2}}}
    short = {"model.horizon": 50, "decision.maintain_at": [20]}
    result = ramopt.load_example(
        "heating", {"cost": cost, "goal": {"minimize": "total_cost"}, **short}
    ).evaluate()
    assert result.objective == pytest.approx(3 * result.metrics["failures"] ** 2, rel=1e-12)
    assert result.objective > 0


@pytest.mark.parametrize(
    ("path", "value", "words"),
    [
        (
            "model.transitions.4.scale",
            "10 - 0.08 * age",
            'from "on_standby" to "last_pump", the scale is -0.0008 at age 125',
        ),
        ("model.transitions.4.scale", "10 - aeg", 'model.transitions.4.scale: unknown name "aeg"'),
        (
            "model.transitions.4.law",
            "lognormal",
            "model.transitions.4.median: the law lognormal takes median and sigma",
        ),
        ("model.maintenance.restores", ["faild"], 'model.maintenance.restores: unknown state "faild"'),
        ("model.maintenance.rejuvenation", 2, "model.maintenance.rejuvenation: 2 is not"),
        ("decision.maintain_at", [95], "decision.maintain_at: 95 is not on offer"),
    ],
)
def test_bad_input(path, value, words):
    assert words in refusal(ramopt.load_example, "heating", {path: value})
