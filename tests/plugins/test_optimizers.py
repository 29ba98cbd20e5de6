"""What must hold for every optimizer, and a few seeds of what each must reach."""

import itertools
import math
import random

import numpy as np
import pytest

import ramopt
from tests.benchmarks import problems
from tests.support import REFERENCE, expected, refusal, search, seeds

SAMPLERS = {"genetic": 400, "annealing": 1500, "bayesian": 25, "random": 50}
REALS = {"x": ramopt.Real(low=-5, high=5), "rate": ramopt.Real(low=1e-6, high=1, log=True)}
MIXED = REALS | {
    "n": ramopt.Integer(low=1, high=9),
    "kind": ramopt.Choice(choices=["a", "b", "c"]),
    "set": ramopt.Subset(items=["p", "q", "r", "s"], min_size=1, max_size=2),
}
FINITE = {name: MIXED[name] for name in ("n", "kind", "set")}
CASES = [*((name, MIXED) for name in SAMPLERS), ("local", REALS), ("nash", FINITE)]
EVERY = pytest.mark.parametrize(("name", "variables"), CASES, ids=[name for name, _ in CASES])


def bowl(decision):
    d = {"x": 1, "rate": 1e-4, "n": 3, "kind": "c", "set": ("q", "s")} | decision
    value = (d["x"] - 1) ** 2 + (math.log10(d["rate"]) + 4) ** 2 + (d["n"] - 3) ** 2
    return {"value": value + (d["kind"] != "c") + len({"q", "s"} ^ set(d["set"])), "size": d["x"] + d["n"]}


def optimizer(name, **settings):
    return {"use": name, **({"evaluations": SAMPLERS[name]} if name in SAMPLERS else {}), **settings}


@EVERY
def test_a_seed_repeats_and_global_random_state_is_left_alone(name, variables):
    before = random.getstate(), np.random.get_state()[1].tolist()
    settings = optimizer(name, evaluations=12) if name == "bayesian" else optimizer(name)
    first, again = (search(bowl, variables, settings, seed=3).run() for _ in range(2))
    assert (first.solution, first.tables, first.evaluations) == (
        again.solution,
        again.tables,
        again.evaluations,
    )
    assert (random.getstate(), np.random.get_state()[1].tolist()) == before
    assert (first.status, first.bound, first.gap) == ("feasible", None, None)
    assert first.evaluations <= settings.get("evaluations", math.inf)


@EVERY
def test_with_nothing_feasible_the_closest_miss_is_given(name, variables):
    result = search(bowl, variables, optimizer(name), minimize="value", subject_to="size >= 100").run()
    assert (result.status, result.objective) == ("unknown", None)
    assert result.metrics["size"] == pytest.approx(8) if name == "local" else result.metrics["size"] >= 10


@EVERY
def test_an_interruption_gives_the_best_so_far(name, variables):
    seen = []

    def interrupted_once(decision):
        seen.append(bowl(decision))
        if len(seen) == 12:
            raise KeyboardInterrupt
        return seen[-1]

    result = search(interrupted_once, variables, optimizer(name)).run()
    assert (result.status, result.interrupted) == ("feasible", True)


@EVERY
def test_rejected_candidates_do_not_end_the_search(name, variables):
    def fussy(decision):
        if bowl(decision)["size"] > 7:
            raise ramopt.InputError("too large")
        return bowl(decision)

    result = search(fussy, variables, optimizer(name)).run()
    assert result.status == "feasible"
    assert "too large" in result.warnings[0]


@pytest.mark.parametrize("name", SAMPLERS)
def test_a_sampler_ends_when_a_small_problem_is_used_up(name):
    result = search(lambda d: -d["n"], {"n": ramopt.Integer(low=0, high=6)}, {"use": name}).run()
    assert (result.status, result.objective, result.evaluations) == ("feasible", -6, 7)


@pytest.mark.parametrize("name", ["genetic", "annealing"])
def test_mixed_variables_under_a_limit(name):
    result = search(bowl, MIXED, {"use": name}, minimize="value", subject_to="size <= 3.5").run()
    assert result.objective == pytest.approx(0.25, abs=5e-3)


def test_local_keeps_an_equality():
    result = search(bowl, REALS, {"use": "local"}, minimize="value", subject_to="size == 6").run()
    assert result.objective == pytest.approx(4, abs=1e-6)


def test_a_time_limit_gives_the_best_so_far(cli):
    ran = cli(
        "run",
        "--example",
        "lng-power",
        "--set",
        "optimizer.evaluations=100000000",
        "--time-limit",
        "2",
        "--json",
    )
    assert (ran.status, ran.json["status"]) == (0, "feasible")
    assert "time limit" in ran.err


