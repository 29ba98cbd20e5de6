"""Fitting wear under sensor noise.

Simulated logs with uneven steps, outages and 5 % of the readings lost. The noise is five times the wear's
standard deviation in a usual step. Clean logs have 10 to 150 readings of Wiener or gamma wear.
"""

import numpy as np

from ramopt_plugins.degradation import fit_wear
from tests.benchmarks.measuring import Figure, seconds
from tests.plugins.degradation.logs import clean_log, noisy_log


def figures():
    for law, readings in [("wiener", 2000), ("gamma", 2000), ("wiener", 100)]:
        rows = [fit_wear(noisy_log(seed, readings, law=law)).rows[0] for seed in range(200)]
        error = np.median([abs(row["wiener_sd"] - 1) for row in rows])
        covered = np.mean([row["wiener_sd_low"] <= 1 <= row["wiener_sd_high"] for row in rows])
        case = f"{readings:,} readings of {law} wear, 200 seeds"
        target = ("under 15 %", error < 0.15) if readings == 2000 else ()
        yield Figure(f"Median error of `wear_sd`, {case}", f"{100 * error:.1f} %", *target)
        yield Figure("Its 90 % interval covers", f"{100 * covered:.1f} %")
    alarms = np.mean([fit_wear(clean_log(seed)).rows[0]["noise_sd"] > 0 for seed in range(2000)])
    yield Figure("Noise fitted to 2,000 clean logs", f"{100 * alarms:.2f} %", "under 1 %", alarms < 0.01)
    short, long = (
        seconds(lambda log=log: fit_wear(log)) for log in (noisy_log(0, 5000), noisy_log(0, 50000))
    )
    yield Figure("50,000 readings against 5,000", f"{long / short:.1f} × the time, {long:.1f} s")
