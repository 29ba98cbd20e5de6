"""Each metric against an independent method, relative to its own size."""

import math

import numpy as np
import pytest
from scipy import optimize, stats

import ramopt
from ramopt_plugins.degradation.failure import failure_probability
from ramopt_plugins.degradation.stretches import Stretch
from tests.plugins.degradation import references
from tests.plugins.degradation.plants import press, roll
from tests.support import CASES, refusal, seeds

TOLERANCE = 1e-3


def spread_out(rng, low, high, size=None):
    return np.exp(rng.uniform(math.log(low), math.log(high), size))


def headroom_for(chance, law, jobs):
    """One at which the jobs fail with about this chance."""
    means, sds = np.array(jobs).T
    if law == "wiener":
        return means.sum() + stats.norm.isf(chance / 2) * math.hypot(*sds)
    shapes, scales = (means / sds) ** 2, sds**2 / means
    matched = stats.gamma.isf(chance, means.sum() ** 2 / (sds @ sds), scale=sds @ sds / means.sum())
    alone = means.sum() - means + stats.gamma.isf(chance, shapes, scale=scales)
    return max(matched, *alone)


def draw(rng):
    """A law, jobs, a headroom and the reference: two jobs of any widths, or several of like widths."""
    law, unit = str(rng.choice(["wiener", "gamma"])), spread_out(rng, 1e-4, 1e4)
    if rng.random() < 0.5:
        means = unit * spread_out(rng, 0.01, 100, 2)
        sds = means * spread_out(rng, 1e-5 if law == "wiener" else 1e-3, 5, 2)
        pair = references.wiener_pair if law == "wiener" else references.gamma_pair
        reference = lambda headroom, jobs: pair(headroom, *jobs)  # noqa: E731
    elif law == "wiener":
        sds = unit * spread_out(rng, 1, 6, rng.integers(3, 9))
        means, reference = sds * spread_out(rng, 0.01, 100, len(sds)), references.wiener_backwards
    else:
        scales = unit * spread_out(rng, 1, 10, rng.integers(3, 9))
        shapes = spread_out(rng, 0.05, 50, len(scales))
        means, sds, reference = shapes * scales, np.sqrt(shapes) * scales, references.gamma_series
    jobs = list(zip(means.tolist(), sds.tolist(), strict=True))
    headroom = float(headroom_for(spread_out(rng, 1e-12, 0.5), law, jobs))
    return law, jobs, headroom, reference(headroom, jobs)


@pytest.mark.parametrize("seed", seeds(40))
def test_every_metric_of_a_random_schedule(seed):
    rng = np.random.default_rng(seed)
    law, jobs, headroom, chance = draw(rng)
    step, batch, count = spread_out(rng, 1 / 60, 1e4), spread_out(rng, 1e-6, 1e3), len(jobs)
    missing = batch * spread_out(rng, 1e-2, 1)
    # The jobs twice over, with a maintenance between.
    schedule = [
        {"unit": "u", "task": "t", "mode": str(at), "start": (first + at) * step, "batch": batch}
        for first in (0, count + 1)
        for at in range(count)
    ]
    schedule.append({"unit": "u", "task": "maintenance", "start": count * step})
    model = {
        "use": "degrading-network",
        "wear": law,
        "step": step,
        "period": (2 * count + 1) * step,
        "materials": {"feed": {"initial": math.inf}, "product": {}},
        "tasks": {"t": {"inputs": {"feed": 1}, "outputs": {"product": 1}}},
        "units": {"u": {"batch_max": 1e3, "wear_limit": headroom, "maintenance_time": step}},
        "operations": [
            {"task": "t", "unit": "u", "mode": str(at), "duration": step, "wear_mean": mean, "wear_sd": sd}
            for at, (mean, sd) in enumerate(jobs)
        ],
        "demand": [{"product": 2 * count * batch + missing}],
    }
    planned = sum(mean for mean, _ in jobs)
    if planned > headroom:  # a schedule may not plan for this, but its wear can still be judged
        assert failure_probability([Stretch(headroom, tuple(jobs))], law) == pytest.approx(
            chance, rel=TOLERANCE
        )
        return
    metrics = ramopt.load({"model": model, "decision": {"schedule": schedule}}).evaluate().metrics
    expected = {"failure_probability.u": chance * (2 - chance), "final_wear.u": planned / headroom}
    expected |= {"maintenances.u": 1, "stock.product": 0, "shortfall": missing, "overflow": 0}
    assert metrics == pytest.approx(expected, rel=TOLERANCE, abs=0)


def test_narrow_gamma_jobs_add_up():
    result = ramopt.load(CASES / "narrow-gamma.toml").evaluate()
    assert result.metrics["failure_probability.u"] == pytest.approx(0.239713, abs=1e-6)


@pytest.mark.parametrize("deviations", [0.5, 3, 7])
@pytest.mark.parametrize("sd", [1e-2, 1e-5, 1e-8])
def test_hundreds_of_narrow_jobs_of_two_kinds(sd, deviations):
    """They are so narrow that both laws are normal, but for the skew of the gamma law."""
    jobs = ((1, sd / 100), (2, sd / 30)) * 100
    headroom = 300 + deviations * math.hypot(*(each for _, each in jobs))
    for law in ("wiener", "gamma"):
        found = failure_probability([Stretch(headroom, jobs)], law)
        assert found == pytest.approx(stats.norm.sf(deviations), rel=TOLERANCE + 0.3 * sd, abs=0)


@pytest.mark.parametrize("chance", [0.5, 1e-4, 1e-12])
@pytest.mark.parametrize("job", [(0.01, 1), (1, 1), (30, 1)])
def test_errors_do_not_pile_up_over_many_wiener_jobs(job, chance):
    """The jobs differ too little to matter, but enough not to be joined."""
    mean, sd = job
    jobs = ((mean, sd), (mean * (1 + 1e-9), sd)) * 150
    headroom = optimize.brentq(lambda h: references.touch(h, 300 * mean, 300**0.5) / chance - 1, 1, 1e5)
    assert failure_probability([Stretch(headroom, jobs)], "wiener") == pytest.approx(
        chance, rel=TOLERANCE, abs=0
    )


def test_wear_with_no_spread_between_two_jobs():
    """It fails whatever it takes past the limit, as would a job of the least spread."""
    chances = [
        failure_probability([Stretch(30, ((5, 2), (10, sd), (0, 3)))], "wiener") for sd in (0, 1e-9, 1e-4)
    ]
    later = references._integral(
        lambda x: references.surviving(30, x, 5, 2) * references.touch(max(x - 10, 0), 0, 3), [0, 10, 20, 45]
    )
    assert chances == pytest.approx([later] * 3, rel=1e-4)


def test_a_huge_unit_hides_no_small_amount():
    units = {"press": {"batch_max": 1e9, "wear_limit": 100, "maintenance_time": 6}}
    metrics = press([roll(0, 60)], {"units": units}).evaluate().metrics
    assert (metrics["shortfall"], metrics["stock.plate"], metrics["overflow"]) == (30, 30, 80)
    assert "but the stock is 1000" in refusal(press([roll(0, 1500)], {"units": units}).evaluate)
