"""The lower bound, against an exact model, brute force and the replay's own tolerances."""

import itertools
import math

import numpy as np
import pytest

import ramopt
from ramopt_plugins.degradation.bound.proving import lower_bound
from ramopt_plugins.milp import steps
from tests.plugins.degradation.plants import maintain, press, roll, small_toy
from tests.plugins.degradation.small import optimum, small_study
from tests.support import REFERENCE, seeds

COST = {"use": "production-cost", "storage": {"plate": 1}, "maintenance": {"press": 50}, "shortfall": 1e4}
RUN = {"cost": COST, "goal": {"minimize": "total_cost"}, "optimizer": {"use": "milp", "gap": 0}}
SHORT = {"step": 4, "demand": [{"plate": 30}] * 2}


def prices_of(study):
    nothing = dict.fromkeys(study.model.metrics(), 0.0)
    return {name: study.cost.evaluate(nothing | {name: 1.0})["total_cost"] for name in nothing}


def bound_of(study, prices=None, seconds=math.inf):
    model = study.model.under_uncertainty(study.uncertainty) if study.uncertainty else study.model
    demands = model._demands[: model.periods]
    return lower_bound(model._network, model._wear_plan, demands, prices or prices_of(study), seconds)


def test_the_bound_is_below_the_proved_optimum_and_near_it():
    shares = []
    for seed in seeds(16):
        plain = small_study(seed, awkward=True)
        is_quick = plain["model"]["period"] * len(plain["model"]["demand"]) <= 10
        if is_quick and (proved := optimum(plain, nodes=200)):
            study = ramopt.load(plain)
            replayed = study.evaluate({"decision.schedule": proved[1]}).objective
            assert replayed == pytest.approx(proved[0], rel=1e-4), seed
            bound = bound_of(study).bound
            assert bound <= min(replayed, proved[0]), seed
            shares.append(bound / replayed if replayed else 1)
    assert np.median(shares) > 0.97


def test_prices_of_either_sign_against_every_schedule():
    unit = {"batch_min": 20, "batch_max": 20, "wear": 3, "wear_reset": 8, "wear_limit": 25}
    model = {"step": 4, "period": 8, "units": {"press": unit | {"maintenance_time": 12}}}
    study, outcomes = press(model=model | {"demand": [{"plate": 25}, {"plate": 10}]}), []
    for kinds in itertools.product([None, roll, maintain], repeat=4):
        jobs = [roll(4 * n, 20) if kind is roll else maintain(4 * n) for n, kind in enumerate(kinds) if kind]
        try:
            outcomes.append(study.evaluate({"decision.schedule": jobs}).metrics)
        except ramopt.InputError:
            continue
    for seed in seeds(20):
        rng = np.random.default_rng(seed)
        prices = {name: rng.normal() * 10 ** rng.uniform(-2, 2) for name in study.model.metrics()}
        prices["overflow"] = abs(prices["overflow"])
        least = min(sum(price * metrics[name] for name, price in prices.items()) for metrics in outcomes)
        assert -math.inf < bound_of(study, prices).bound <= least, seed
    assert bound_of(study, prices | {"overflow": -1.0}).bound == -math.inf


def test_a_batch_that_runs_past_the_end_empties_a_store():
    materials = {"ore": {"initial": 20}, "plate": {}}
    operations = [{"task": "roll", "unit": "press", "duration": 90, "wear_mean": 0}]
    model = {"materials": materials, "operations": operations, "demand": [{"plate": 0}] * 2}
    study = press([roll(0, 20)], model, cost=COST | {"storage": {"ore": 1}})
    assert bound_of(study).bound <= study.evaluate().metrics["total_cost"] == 0


def test_what_the_replay_forgives_is_not_charged():
    """The batch, the ore, the demand and the wear are each a crumb beyond their limit."""
    unit = {"batch_max": 20, "wear": 91.00009, "wear_limit": 100, "maintenance_time": 20}
    materials = {"ore": {"initial": 20}, "plate": {}}
    model = {"units": {"press": unit}, "materials": materials, "demand": [{"plate": 20.000038}]}
    study = press([roll(0, 20.000019)], model, cost=COST | {"shortfall": 1e9})
    assert study.evaluate().metrics["total_cost"] == pytest.approx(50, rel=1e-5)
    assert 49.99 < bound_of(study).bound <= study.evaluate().metrics["total_cost"]


def test_whole_batches_and_half_used_stretches_are_counted():
    """Six batches: two fit into a stretch, so two maintenances, and the last two leave 18 of 25."""
    unit = {"batch_max": 20, "wear_limit": 25, "maintenance_time": 2}
    model = {"units": {"press": unit}, "demand": [{"plate": 21}] * 3}
    study = press(model=model, cost=COST | {"storage": {"plate": 100}})
    assert bound_of(study).bound == pytest.approx(50 * (2 + 18 / 25), rel=1e-3)


def test_a_run_gives_the_bound_and_its_gap():
    study = press(model=SHORT, **RUN | {"cost": COST | {"failure": {"press": 1e3}}})
    result = study.run()
    assert result.status == "feasible"
    assert result.bound == pytest.approx(bound_of(study).bound)
    assert result.bound < result.metrics["planned_cost"]
    assert result.gap == pytest.approx(1 - result.bound / result.objective)


def test_with_no_time_there_is_no_bound_and_that_is_said():
    proof = bound_of(small_toy(), seconds=1e-9)
    assert (proof.bound, proof.is_cut_short) == (-math.inf, True)


@pytest.mark.reference
@pytest.mark.parametrize(("instance", "relaxed"), [("p1", 6471), ("p2", 4972), ("p4", 5100), ("p6", 20213)])
def test_even_in_a_hurry_it_beats_the_plain_relaxation(instance, relaxed):
    assert bound_of(ramopt.load(REFERENCE / f"stn-{instance}"), seconds=10).bound > relaxed


def test_an_optimizer_with_a_plain_step_solver_still_gets_the_schedule(monkeypatch):
    class Plain:
        """Only what the first release asked of a StepSolver."""

        def __init__(self, full):
            self._full, self.step, self.warn = full, full.step, full.warn

        def solve(self, program, metrics, *, name="", time_share=1.0, gap_share=1.0, warm_start=False):
            return self._full.solve(program, metrics, name=name, gap_share=gap_share, warm_start=warm_start)

    def solve(search, solver, gap):
        search.submit(search.problem.solve_in_steps(Plain(steps._Steps(search, solver, gap))))

    study = press(model=SHORT, **RUN)
    full = study.run()
    monkeypatch.setattr(steps, "solve", solve)
    plain = study.run()
    assert (plain.bound, plain.objective) == (None, pytest.approx(full.objective))
    assert full.bound == pytest.approx(full.objective, rel=1e-3)
