"""Simulated sensor logs."""

import numpy as np


def log_of(times, signals, tasks=("",), unit="a"):
    pairs = enumerate(zip(times, signals, strict=True))
    return [{"unit": unit, "time": t, "signal": s, "task": tasks[at % len(tasks)]} for at, (t, s) in pairs]


def noisy_log(seed, readings=2000, *, noise=5.0, law="wiener", unit="a"):
    """Wear with a mean and an sd of 1 in the usual step of 1 h, with outages and lost values."""
    rng = np.random.default_rng(seed)
    spans = rng.uniform(0.2, 1.8, readings) + (rng.random(readings) < 0.005) * rng.uniform(10, 50, readings)
    rises = rng.normal(spans, np.sqrt(spans)) if law == "wiener" else rng.gamma(spans)
    signals = rises.cumsum() + rng.normal(0, noise, readings)
    return log_of(spans.cumsum(), np.where(rng.random(readings) < 0.05, None, signals), unit=unit)


def clean_log(seed):
    rng = np.random.default_rng(seed)
    spans = np.exp(rng.normal(0, rng.choice([0, 0.5, 2]), rng.choice([10, 30, 150])))
    shape = 10 ** rng.uniform(-1, 1.5)
    rises = rng.gamma(shape * spans) if seed % 2 else rng.normal(shape * spans, np.sqrt(spans))
    return log_of(spans.cumsum(), rises.cumsum(), ["ab", "a"][seed % 3 > 0])
