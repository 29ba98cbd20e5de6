"""Every metric is within the tolerance, at any scale of time and of probability, or there is a warning."""

import itertools
import math

import numpy as np
import pytest
from scipy import integrate, stats

import ramopt
from ramopt_plugins.semi_markov import SemiMarkov
from tests.plugins.semi_markov.by_phases import Phases
from tests.support import CASES, assert_covers, refusal, seeds

YEAR = 8760


def stiff_model(rng):
    horizon = float(10 ** rng.uniform(2, math.log10(40 * YEAR)))
    states = [f"s{number}" for number in range(rng.integers(2, 6))]
    pairs = list(itertools.pairwise(states)) + [(states[-1], "s0")] * (rng.random() < 0.8)
    pairs += [tuple(rng.choice(states, 2, replace=False).tolist()) for _ in range(rng.integers(4))]
    transitions = []
    for source, target in pairs:
        is_rare = rng.random() < 0.2
        mean = horizon * 10 ** rng.uniform(0, 12) if is_rare else 10 ** rng.uniform(-1.8, 5.5)
        shape = 1 if is_rare or len(transitions) > 4 else int(rng.choice([1, 1, 2, 4]))
        law = {"law": "gamma", "shape": shape, "scale": mean / shape} if shape > 1 else {"rate": 1 / mean}
        transitions.append({"from": source, "to": target, **law})
    up = rng.choice(states, rng.integers(1, len(states)), replace=False).tolist()
    maintenance = {"slot": horizon / rng.uniform(1.5, 8)}
    if rng.random() < 0.4:
        maintenance["restores"] = [state for state in states if rng.random() < 0.5]
    return {
        "horizon": horizon,
        "states": states,
        "initial": "s0",
        "up": up if rng.random() < 0.3 else states[:-1],
        "transitions": transitions,
        "maintenance": maintenance,
    }


def misses(found, exact, tolerance=1e-4):
    """`exact` has each value with its complement."""
    wrong = {
        name: (found[name], value)
        for name, (value, rest) in exact.items()
        if abs(found[name] - value) > tolerance * max(min(value, rest), 1e-14) + 1e-13 * value
    }
    down = exact["availability"][1]
    is_right = abs(found["unavailability"] - down) <= tolerance * max(down, 1e-14)
    return wrong if is_right else wrong | {"unavailability": (found["unavailability"], down)}


def test_stiff_models_agree_with_the_chain_of_their_phases():
    warned = []
    for seed in {226, 786, *seeds(16)}:  # those two end in a far tail
        rng = np.random.default_rng(seed)
        model = SemiMarkov(**(written := stiff_model(rng)))
        times = tuple(time for time in model.variables()["maintain_at"].items if rng.random() < 0.4)
        found = model.evaluate({"maintain_at": times})
        if list(model.result_warnings({"maintain_at": times}, found)):
            warned.append(seed)
        else:
            assert misses(found, Phases(written).metrics(times)) == {}, seed
    assert len(warned) <= len(seeds(16)) // 50, warned


def two_states(life, repair=None, **more):
    ways = [
        {"from": "up", "to": "down", **life},
        *([{"from": "down", "to": "up", **repair}] if repair else []),
    ]
    return SemiMarkov(states=["up", "down"], initial="up", up=["up"], transitions=ways, **more)


def random_law(rng, time):
    shape = float(10 ** rng.uniform(-0.5, 1.5))
    return [
        ({"law": "weibull", "scale": time, "shape": shape}, stats.weibull_min(shape, scale=time)),
        ({"law": "lognormal", "median": time, "sigma": 0.5 / shape}, stats.lognorm(0.5 / shape, scale=time)),
        ({"law": "gamma", "scale": time / shape, "shape": shape}, stats.gamma(shape, scale=time / shape)),
    ][rng.integers(3)]


def test_a_race_of_any_two_laws_agrees_with_quadrature():
    for seed in seeds(8):
        rng = np.random.default_rng(seed)
        time, horizon = 10 ** rng.uniform(-1.8, 5), 30 * YEAR
        (safe, safely), (failing, failure) = (
            random_law(rng, time),
            random_law(rng, time * 10 ** rng.uniform(0, 2)),
        )
        ways = [{"from": "race", "to": "safe", **safe}, {"from": "race", "to": "down", **failing}]
        model = SemiMarkov(
            horizon=horizon,
            states=["race", "safe", "down"],
            initial="race",
            up=["race", "safe"],
            transitions=ways,
        )
        logs = np.linspace(math.log(time) - 120, math.log(horizon), 600_001)
        times = np.exp(logs)
        with np.errstate(all="ignore"):
            density = np.nan_to_num(failure.pdf(times)) * safely.sf(times) * times
        down, mean = (integrate.simpson(density * weight, x=logs) for weight in (1, 1 - times / horizon))
        exact = {
            "availability": (1 - mean, mean),
            "final_availability": (1 - down, down),
            "failures": (down, math.inf),
        }
        assert misses(found := model.evaluate({}), exact) == {}, seed
        assert not list(model.result_warnings({}, found)), seed


