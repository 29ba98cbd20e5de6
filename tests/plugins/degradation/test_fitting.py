import numpy as np
import pandas as pd
import pytest

import ramopt
from ramopt_plugins.degradation import Operation, fit_wear
from tests.support import REFERENCE, refusal

TRUTH = {"slow": (0.5, 0.4), "fast": (2.0, 1.1)}  # per hour: the mean and the standard deviation


def sensor_log(law, readings=3000):
    rng, rows = np.random.default_rng(0), []
    for unit in "AB":
        time = signal = 0.0
        for _ in range(readings):
            mode, span, maintained = (
                str(rng.choice(list(TRUTH))),
                rng.uniform(0.5, 6),
                bool(rng.random() < 0.05),
            )
            mean, sd = TRUTH[mode]
            rise = (
                rng.normal(mean * span, sd * span**0.5)
                if law == "wiener"
                else rng.gamma(span * (mean / sd) ** 2, sd**2 / mean)
            )
            time, signal = time + span, (0 if maintained else signal) + rise
            rows.append(
                {
                    "unit": unit,
                    "time": time,
                    "signal": signal,
                    "task": "mix",
                    "mode": mode,
                    "maintenance": maintained,
                }
            )
    return rows


@pytest.mark.parametrize("law", ["wiener", "gamma"])
def test_known_parameters_come_back(law):
    fit = fit_wear(sensor_log(law)[::-1])
    assert fit.law == law
    for row in fit.operations(4):
        mean, sd = TRUTH[row["mode"]]
        assert (row["wear_mean"], row["wear_sd"]) == pytest.approx((4 * mean, 2 * sd), rel=0.04)


@pytest.mark.reference
def test_the_lasers(cli):
    (fit,) = cli("fit-wear", REFERENCE / "gaas-laser.csv", "--json").json["fits"]
    figures = [fit[name] for name in ("drift", "wiener_sd", "gamma_shape", "gamma_scale")]
    assert figures == pytest.approx([2.03791, 0.400334, 28.7836, 0.070801], rel=5e-6)


def test_the_command_writes_what_operations_takes(cli, write):
    rows = [
        f"{r['unit']},{r['time']},{r['signal']},{r['mode']},{'x' * r['maintenance']}"
        for r in sensor_log("wiener", 50)
    ]
    write("log.csv", "\n".join(["unit,time (h),signal,mode,maintenance", *rows]))
    write("old.csv", "task,unit,mode,duration (d),wear_mean\nmix,A,fast,1,0\n")
    ran = cli("fit-wear", "log.csv", "--operations", "old.csv", "--out", "new.csv")
    assert "By AIC the better law is" in ran.out
    (operation,) = ramopt.read_table("new.csv", Operation)
    assert (operation.task, operation.duration, operation.wear_mean) == (
        "mix",
        24,
        pytest.approx(48, rel=0.15),
    )
    assert "File exists" in cli("fit-wear", "log.csv", "--out", "new.csv").err


def test_too_few_readings_are_refused():
    assert "a fit needs 3" in refusal(fit_wear, sensor_log("wiener", 2))


@pytest.mark.parametrize(
    ("signals", "doubt"),
    [
        ([0, 2, 3.5, 6, 0.5, 2.4, 4.6], "falls from 6 to 0.5"),
        ([9, 7, 5.5, 3, 1.2], "falls on average"),
        ([0, 2, 1.5, 4, 7, 7.5, 10], None),
    ],
)
def test_an_unmarked_maintenance_or_a_falling_signal_gets_a_warning(signals, doubt):
    fit = fit_wear([{"unit": "a", "time": time, "signal": signal} for time, signal in enumerate(signals)])
    assert [doubt in each for each in fit.warnings] == ([True] if doubt else [])


def test_the_users_own_columns_are_read(cli, tmp_path):
    log = [row for row in sensor_log("wiener", 40) if row["unit"] == "A"]
    rows = [
        f"Młyn,{sensor},{r['time']},{r['signal'] * factor},{r['mode']},{'x' * r['maintenance']}"
        for r in log
        for sensor, factor in [("bearing", 1), ("motor", 7)]
    ]
    text = "\n".join(["Maszyna,Sensor,Godziny,Zużycie,Tryb,Remont", *rows, "Młyn,bearing,999,#ERR,slow,"])
    (tmp_path / "own.csv").write_text(text, encoding="cp1250")
    columns = {
        "unit": "Maszyna",
        "time": "Godziny",
        "signal": "Zużycie",
        "mode": "Tryb",
        "maintenance": "Remont",
    }
    flags = [f"--column={key}={header}" for key, header in columns.items()]
    flags += ["--where=Sensor=bearing", "--encoding=cp1250", "--duration=1", "--json"]
    assert "row 82" in cli("fit-wear", tmp_path / "own.csv", *flags).err
    with pytest.warns(UserWarning, match="row 82"):
        fits = cli("fit-wear", tmp_path / "own.csv", *flags, "--skip-damaged").json["fits"]
    assert fits == [row | {"task": "", "units": ["Młyn"]} for row in fit_wear(log).rows]


def test_a_frame_is_read_by_its_own_columns_and_a_filter_on_the_mode_is_doubted():
    log = sensor_log("wiener", 40)
    frame = pd.DataFrame(log).rename(columns={"signal": "Vibration", "mode": "Speed"})
    source = {"file": frame, "columns": {"signal": "Vibration", "mode": "Speed"}}
    assert fit_wear(source) == fit_wear(log)
    assert (
        'The filter on "Speed" may drop rows' in fit_wear(source | {"where": {"Speed": "fast"}}).warnings[0]
    )
