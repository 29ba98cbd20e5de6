"""Fitting lives.

100,000 Weibull lives with censoring and late entry. The peers take arrays and give Wald intervals on the two
parameters; ramopt takes a DataFrame, and gives likelihood-ratio intervals on those and on the mean.
Times are CPU times. ReLife is not in the extra `benchmarks`; it is measured where it is installed.
"""

import importlib.util
import tempfile
import time
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from ramopt_plugins.lives import fit_life
from tests.benchmarks.measuring import Figure, python

LIVES = 100_000


def figures():
    frame = _lives()
    (fit,), own = _timed(lambda: fit_life(frame, law="weibull").rows)
    yield Figure("Weibull with its intervals", f"{own:.3f} s")
    for name, peer in (("SurPyval", _surpyval), ("ReLife", _relife)):
        if not importlib.util.find_spec(name.lower()):
            yield Figure(f"Against {name}", "not installed")
            continue
        shape, theirs = _timed(lambda peer=peer: peer(frame))
        assert abs(shape / fit["parameters"]["shape"] - 1) < 1e-3
        measured = f"{own / theirs:.2f} × its {theirs:.3f} s"
        yield Figure(f"Against {name}", measured, "at most 1 ×", own <= theirs)
    yield Figure("All four laws with their intervals", f"{_timed(lambda: fit_life(frame))[1]:.2f} s")
    with tempfile.TemporaryDirectory() as folder:
        frame.to_csv(file := Path(folder) / "lives.csv", index=False)
        whole = python("-m", "ramopt", "fit-life", file, "--json")
        yield Figure("The whole command on a CSV file, by the clock", f"{whole.seconds:.1f} s")
        short, long = (_log_seconds(Path(folder) / "log.csv", rows) for rows in (10_000, 100_000))
    measured = f"{long / short:.1f} × ({short:.2f} s and {long:.2f} s)"
    yield Figure("A log of 100,000 orders, against 10,000", measured, "at most 12 ×", long <= 12 * short)


def _timed(call, repeats=3):
    timings = []
    for _ in range(repeats):
        started = time.process_time()
        with warnings.catch_warnings(action="ignore"):
            answer = call()
        timings.append(time.process_time() - started)
    return answer, min(timings)


def _lives():
    rng, size = np.random.default_rng(0), 2 * LIVES
    lives, entry = 100 * rng.weibull(2, size), rng.uniform(0, 80, size)
    ends = entry + rng.uniform(0, 100, size)
    frame = pd.DataFrame({"time": np.minimum(lives, ends), "event": lives < ends, "entry": entry})
    return frame[lives > entry].head(LIVES)


def _arrays(frame):
    return (frame[key].to_numpy() for key in ("time", "event", "entry"))


def _surpyval(frame):
    import surpyval

    ages, failed, entry = _arrays(frame)
    model = surpyval.Weibull.fit(x=ages, c=1 - failed, tl=entry)
    for name in ("alpha", "beta"):
        model.param_cb(name, alpha_ci=0.1)
    return model.params[1]


def _relife(frame):
    from relife.lifetime_models import Weibull

    ages, failed, entry = _arrays(frame)
    model = Weibull().fit(ages, event=failed, entry=entry)
    assert model.fitting_results.covariance_matrix is not None
    return model.get_params()[0]


def _log_seconds(file, rows, units=50):
    rng, each = np.random.default_rng(0), rows // units
    hours = (100 * rng.weibull(1.5, (units, each))).cumsum(axis=1).ravel()
    dates = pd.Timestamp("1990-01-01") + pd.to_timedelta(hours, "h").round("s")
    names = np.repeat([f"U{unit}" for unit in range(units)], each)
    pd.DataFrame({"unit": names, "date": dates, "kind": "repair"}).to_csv(file, index=False)
    return _timed(lambda: fit_life(file, law="weibull", log_options={"failure": "repair"}))[1]
