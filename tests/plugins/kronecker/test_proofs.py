"""`milp` on each of its routes, against every candidate and against a dynamic program."""

import itertools
import math

import numpy as np
import pytest

import ramopt
from tests.plugins.kronecker import redundancy
from tests.support import problem_of, refusal, seeds

COSTS = {
    "penalties": "capital_cost + {0} * outages.a + {1} * outages.b",
    "mixed": "unit_cost + {0} * downtime + {1} * stops + total.weight / 3",
    "profit": "{0} * availability - capital_cost - {1} * outages.a",
}
LIMITED = [
    *("availability", "unavailability", "downtime", "stops"),
    *("unit_cost", "capital_cost", "total.weight", "total.room", "mixed"),
]


def random_plant(rng, most_designs=1500):
    """From units that are down for much of the time to ones that are down for 1e-12 of it."""
    repair, odds = 10 ** rng.uniform(-1, 4), 10 ** rng.choice([-0.5, -1, -1.5, -2, -4, -8, -12])
    equipment, stages, designs = [], {}, 1
    for stage in map(str, range(rng.integers(1, 7))):
        copies = rng.integers(1, 3, rng.integers(1, 4)).tolist()
        if (designs := designs * math.prod(count + 1 for count in copies)) > most_designs:
            break
        stages[stage] = {"standby": float(rng.choice([0, 0.3, 1])), "max_units": 3}
        stages[stage] |= {
            "need": int(rng.integers(1, min(sum(copies), 2) + 1)),
            "crews": int(rng.integers(1, 4)),
        }
        for unit, count in enumerate(copies):
            own = {"stage": stage, "unit": f"u{unit}", "copies": count, "cost": int(rng.integers(0, 9))}
            own |= {"weight": int(rng.integers(1, 6)), "room": round(float(rng.uniform(0, 2)), 1)}
            for mode in range(rng.integers(1, 3)):
                mttr = repair * 10 ** rng.uniform(-1.5, 0.5)
                mtbf = math.inf if rng.random() < 0.03 else mttr / odds * 10 ** rng.uniform(0, 1)
                equipment.append(own | {"mode": f"m{mode}", "mtbf": mtbf, "mttr": mttr})
    tanks = {
        name: {"draw": 1, "sizes": (repair * rng.choice([0, 0.1, 0.5, 2, 8], count, False)).tolist()}
        | {"costs": rng.uniform(0, 5, count).tolist()}
        for name, count in (("a", 3), ("b", 2))
    }
    model = {"use": "kronecker-ctmc", "horizon": 100 * repair, "installed": "needed", "tanks": tanks}
    model |= {"equipment": equipment, "stages": stages, "resources": ["weight", "room"]}
    return model | {"outage": str(rng.choice(["whole", "whole", "sojourn"]))}


def random_study(seed, most_designs=1500):
    """Limits are what some design gives, so that many lie exactly on an edge."""
    rng = np.random.default_rng(seed)
    model = random_plant(rng, most_designs)
    plant = ramopt.Study(model=model).model
    choices = {name: list(variable.values()) for name, variable in plant.variables().items()}
    usual = plant.evaluate({name: own[rng.integers(len(own))] for name, own in choices.items()})
    scales = {
        "penalties": (usual["outages.a"], usual["outages.b"]),
        "mixed": (usual["downtime"], usual["stops"]),
        "profit": (max(usual["unavailability"], 1e-6), usual["outages.a"]),
    }
    formulas = {
        name: text.format(*(f"{10 ** rng.uniform(0, 2) / max(size, 1e-30):.3g}" for size in scales[name]))
        for name, text in COSTS.items()
    }
    cost = {"use": "formula", "metrics": formulas}
    usual = ramopt.Study(model=model, cost=cost, decision=_any_of(choices, rng)).evaluate().metrics
    limits = []
    for metric in rng.choice([*LIMITED, "outages.a", "penalties"], rng.integers(0, 4), False):
        senses = ["<=", "<=", "<", *([">=", ">", "=="] if metric in LIMITED else [])]
        limits.append(
            f"{metric} {rng.choice(senses)} {usual[metric] * float(rng.choice([1, 1, 0.9, 1.2]))!r}"
        )
    goals = [("minimize", name) for name in (*LIMITED, "outages.b", *["penalties"] * 5)]
    goals += [("maximize", name) for name in ("profit", "profit", "availability", "stops", "downtime")]
    sense, objective = goals[rng.integers(len(goals))]
    held = {f"decision.{name}": {"choices": [value]} for name, value in _any_of(choices, rng).items()}
    variables = dict(list(held.items())[: int(rng.random() < 0.2)])
    goal = {sense: objective, "subject_to": limits}
    return ramopt.Study(
        model=model, cost=cost, goal=goal, variables=variables, optimizer={"use": "exhaustive"}
    )


