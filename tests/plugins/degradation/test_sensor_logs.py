"""Logs as sensors give them: noisy, rounded, and with gaps."""

import numpy as np
import pytest

from ramopt_plugins.degradation import fit_wear
from tests.plugins.degradation.logs import clean_log, log_of
from tests.support import CASES, refusal, seeds


def speaks_of_noise(log):
    return any("sensor noise" in warning for warning in fit_wear(log).warnings)


@pytest.mark.parametrize("tasks", [("",), ("mix", "heat")])
def test_noise_is_found_at_uneven_times_and_between_tasks(tasks):
    rng = np.random.default_rng(0)
    spans = rng.uniform(0.2, 3, 200)
    signals = rng.normal(spans, 0.3 * np.sqrt(spans)).cumsum() + rng.normal(0, 0.5, 200)
    assert speaks_of_noise(log_of(spans.cumsum(), signals, tasks))


def test_clean_logs_seldom_get_that_warning():
    alarms = [speaks_of_noise(clean_log(seed)) for seed in seeds(100)]
    assert np.mean(alarms) <= 0.01


def test_a_rounded_log_is_fitted_as_gamma_wear(cli):
    with pytest.warns(UserWarning, match="rounded to 0.01"):
        ran = cli("fit-wear", CASES / "rounded-sensor.csv", "--law", "gamma", "--duration", "100", "--json")
    assert ran.json["operations"][0]["wear_mean"] == pytest.approx(9.652)


@pytest.mark.parametrize(("shape", "step"), [(0.1, 0.01), (0.5, 0.25), (2, 1), (5, 10), (1, 1 / 3)])
def test_known_gamma_wear_comes_back_from_rounded_readings(shape, step):
    rng = np.random.default_rng(1)
    spans = rng.choice([0.5, 1, 2], 4000)
    fit = fit_wear(log_of(spans.cumsum(), np.round(rng.gamma(shape * spans).cumsum() / step) * step))
    (row,) = fit.operations(1, "gamma")
    assert (row["wear_mean"], row["wear_sd"]) == pytest.approx((shape, shape**0.5), rel=0.1)
    assert not any("But" in warning for warning in fit.warnings)


@pytest.mark.parametrize(("drift", "step"), [(3, 1), (0.3, 3), (3, 3), (0.3, 6), (3, 6)])
def test_rounding_is_not_taken_for_wiener_wear(drift, step):
    signals = np.random.default_rng(0).normal(drift, 1, 2000).cumsum()
    log = log_of(range(2000), np.round(signals / step) * step)
    fit = fit_wear(log)
    assert fit.rows[0]["wiener_sd"] == pytest.approx(1, rel=0.15)
    assert fit.operations(1)[0]["wear_sd"] == pytest.approx(1, rel=0.15)
    assert fit.rows[0]["noise_sd"] == pytest.approx(step / 12**0.5)
    assert f"rounded to {step}, which is coarse" in fit.warnings[0]
    assert "is being taken for" in fit_wear(log, noise="off").warnings[-1]


def test_a_step_that_hides_the_scatter_is_doubted():
    signals = np.random.default_rng(0).normal(3, 1, 300).cumsum()
    fit = fit_wear(log_of(range(300), np.round(signals / 30) * 30))
    assert any("Give a finer or a longer log" in warning for warning in fit.warnings)


def test_a_count_of_shocks_is_not_taken_for_rounding():
    counts = np.random.default_rng(0).poisson(0.3, 3000).cumsum()
    (row,) = fit_wear(log_of(range(3000), counts.astype(float))).rows
    assert row["wiener_sd"] == pytest.approx(0.3**0.5, rel=0.07)


def test_ties_that_rounding_cannot_explain_are_doubted():
    rises = np.random.default_rng(0).gamma(20, size=300) * (np.arange(300) % 5 > 0)
    fit = fit_wear(log_of(range(300), rises.cumsum().round(2)))
    assert "the fit is doubtful" in fit.warnings[0]


def test_a_gap_is_one_longer_increment(tmp_path):
    lines = (CASES / "missing-reading.csv").read_text().splitlines()
    (tmp_path / "without.csv").write_text("\n".join(line for line in lines if not line.endswith(",")))
    fit = fit_wear(CASES / "missing-reading.csv")
    assert fit.rows == fit_wear(tmp_path / "without.csv").rows
    assert "missing in 1 of 201 rows" in fit.warnings[0]


@pytest.mark.parametrize("event", [{"maintenance": True}, {"task": "grind"}, {"mode": "fast"}])
def test_a_gap_that_holds_an_event_is_left_out(event):
    log = log_of(range(8), [0, 1, 2.5, 3, None, 50, 51.2, 52])
    log[4] |= event
    fit = fit_wear(log)
    assert [(row["increments"], row["drift"]) for row in fit.rows] == [(5, pytest.approx(1))]
    assert "Gaps left out" in fit.warnings[0]


def test_a_log_with_no_signal_is_refused():
    assert "no row of the log has a signal" in refusal(fit_wear, log_of(range(5), [None] * 5))