def test_an_unfit_optimizer_is_refused_with_those_that_fit():
    message = refusal(ramopt.load_example("lng-power", {"optimizer.use": "nash"}).run)
    assert "These would fit: annealing, bayesian, genetic, local, random." in message


@pytest.mark.parametrize(
    ("example", "name", "best", "tolerance"),
    [
        *(("air-separation", name, 5924.6621, 1e-7) for name in ("nash", "genetic", "annealing")),
        ("lng-power/transformer", "genetic", 40.834, 1e-2),
        ("lng-power", "local", 3295.52, 1e-3),
        ("lng-power/transformer", "local", 40.834, 1e-3),
        ("combined-cycle", "bayesian", 52.390679, 1e-5),
    ],
)
@pytest.mark.parametrize("seed", seeds(1))  # the benchmark `optimizers` takes twenty
@pytest.mark.slow
def test_the_defaults_reach_the_known_optimum(example, name, best, tolerance, seed):
    result = ramopt.load_example(example, {"optimizer.use": name, "seed": seed}).run()
    assert result.objective == pytest.approx(best, rel=tolerance)


def test_annealing_takes_every_slot_when_maintenance_is_free_and_reports_restarts():
    result = ramopt.load_example("heating/availability-only", {"optimizer.restarts": 3}).run()
    assert result.solution == {"decision.maintain_at": list(range(10, 180, 10))}
    (row,) = result.tables["restarts"]
    assert row["best"] == pytest.approx(result.objective)
    assert row["best"] >= row["median"] >= row["worst"]


def test_annealing_stops_cooling_when_the_walk_has_settled():
    settings = {
        "use": "annealing",
        "first_temperature": 1,
        "cooling_rate": 0.9,
        "burn_in": 30,
        "evaluations": 3000,
    }
    full, early = (search(bowl, REALS, settings | {"min_variability": spread}).run() for spread in (0, 0.1))
    assert early.evaluations < 0.6 * full.evaluations


def test_nsga2_finds_the_front_of_zdt1():
    result = problems.zdt1({"use": "genetic"}).run()
    points = [(point["metrics"]["f1"], point["metrics"]["f2"]) for point in result.front]
    assert problems.hypervolume(points, (1, 1)) > 0.95 * 2 / 3


@pytest.mark.reference
@pytest.mark.parametrize(
    ("scale", "outage"), list(itertools.product([0.2, 0.5, 1, 2, 5], ["sojourn", "whole"]))
)
def test_nash_reaches_the_papers_optima(scale, outage):
    values = {"model.failure_rate_scale": scale, "model.repair_time_scale": scale, "model.outage": outage}
    result = ramopt.load(REFERENCE / "air-separation-ye", values | {"optimizer.use": "nash"}).run()
    optimum = expected("reference/air-separation-ye/study.toml")[f"both scales {scale}"][outage]
    assert result.objective == pytest.approx(optimum["total_cost"], rel=2e-5)


def test_nash_ends_in_an_equilibrium():
    study = ramopt.load_example("air-separation", {"optimizer.use": "nash", "model.repair_time_scale": 3})
    result, own = study.run(), study.model.variables()
    decision = {
        path.removeprefix("decision."): own[path[9:]].admit(value) for path, value in result.solution.items()
    }
    for row in result.tables["deviations"]:
        team = (f"units.{row['player']}", "tank.LO2", "tank.LN2")
        costs = sorted(
            study.cost.evaluate(study.model.evaluate(decision | dict(zip(team, move, strict=True))))[
                "total_cost"
            ]
            for move in itertools.product(*(own[name].values() for name in team))
        )
        assert costs[:2] == pytest.approx([result.objective, row["total_cost"]], rel=1e-10)


def test_nash_on_fifty_stages():
    assert ramopt.load_example("fifty-stages", {"optimizer.use": "nash"}).run().objective <= 46580.41


@pytest.mark.parametrize(("inner", "status"), [("milp", "optimal"), ("nash", "feasible")])
def test_an_outer_search_carries_the_inner_decisions(inner, status):
    values = {
        "variables": {
            "model.repair_time_scale": {"choices": [2, 1]},
            "decision.tank.LN2": {"choices": [100]},
        },
        "optimizer": {"use": "exhaustive", "inner": {"use": inner}},
    }
    study = ramopt.load_example("air-separation", values)
    result = study.run()
    assert (result.status, round(result.objective, 2), result.evaluations) == (status, 5924.66, 2)
    assert result.solution["decision.units.booster"] == ["BAC2", "BAC3"]
    assert study.evaluate(result.solution).metrics == result.metrics


def test_an_inner_optimizer_needs_something_outside_it():
    study = ramopt.load_example("air-separation", {"optimizer": {"use": "random", "inner": {"use": "milp"}}})
    assert "the outer optimizer has nothing to search" in refusal(study.run)