def _any_of(choices, rng):
    return {name: own[rng.integers(len(own))] for name, own in choices.items()}


def assert_agrees(study, route, gap):
    best = study.run()
    result = study.with_values({"optimizer": {"use": "milp", "route": route, "gap": gap}}).run()
    assert not [warning for warning in result.warnings if "nothing is proved" in warning]
    if best.status == "infeasible":
        assert result.status in ("infeasible", "unknown")
        return result
    assert result.status != "infeasible"
    sign, noise = problem_of(study).objectives[0].sign, 1e-9 * abs(best.objective)
    assert result.bound is None or sign * result.bound <= sign * best.objective + noise
    assert result.status != "optimal" or abs(result.objective - best.objective) <= noise + gap * abs(
        result.objective
    )
    return result


@pytest.mark.parametrize("seed", seeds(20))
def test_the_sums_prove_what_exhaustive_finds(seed):
    assert assert_agrees(random_study(seed, 200), "sums", 0).status in ("optimal", "infeasible")


@pytest.mark.slow
@pytest.mark.parametrize("route", ["auto", "formulation", "table"])
@pytest.mark.parametrize("seed", seeds(6))
def test_the_other_routes_agree_with_exhaustive(seed, route):
    result = assert_agrees(random_study(seed, most_designs=150), route, 1e-4)
    assert route == "formulation" or result.status in ("optimal", "infeasible")


@pytest.mark.parametrize("seed", seeds(12))
def test_the_products_bound_the_outages_and_meet_them_at_one_design(seed):
    rng = np.random.default_rng(seed)
    plant = ramopt.Study(model=random_plant(rng, most_designs=400)).model
    variables = plant.variables() | {"tank.a": ramopt.Choice(choices=plant.tanks["a"].sizes[:1])}
    values = [list(variable.values()) for variable in variables.values()]
    starts = np.cumsum([0, *map(len, values)])
    places = np.array(list(itertools.product(*itertools.starmap(range, itertools.pairwise(starts)))))
    decisions = [dict(zip(variables, own, strict=True)) for own in itertools.product(*values)]
    true, near = plant.evaluate_batch(decisions)["outages.a"], rng.integers(len(places))
    bound = np.zeros(len(places))
    for own in plant.separate(variables).products("outages.a", np.arange(starts[-1]), places[near]):
        sums = own.sums[:, places].sum(axis=2).T ** (1 if own.powers is None else own.powers)
        bound += own.factor * np.exp(-own.loss[places].sum(axis=1)) * sums.prod(axis=1)
    assert (bound <= true * (1 + 1e-9)).all()
    assert bound[near] == pytest.approx(true[near], rel=2e-4, abs=1e-190)


def test_fifty_stages_are_proved():
    result = ramopt.load_example("fifty-stages").run()
    assert (result.status, round(result.objective, 2)) == ("optimal", 46580.24)
    assert result.gap < 1e-9


