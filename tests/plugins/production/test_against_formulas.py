"""Lives, repairs, spare parts, planned work and tanks, each against a closed form."""

import math

import numpy as np
import pytest
from scipy import integrate, stats

from tests.plugins.production.plants import assert_means, histories, row, study
from tests.support import refusal, seeds

NEVER = {"mtbf": math.inf, "mttr": None}


def law(name, **values):
    return {"mtbf": None, "life": {"law": name, **values}}


@pytest.mark.parametrize(
    ("life", "exact"),
    [
        ({"shape": 2.5}, stats.weibull_min(2.5, scale=100 / math.gamma(1.4))),
        ({"shape": 0.5}, stats.weibull_min(0.5, scale=50)),
        (law("weibull", scale=60, shape=2, location=30), stats.weibull_min(2, 30, 60)),
        (law("exponential", rate=0.02), stats.expon(scale=50)),
        (law("gamma", shape=3, scale=30), stats.gamma(3, scale=30)),
        (law("lognormal", median=70, sigma=1), stats.lognorm(1, scale=70)),
        (law("normal", mean=40, sd=50), stats.truncnorm(-0.8, np.inf, 40, 50)),
        (law("uniform", low=20, high=150), stats.uniform(20, 130)),
    ],
)
def test_the_first_life_and_minimal_repairs_follow_the_law(life, exact):
    once = histories(study([row(**life, mttr=1e3, repair_sigma=0)], 120), 20_000)
    assert_means(once, {"failures": exact.cdf(120), "downtime": integrate.quad(exact.cdf, 0, 120)[0]})
    minimal = histories(study([row(**life, mttr=1e-9, restores=0)], 60, failure_rate_scale=2), 20_000)
    assert_means(minimal, {"failures": -exact.logsf(120)})


def test_a_partial_repair_takes_its_share_of_the_age():
    """A life of 100 exactly: after the first, each lasts the 25 that a repair gives back."""
    rows = [row(**law("constant", value=100), mttr=5, repair_sigma=0, restores="25 %")]
    assert_means(histories(study(rows, 400 - 1), 2), {"failures": 10, "downtime": 50})


def test_a_unit_older_than_its_law_allows_is_refused():
    rows = [row(**law("constant", value=100), restores=0)]
    assert "older than its law allows" in refusal(study(rows).evaluate)


def test_a_repair_renews_only_its_own_mode():
    rows = [row(mode=f"m{life}", **law("constant", value=life), mttr=1e-6) for life in (70, 300)]
    assert_means(histories(study(rows), 2), {"failures": 14 + 3})


@pytest.mark.parametrize("sigma", [None, 0, 0.8])
def test_repair_times_have_their_mean_and_their_tail(sigma):
    tank = {"t": {"draw": 1, "sizes": [2 + 15], "costs": [0]}}
    built = study([row(mttr=5, repair_sigma=sigma, delay=2)], 1e5, tanks=tank, repair_time_scale=2)
    repair = stats.lognorm(sigma, scale=10 * math.exp(-(sigma**2) / 2)) if sigma else stats.expon(scale=10)
    cycles, longer = 1e5 / 112, 0 if sigma == 0 else repair.sf(15)
    exact = {"downtime": 12 * cycles, "repair_time": 10 * cycles, "outages.t": longer * cycles}
    assert_means(histories(built, 100), exact, bias=2e-4)


@pytest.mark.parametrize("stock", [0, 1, 3])
def test_a_lone_unit_waits_for_parts_as_in_erlangs_loss_formula(stock):
    """With quick repairs it stands just while stock + 1 orders are out, and then orders no more."""
    parts = {"p": {"cost": 7, "lead_time": 150, "most": 3}}
    built = study([row(mttr=1e-9, part="p")], 3e5, {"stock.p": stock}, parts=parts)
    blocked = stats.poisson.pmf(stock + 1, 1.5) / stats.poisson.cdf(stock + 1, 1.5)
    exact = {"unavailability": blocked, "waiting_for_parts": 3e5 * blocked, "stock_cost": 7 * stock}
    assert_means(histories(built, 60), exact, bias=1e-3)


def test_stock_outs_follow_palms_theorem():
    """A stage with spares to spare uses parts at a steady rate, so the orders that are out are Poisson."""
    rows = [row(unit=f"u{number}", mttr=1, part="p") for number in range(14)]
    parts = {"p": {"cost": 1, "lead_time": 150, "most": 2}}
    result = study(rows, 2e5, parts=parts, histories=100).evaluate()
    (found,) = result.tables["stock_outs"]
    assert found["stock_outs"] / found["uses"] == pytest.approx(stats.poisson.sf(1, 1.5), rel=0.015)
    backorders = sum((out - 2) * stats.poisson.pmf(out, 1.5) for out in range(3, 40))
    assert result.metrics["waiting_for_parts"] / 2e5 == pytest.approx(backorders, rel=0.03)
    assert found["mean_wait"] * found["stock_outs"] == pytest.approx(
        result.metrics["waiting_for_parts"], rel=2e-3
    )


