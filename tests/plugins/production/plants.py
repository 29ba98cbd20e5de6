"""Small studies, and the comparison of their histories with exact values."""

import numpy as np

import ramopt
from tests.support import ROOT

RAM_120 = ROOT.parent / "shared" / "studies" / "ram-120" / "study.toml"


def row(stage="s", unit="a", mtbf=100, mttr=10, **more):
    return {"stage": stage, "unit": unit, "cost": 1, "mtbf": mtbf, "mttr": mttr, **more}


def study(equipment, horizon=1000, decision=None, sections=None, **model):
    model = {"use": "production-system", "horizon": horizon, "equipment": equipment, **model}
    return ramopt.load({"model": model, "decision": decision or {}, **(sections or {})})


def histories(built, runs, seed=0):
    decision = {name: each.default_value() for name, each in built.model.variables().items()}
    return built.model.simulate(decision | dict(built.decision), runs, np.random.default_rng(seed))


def assert_means(samples, exact, bias=0.0):
    """Within 4.5 standard errors. `bias` is the relative effect of a new start on a long-run value."""
    for name, value in exact.items():
        values = np.atleast_1d(samples[name])
        allowed = 4.5 * values.std() / np.sqrt(len(values)) + (bias + 1e-9) * abs(value) + 1e-9
        assert abs(values.mean() - value) <= allowed, (name, values.mean(), value, allowed)