def by_differential_equation(scale, shape, repair_rate, horizon, finishes, kept):
    """With a hazard in age and exponential repairs, the process is Markov's with a rate that varies."""
    age, totals = 0.0, np.zeros(2)
    for begin, end in itertools.pairwise([0, *finishes, horizon]):

        def slopes(time, chances, age=age):
            failing = shape / scale * ((age + time) / scale) ** (shape - 1) * (1 - chances[0])
            return [failing - repair_rate * chances[0], chances[0], failing]

        solved = integrate.solve_ivp(
            slopes, (0, end - begin), [0, 0, 0], "LSODA", rtol=1e-9, atol=1e-30, first_step=1e-6
        )
        down, totals, age = solved.y[0, -1], totals + solved.y[1:, -1], kept * (age + end - begin)
    mean = totals[0] / horizon
    return {
        "availability": (1 - mean, mean),
        "final_availability": (1 - down, down),
        "failures": (totals[1], math.inf),
    }


def test_minimal_repair_agrees_with_its_differential_equation():
    for seed in seeds(3):
        rng = np.random.default_rng(seed)
        horizon, shape, kept = 10 ** rng.uniform(3, 5.5), rng.uniform(1.2, 4), rng.choice([0, 0.3, 0.9, 1])
        scale, rate = horizon * 10 ** (rng.uniform(-2, 8) / shape), 10 ** rng.uniform(-3, 1.8)
        life = {"law": "weibull", "scale": scale, "shape": shape, "clock": "age"}
        model = two_states(
            life, {"rate": rate}, horizon=horizon, maintenance={"slot": horizon / 7.5, "rejuvenation": kept}
        )
        times = tuple(time for time in model.variables()["maintain_at"].items if rng.random() < 0.4)
        found = model.evaluate({"maintain_at": times})
        assert misses(found, by_differential_equation(scale, shape, rate, horizon, times, kept)) == {}, seed
        assert not list(model.result_warnings({"maintain_at": times}, found)), seed


def test_a_frozen_hazard_is_told_and_minimal_repair_can_be_stated():
    frozen = ramopt.load(CASES / "minimal-repair.toml")
    assert 'clock = "age"' in frozen.evaluate().warnings[0]
    meant = {"from": "up", "to": "down", "law": "weibull", "scale": 1000, "shape": 2.5, "clock": "age"}
    result = frozen.with_values({"model.transitions.0": meant}).simulate(runs=2000)
    assert result.metrics["failures"] == pytest.approx(3**2.5, rel=2e-4)
    assert_covers(result)
    assert "cannot use age" in refusal(frozen.with_values, {"model.transitions.0.clock": "age"})
    kept = {"slot": 1000, "restores": ["down"]}
    assert "Add that state to restores" in refusal(
        frozen.with_values, {"model.transitions.0": meant, "model.maintenance": kept}
    )


def test_a_short_season_in_a_long_horizon_is_not_missed():
    """Every hour the state is entered afresh, so the rate follows age but for that hour."""
    ways = [
        {"from": "up", "to": "up", "rate": 1},
        {"from": "up", "to": "down", "rate": "1e-12 + 1e-9 * (age > 40000) * (age < 40100)"},
    ]
    model = SemiMarkov(horizon=10 * YEAR, states=["up", "down"], initial="up", up=["up"], transitions=ways)
    assert model.evaluate({})["failures"] == pytest.approx(1e-12 * 10 * YEAR + 1e-7, rel=1e-4)


def test_more_cycles_than_can_be_resolved_get_a_warning(monkeypatch):
    monkeypatch.setattr("ramopt_plugins.semi_markov.march.MOST_CELLS", 60)
    clockwork = [{"law": "lognormal", "median": median, "sigma": 0.002} for median in (100, 10)]
    (warning,) = ramopt.Study(model=two_states(*clockwork, horizon=YEAR)).evaluate().warnings
    assert "final_availability may be above the tolerance" in warning


@pytest.mark.parametrize(
    ("case", "metric", "right"),
    [
        ("restart", "unavailability", 8.529e-4),
        ("short-life", "availability", 50 * math.gamma(1.5) / (10 * YEAR)),
        ("early-minimum", "min_availability", 0.6906),
        ("battery-race", "failures", 0.7676),
    ],
)
def test_stays_shorter_than_any_grid(case, metric, right):
    result = ramopt.load(CASES / f"{case}.toml").evaluate()
    assert (result.metrics[metric], result.warnings) == (pytest.approx(right, rel=1e-4), [])


def test_a_policy_counts_each_restart():
    result = ramopt.load(CASES / "restart-policy.toml").run()
    assert (result.status, result.metrics["maintenances"]) == ("optimal", 7)
    assert result.objective == pytest.approx(5.04, abs=0.01)


def test_as_a_part_of_a_diagram_it_does_not_overshoot():
    result = ramopt.load(CASES / "diagram-minimum.toml").evaluate()
    assert (result.metrics["min_availability"], result.warnings) == (pytest.approx(1 / 1.048, rel=1e-6), [])


def test_fifty_ageing_states_agree_with_simulation():
    assert_covers(ramopt.load(CASES / "fifty-ageing-states.toml").simulate(runs=2000))