@pytest.mark.parametrize("seed", seeds(4))
def test_preventive_work_is_age_replacement(seed):
    rng = np.random.default_rng(seed)
    mtbf, shape = 10 ** rng.uniform(-1, 5), rng.uniform(1, 4)
    interval, repair, overhaul = mtbf * rng.uniform([0.3, 0.05, 0], [1.5, 0.3, 0.05])
    life = stats.weibull_min(shape, scale=mtbf / math.gamma(1 + 1 / shape))
    stopped = life.cdf(interval) * repair + life.sf(interval) * overhaul
    cycles = 2000 * mtbf / (integrate.quad(life.sf, 0, interval)[0] + stopped)
    rows = [row(mtbf=mtbf, mttr=repair, shape=shape, preventive_interval=interval, preventive_time=overhaul)]
    exact = {"failures": life.cdf(interval), "preventive_jobs": life.sf(interval), "downtime": stopped}
    samples = histories(study(rows, 2000 * mtbf), 40, seed)
    assert_means(samples, {name: cycles * each for name, each in exact.items()}, bias=5e-4)


@pytest.mark.parametrize(
    ("rules", "downtime", "jobs"),
    [({}, 90, 18), ({"preventive_waits": True}, 0, 18), ({"crews": 1}, 0, 18), ({"standby": 0}, 0, 9)],
)
def test_preventive_work_on_a_hot_pair(rules, downtime, jobs):
    rules = {"standby": 1, "preventive_interval": 100, "preventive_time": 10} | rules
    built = study([row(unit=name, **NEVER) for name in "ab"], 1005, stages={"s": rules})
    assert_means(histories(built, 2), {"downtime": downtime, "preventive_jobs": jobs})


def test_waiting_preventive_work_takes_the_chance_of_a_shutdown():
    rows = [row(**NEVER, preventive_interval=100, preventive_time=10, preventive_waits=True)]
    built = study(rows, shutdowns=[{"interval": 300, "duration": 20}])
    assert_means(histories(built, 2), {"downtime": 60, "preventive_jobs": 3, "crew_load": 0.03})


@pytest.mark.parametrize("renews", [True, False])
def test_a_shutdown_stops_ageing_and_may_renew(renews):
    rows = [row(shape=2, mtbf=100 * math.gamma(1.5), mttr=1e-9, restores=0)]
    built = study(rows, shutdowns=[{"first": 200, "interval": 250, "duration": 50, "renews": renews}])
    assert_means(histories(built, 4000), {"failures": 4 * 2**2 if renews else 8**2, "downtime": 200})


def test_shutdowns_of_some_stages_overlap_and_take_the_blame():
    rows = [row(name, capacity=share, **NEVER) for name, share in (("a", "60 %"), ("b", "30 %"))]
    shutdowns = [
        {"name": "one", "first": 0, "duration": 100, "stages": ["a"]},
        {"first": 50, "duration": 100},
    ]
    result = study(rows, flow="a + b", shutdowns=shutdowns, histories=2).evaluate()
    losses = {each["mode"] or each["cause"]: each["lost_production"] for each in result.tables["bad_actors"]}
    assert losses == pytest.approx({"capacity": 100, "one": 30 + 15, "shutdown 2": 15 + 15 + 45})
    steps = [(each["time"], each["production"]) for each in result.tables["timeline"]]
    assert np.allclose(steps, [(0, 0.3), (50, 0), (150, 0.9), (1000, 0.9)])
    assert any("only 90 % of the demand" in warning for warning in result.warnings)


@pytest.mark.parametrize(("remaining", "refill"), [(0, 0.3), (0.5, 0.2), (0.25, 5)])
def test_a_tank_follows_the_fluid_model(remaining, refill):
    """The shortfall has a density that falls exponentially, and a chance each of being full and dry."""
    failure, repair, size, drain = 1 / 100, 1 / 10, 20, 2 * (1 - remaining)
    decay = repair / drain - failure / refill
    full, dry = drain / failure, drain * math.exp(-decay * size) / repair
    dry /= full + dry + (1 + drain / refill) * -math.expm1(-decay * size) / decay
    tanks = {"t": {"draw": 2, "sizes": [size], "costs": [0], "refill": refill}}
    samples = histories(study([row(remaining=remaining)], 2e5, tanks=tanks), 100)
    samples["missed"] = 1 - samples["delivered.t"]
    assert_means(samples, {"missed": dry * (1 - remaining), "outages.t": 2e5 * dry * repair}, bias=1e-3)
