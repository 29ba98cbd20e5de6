"""Crews, priorities, standby, start failures, common cause, capacities and flows, all at once."""

import numpy as np
import pytest

import ramopt
from tests.plugins.production.chains import Chain
from tests.plugins.production.plants import RAM_120, assert_means, histories, row, study
from tests.support import seeds

FLOWS = {
    None: min,
    "x + y / 2": lambda x, y: x + y / 2,
    "max(x * y, min(0.5, y))": lambda x, y: max(x * y, min(0.5, y)),
}


def random_plant(rng):
    def pick(*options):
        return options[rng.integers(len(options))]

    time, rows, stages = 10 ** rng.uniform(-2, 4), [], {}
    for stage, count in (("x", pick(2, 3)), ("y", pick(1, 2))):
        need, is_graded = pick(*range(1, count + 1)), pick(True, False)
        stages[stage] = {"need": need, "standby": pick(0, 0.3, 1), "crews": pick(1, 2, 3)}
        stages[stage] |= {"start_failure": pick(0, 0.25), "common_cause": pick(0, 0.3)}
        for unit in range(count):
            capacity = pick(0.25, 0.5, 1.0, 1.0)
            for mode in range(pick(1, 2) if unit == 0 else 1):
                job = {"mode": f"m{mode}", "crew": pick("day", "day", "night"), "priority": pick(0, 0, 1, 2)}
                job |= {"capacity": capacity, "remaining": pick(0, 0, 0.5)} if is_graded else {}
                rows.append(
                    row(stage, f"u{unit}", time * rng.uniform(2, 8), time * rng.uniform(0.5, 2), **job)
                )
    return rows, stages, {"day": pick(1, 2), "night": 1}, pick(*FLOWS), 20 * time


@pytest.mark.parametrize("seed", seeds(8))
def test_a_random_plant_agrees_with_its_markov_chain(seed):
    rows, stages, crews, flow, horizon = random_plant(np.random.default_rng(seed))
    built = study(rows, horizon, stages=stages, crews=crews, flow=flow, histories=300)
    exact = Chain(rows, stages, crews, FLOWS[flow]).means(horizon)
    samples = histories(built, 8000, seed)
    # What no history met is too rare to compare.
    assert_means(
        samples, {name: x for name, x in exact.items() if np.ptp(samples[name]) or not np.ndim(samples[name])}
    )
    assert samples["crew_load"] == pytest.approx(samples["repair_time"] / horizon)
    result = built.evaluate()
    losses = [each["lost_production"] for each in result.tables.get("bad_actors", [])]
    assert sum(losses) == pytest.approx(result.metrics["lost_production"], rel=1e-9)


def test_common_cause_is_the_beta_factor_model():
    """A hot pair with quick repairs stops at the rate β λ, and each unit still fails at λ."""
    rows = [row(unit=name, mtbf=100, mttr=1e-6, standby=1, common_cause="10 %") for name in "ab"]
    assert_means(histories(study(rows), 4000), {"stops": 1.0, "failures": 20.0})


def test_a_spare_fails_to_start_as_often_as_stated():
    rows = [row(mttr=1e-6, start_failure=0.2), row(unit="b", mttr=1e-6)]
    assert_means(histories(study(rows), 4000), {"stops": 2.0, "failures": 12.0})


@pytest.mark.parametrize("outage", ["whole", "sojourn"])
@pytest.mark.parametrize("spare", [[], ["MAC2"]])
def test_the_air_separation_study_agrees_with_kronecker(outage, spare):
    values = {
        "decision.units.main_compressor": ["MAC1", *spare],
        "model.outage": outage,
        "decision.tank.LN2": 100,
    }
    computed = ramopt.load_example("air-separation", values)
    exact, written = computed.evaluate().metrics, computed.to_dict()
    written["model"]["use"] = "production-system"
    result = ramopt.load(written).simulate(runs=2000)
    assert set(exact) - set(result.metrics) == {"states", "mttf"}
    for name in set(exact) & set(result.metrics):
        low, high = result.intervals.get(name, [result.metrics[name]] * 2)
        assert abs(exact[name] - (low + high) / 2) <= 0.9 * (high - low), name


def test_the_intervals_cover_at_their_stated_rate():
    rows = [row(unit=name, crew="all", priority=0) for name in "ab"]
    rules = {"s": {"need": 1, "standby": 0.5, "crews": 2, "start_failure": 0.1, "common_cause": 0.1}}
    exact = Chain(rows, rules, {"all": 1}, lambda output: output).means(1000)
    built = study(rows, stages=rules, crews={"all": 1}, histories=200)
    found = [built.with_values({"seed": seed}).evaluate().intervals for seed in seeds(30)]
    for name, value in exact.items():
        covered = np.mean([each[name][0] <= value <= each[name][1] for each in found])
        assert abs(covered - 0.95) <= 3 * np.sqrt(0.95 * 0.05 / len(found)), name


@pytest.mark.skipif(not RAM_120.exists(), reason="the study is not in ../shared/studies")
@pytest.mark.parametrize(
    ("crews", "published", "error"), [(120, 0.98546, 8e-5), (2, 0.98418, 8e-5), (1, 0.96016, 2.2e-4)]
)
def test_ram_120(crews, published, error):
    result = ramopt.load(RAM_120, {"model.crews": crews, "model.histories": 500}).evaluate()
    low, high = result.intervals["production_availability"]
    assert abs(result.metrics["production_availability"] - published) <= 1.5 * np.hypot(
        (high - low) / 2, error
    )
