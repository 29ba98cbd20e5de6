"""Wear that is read with an error."""

import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import multivariate_normal

from ramopt_plugins.degradation import fit_wear
from tests.plugins.degradation.logs import log_of, noisy_log
from tests.support import CASES, refusal, seeds

NOISY = CASES / "noisy-sensor.csv"
MODES = {"fast": (2.0, 1.0), "slow": (0.5, 0.4)}  # per hour: the mean and the standard deviation


def plant_log(seed, readings=60):
    """Two units with changes of mode, maintenances and lost readings."""
    rng, rows = np.random.default_rng(seed), []
    for unit in "AB":
        time = wear = 0.0
        for _ in range(readings):
            mode, span, maintained = str(rng.choice(list(MODES))), rng.uniform(0.2, 5), rng.random() < 0.05
            mean, sd = MODES[mode]
            time, wear = time + span, wear * (not maintained) + rng.normal(mean * span, sd * span**0.5)
            signal = None if rng.random() < 0.1 else wear + rng.normal(0, 0.8)
            rows.append(
                {"unit": unit, "time": time, "signal": signal, "mode": mode, "maintenance": maintained}
            )
    return rows


def dense_deviance(log):
    """−2 log likelihood as a function of both drifts, both sds and the noise, from the full covariance."""
    differences, hours, last = [], [], None
    for at, row in enumerate(log):
        if row["signal"] is None:
            continue
        since = [] if last is None or log[last]["unit"] != row["unit"] else log[last + 1 : at + 1]
        if since and all(each["mode"] == row["mode"] and not each["maintenance"] for each in since):
            differences.append(np.eye(len(log))[at] - np.eye(len(log))[last])
            hours.append([(row["time"] - log[last]["time"]) * (row["mode"] == mode) for mode in MODES])
        last = at
    differences, hours = np.array(differences), np.array(hours)
    rises = differences @ [row["signal"] or 0 for row in log]

    def deviance(x):
        covariance = np.diag(hours @ x[2:4] ** 2) + x[4] ** 2 * differences @ differences.T
        return -2 * multivariate_normal.logpdf(rises, hours @ x[:2], covariance)

    return deviance


@pytest.mark.parametrize("noise", ["on", 0.8])
def test_the_fit_is_the_peak_of_a_dense_normal_likelihood(noise):
    for seed in seeds(2):
        log = plant_log(seed, 30)
        fit, deviance = fit_wear(log, noise=noise), dense_deviance(log)
        found = [row[key] for key in ("drift", "wiener_sd") for row in fit.rows] + [fit.rows[0]["noise_sd"]]
        parameters = 5 if noise == "on" and found[-1] else 4
        assert fit.aic["wiener"] == pytest.approx(deviance(np.array(found)) + 2 * parameters, rel=1e-10)
        bounds = [(None, None)] * 4 + [(1e-3, None) if noise == "on" else (noise, noise)]
        best = minimize(deviance, [2, 0.5, 1, 0.4, 0.8], bounds=bounds)
        assert deviance(np.array(found)) <= best.fun + 1e-6


def test_a_noisy_sensor_gives_the_likeliest_wear_with_no_flag(cli):
    with pytest.warns(UserWarning, match="sensor noise of about 0.51"):
        ran = cli("fit-wear", NOISY, "--duration", "100", "--json").json
    (row,), (operation,) = ran["fits"], ran["operations"]
    assert (operation["wear_sd"], row["noise_sd"]) == pytest.approx((0.39, 0.51), abs=0.005)
    assert 0.25 < row["wiener_sd_low"] < 0.5 < row["wiener_sd_high"] < 0.6  # the log was made with 0.5
    assert row["noise_p_value"] < 1e-100


def test_noise_can_be_turned_off(cli):
    with pytest.warns(UserWarning, match="sensor noise of about 0.51 is being taken for wear"):
        ran = cli("fit-wear", NOISY, "--duration", "100", "--noise", "off", "--json")
    assert ran.json["operations"][0]["wear_sd"] == pytest.approx(7.31196)


def test_a_known_noise_is_used_and_checked(cli):
    assert "allows for a measurement error" in cli("fit-wear", NOISY, "--noise", "0.5").out
    assert fit_wear(NOISY, noise=0.5).rows[0]["noise_sd"] == 0.5
    assert "does not suit the readings, which show about 0.51" in fit_wear(NOISY, noise=0.2).warnings[0]


@pytest.mark.parametrize("noise", ["loud", -1, "nan", "inf", 1e200])
def test_a_noise_that_makes_no_sense_is_refused(noise):
    assert "is not auto, on, off or a number" in refusal(lambda: fit_wear(NOISY, noise=noise))