@pytest.mark.reference
@pytest.mark.slow
def test_fyffes_33_instances():
    rows = redundancy.fyffe_rows()
    least = redundancy.least_unreliability(rows, redundancy.FYFFE_COST, max(redundancy.FYFFE_WEIGHTS))[-1]
    assert (round(1 - least[159], 4), round(1 - least[191], 4)) == (0.9546, 0.9868)
    for weight in redundancy.FYFFE_WEIGHTS:
        limits = [f"unit_cost <= {redundancy.FYFFE_COST}", f"total.weight <= {weight}"]
        result = redundancy.study_of(rows, limits).run()
        assert (result.status, result.objective) == ("optimal", pytest.approx(least[weight], rel=1e-10))


@pytest.mark.parametrize("seed", seeds(3))
@pytest.mark.parametrize(("unit", "sense"), [(1, "<="), (1, "<"), (0.1, "<=")])
def test_redundancy_under_two_limits_agrees_with_a_dynamic_program(seed, unit, sense):
    rng = np.random.default_rng(seed)
    rows, cost, weight = (
        redundancy.made_up_rows(16, rng),
        int(rng.integers(90, 150)),
        int(rng.integers(150, 220)),
    )
    least = redundancy.least_unreliability(rows, cost, weight - (sense == "<"), 4)[-1, -1]
    scaled = [row | {"weight": unit * row["weight"]} for row in rows]
    limits = [f"unit_cost <= {cost}", f"total.weight {sense} {unit * (weight + 0.5 * (unit < 1))}"]
    result = redundancy.study_of(scaled, limits, 4, route="sums", gap=0).run()
    assert (result.status, result.objective) == ("optimal", pytest.approx(least, rel=1e-9))


@pytest.mark.parametrize("solver", ["cbc", "highs"])
def test_a_solver_takes_copies_and_resources(solver):
    rows = redundancy.made_up_rows(6, np.random.default_rng(1))
    limits = ["unit_cost <= 45", "total.weight <= 70"]
    result = redundancy.study_of(rows, limits, 3, route="formulation", solver=solver).run()
    least = redundancy.least_unreliability(rows, 45, 70, 3)[-1, -1]
    assert (result.status, result.objective) == ("optimal", pytest.approx(least, rel=1e-4))


@pytest.mark.parametrize(
    ("values", "reason"),
    [
        ({"goal": {"maximize": "outages.LO2"}}, "only from below"),
        ({"goal": {"minimize": "states"}}, 'does not state "states"'),
        ({"goal": {"maximize": "mttf"}}, "only from evaluating"),
        ({"cost": {"use": "formula", "metrics": {"total_cost": "unit_cost * stops"}}}, "not linear"),
        ({"cost": {"use": "formula", "metrics": {"total_cost": "max(unit_cost, stops)"}}}, "not linear"),
        ({"variables": {"model.repair_time_scale": {"choices": [1, 2]}}}, "own decisions"),
    ],
)
def test_the_sums_refuse_what_they_cannot_bound(values, reason):
    assert reason in refusal(ramopt.load_example("air-separation", values | {"optimizer.route": "sums"}).run)


@pytest.mark.parametrize("route", ["auto", "formulation"])
def test_a_limit_is_on_the_costs_own_total_if_it_has_one(route):
    rows = redundancy.made_up_rows(5, np.random.default_rng(2))
    study = redundancy.study_of(rows, ["total.weight <= 30"], 3, route=route)
    result = study.with_values({"cost": {"use": "formula", "metrics": {"total.weight": "unit_cost"}}}).run()
    least = redundancy.least_unreliability(rows, 30, 150, 3)[-1, -1]
    assert (result.status, result.objective) == ("optimal", pytest.approx(least, rel=1e-4))


def test_a_cost_may_read_a_total_that_it_has_added_to():
    rows = redundancy.made_up_rows(5, np.random.default_rng(2))
    cost = {"use": "formula", "metrics": {"total.weight": "total.weight + 10", "load": "total.weight"}}
    study = redundancy.study_of(rows, ["total.weight <= 70"], 3)
    result = study.with_values({"cost": cost, "goal.subject_to": ["load <= 70"]}).run()
    least = redundancy.least_unreliability(rows, 150, 60, 3)[-1, -1]
    assert (result.status, result.objective) == ("optimal", pytest.approx(least, rel=1e-4))
    assert not result.warnings
