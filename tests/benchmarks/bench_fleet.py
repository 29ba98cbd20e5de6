"""Fleets by convolution.

A year of the IEEE RTS-79 fleet, evaluated with nothing cached, against listing its 504,000 modes once for
each hour's load. The listing is timed on 100 of the hours. Then 500 different units under the same profile.
"""

import math

import numpy as np

import ramopt
from ramopt_plugins.enumeration import StateEnumeration, convolved, lattice, routing
from tests.benchmarks.measuring import Figure, seconds
from tests.support import REFERENCE

OUTPUTS = {"short": "capacity < load", "unserved": "max(load - capacity, 0)"}


def figures():
    if not REFERENCE.is_dir():
        return
    files = {"components": REFERENCE / "rts/units.csv", "profile": REFERENCE / "rts/load_mw.csv"}
    model = StateEnumeration(**files, outputs=OUTPUTS)
    hours = len(model.profile)
    ours, listing = seconds(lambda: afresh(model), 7), seconds(lambda: _listing(model, 100), 1) * hours / 100
    assert math.isclose(hours * afresh(model)["short"], 9.394175, rel_tol=1e-7)
    measured = f"{listing / ours:,.0f} × faster ({1000 * ours:.0f} ms)"
    yield Figure("RTS-79, against the listing", measured, "at least 1,000 ×", listing >= 1000 * ours)
    study = {"use": "state-enumeration", "outputs": OUTPUTS} | files
    whole = seconds(lambda: (_forget(), ramopt.Study(model=study).evaluate()), 3)
    yield Figure("The same, from the files to a result with tables", f"{whole:.2f} s", "under 1 s", whole < 1)
    for label, decimals in (("one decimal", 1), ("all digits, rounded", 15)):
        large = _large(model.profile, decimals)
        elapsed = seconds(lambda large=large: afresh(large), 1)
        yield Figure(f"500 units, capacities with {label}", f"{elapsed:.1f} s", "under 10 s", elapsed < 10)


def _forget():
    for cached in (routing.routes_of, convolved.distribution, lattice.lattice_of):
        cached.cache_clear()


def afresh(model):
    _forget()
    for kept in ("_logic", "_unlisted", "_columns"):
        object.__delattr__(model, kept)
    return model.evaluate({})


def _listing(model, hours):
    supply = " + ".join(f"{each.capacity} * {each.name}" for each in model.components)
    for row in model.profile[:hours]:
        fields = {"sections": {"capacity": supply}, "parameters": {"load": row["load"]}, "outputs": OUTPUTS}
        StateEnumeration(components=model.components, **fields).evaluate({})


def _large(profile, decimals):
    sizes = np.random.default_rng(0).uniform(20, 300, 500).round(decimals)
    units = [{"name": f"u{i}", "mtbf": 1000, "mttr": 50, "capacity": size} for i, size in enumerate(sizes)]
    scale = 0.93 * sizes.sum() / 2850
    loads = [{"load": scale * row["load"]} for row in profile]
    return StateEnumeration(components=units, profile=loads, outputs=OUTPUTS)