def test_gamma_wear_under_noise_has_the_same_moments_and_no_aic(cli):
    with pytest.warns(UserWarning, match="Whether the wear is gamma is not tested"):
        ran = cli("fit-wear", NOISY, "--duration", "100", "--law", "gamma", "--noise", "on", "--json").json
    assert ran["aic"]["gamma"] is None
    assert ran["operations"][0]["wear_sd"] == pytest.approx(0.39, abs=0.005)


@pytest.mark.parametrize("law", ["wiener", "gamma"])
def test_wear_comes_back_from_under_five_times_its_noise(law):
    rows = [fit_wear(noisy_log(seed, law=law)).rows[0] for seed in seeds(5)]
    assert np.median([abs(row["wiener_sd"] - 1) for row in rows]) < 0.15
    assert np.median([row["noise_sd"] for row in rows]) == pytest.approx(5, rel=0.03)


@pytest.mark.slow
def test_the_interval_covers():
    rows = [fit_wear(noisy_log(seed, 300, noise=2)).rows[0] for seed in seeds(100)]
    assert 0.84 <= np.mean([row["wiener_sd_low"] <= 1 <= row["wiener_sd_high"] for row in rows]) <= 0.96


def test_modes_share_one_noise():
    fit = fit_wear(plant_log(0, 1500))
    for row in fit.rows:
        found = (row["drift"], row["wiener_sd"], row["noise_sd"])
        assert found == pytest.approx((*MODES[row["mode"]], 0.8), rel=0.1)


def test_each_unit_has_its_own_noise_if_fitted_alone():
    noisy, clean = noisy_log(0, 300, noise=2), noisy_log(1, 300, noise=0, unit="b")
    rows = fit_wear(noisy + clean, by_unit=True).rows
    assert rows == [*fit_wear(noisy).rows, *fit_wear(clean).rows]
    assert [row["noise_sd"] for row in rows] == [pytest.approx(2, rel=0.15), 0]


def test_short_logs_show_their_noise_together():
    log = [row for seed in range(12) for row in noisy_log(seed, 15, noise=1.5, unit=str(seed))]
    rows = fit_wear(log, by_unit=True).rows
    assert np.median([row["noise_p_value"] for row in rows]) > 0.005
    assert np.median([row["noise_sd"] for row in rows]) == pytest.approx(1.5, rel=0.25)


def test_noise_shows_in_readings_that_come_in_close_pairs():
    rng = np.random.default_rng(0)
    spans = np.tile([700, 0.02], 60)
    signals = rng.normal(spans, np.sqrt(spans)).cumsum() + rng.normal(0, 2, len(spans))
    (row,) = fit_wear(log_of(spans.cumsum(), signals)).rows
    assert (row["wiener_sd"], row["noise_sd"]) == pytest.approx((1, 2), rel=0.2)


def test_wear_that_the_noise_hides_is_said_to_be_unknown():
    signals = np.arange(200) + np.random.default_rng(0).normal(0, 1, 200)
    fit = fit_wear(log_of(range(200), signals))
    assert fit.rows[0]["wiener_sd_low"] == 0 < fit.rows[0]["wiener_sd_high"] < 0.2
    assert "cannot be told from 0" in fit.warnings[1]
    assert fit.operations(1, "gamma") == [pytest.approx(row) for row in fit.operations(1, "wiener")]


def test_an_unmarked_maintenance_is_seen_through_noise():
    log = noisy_log(0, 400, noise=1)
    for row in log[200:]:
        row["signal"] = row["signal"] and row["signal"] - 200
    assert any("mark the lower reading" in warning for warning in fit_wear(log).warnings)


@pytest.mark.parametrize(("hours", "size"), [(1 / 60, 1e6), (87600, 1e-9)])
def test_the_fit_is_the_same_from_minutes_to_decades(hours, size):
    log = plant_log(0)
    scaled = [
        row | {"time": row["time"] * hours, "signal": row["signal"] and row["signal"] * size} for row in log
    ]
    factors = {"drift": size / hours, "noise_sd": size, "noise_p_value": 1}
    factors |= dict.fromkeys(["wiener_sd", "wiener_sd_low", "wiener_sd_high"], size / hours**0.5)
    for row, other in zip(fit_wear(log).rows, fit_wear(scaled).rows, strict=True):
        assert row["noise_sd"] > 0
        assert [other[key] / factor for key, factor in factors.items()] == pytest.approx(
            [row[key] for key in factors], rel=1e-4
        )
