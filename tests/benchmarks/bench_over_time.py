"""Maintenance over time.

The simulation's time for a half-width of 1e-4 is scaled up from 200,000 runs in batches of 50,000. The
computed time includes loading the study. The large chain is a grid of 100 by 100 states with rates from
3e-4 to 1e3 an hour, evaluated in a process of its own.
"""

import itertools
import tomllib

import numpy as np

import ramopt
from tests.benchmarks.measuring import Figure, python, seconds
from tests.plugins.switching.test_switching import model_of
from tests.support import CASES


def figures():
    study = ramopt.load_example("heating")
    computed = seconds(lambda: ramopt.load_example("heating").model.evaluate(study.decision))
    rng, runs = np.random.default_rng(0), []
    batch = seconds(lambda: runs.append(study.model.simulate(study.decision, 50_000, rng)["availability"]), 4)
    ratio = batch / 50_000 * (1.96 * np.std(runs) / 1e-4) ** 2 / computed
    yield Figure(
        "One `heating` policy, against simulating",
        f"{ratio:.0f} × faster ({computed:.2f} s)",
        "at least 50 ×",
        ratio >= 50,
    )
    policies = list(itertools.islice(study.model.variables()["maintain_at"].values(), 0, None, 131))
    rate = len(policies) / seconds(
        lambda: [study.model.evaluate({"maintain_at": each}) for each in policies], 2
    )
    yield Figure("Policies one by one, once warm", f"{rate:,.0f} a second", "at least 1,000", rate >= 1000)
    result = study.with_values({"optimizer.use": "exhaustive"}).run()
    measured = f"{result.objective:.6f}, {result.status}, in {result.seconds:.1f} s"
    yield Figure("`exhaustive` on all 131,072", measured, "0.85647 or better", result.objective >= 0.85647)
    few, many = (seconds(lambda count=count: ageing_chain(count).evaluate(), 2) for count in (5, 50))
    measured = f"{many / few:.1f} × ({many:.1f} s)"
    yield Figure("50 ageing states against 5, time", measured, "at most 10 ×", many <= 10 * few)
    large = python("-c", f"from {__name__} import large_chain; large_chain()")
    measured = f"{large.megabytes:.0f} MB ({large.seconds:.0f} s)"
    yield Figure("A stiff switching chain of 10,000 states", measured, "under 1 GB", large.megabytes < 1000)


def ageing_chain(count):
    written = tomllib.loads((CASES / "fifty-ageing-states.toml").read_text())
    model, states = written["model"], written["model"]["states"][:count]
    ways = [way for way in model["transitions"] if way["from"] in states and way["to"] in states]
    return ramopt.load(written | {"model": model | {"states": states, "transitions": ways}})


def large_chain():
    grid = list(itertools.product(range(100), range(99)))
    moves = [(f"{a},{b}", f"{a},{b + 1}", 500) for a, b in grid] + [
        (f"{a},{b + 1}", f"{a},{b}", 1e3) for a, b in grid
    ]
    moves += [(f"{b},{a}", f"{b + 1},{a}", 3e-4) for a, b in grid]
    up = [f"{a},{b}" for a, b in grid if a < 5 and b < 5]
    ramopt.Study(model=model_of(moves, up, 87600, maintenance={"interval": 8760})).evaluate()
