"""A subset with copies, and the further columns of an equipment sheet."""

import itertools
import pickle
from collections import Counter

import numpy as np
import pandas as pd
import pytest

import ramopt
from tests.support import seeds

ROWS = [
    {
        "stage": "s",
        "unit": "A",
        "mode": "seal",
        "cost": 2,
        "mtbf": 90,
        "mttr": 1,
        "copies": 2,
        "floor area": 3,
    },
    {"stage": "s", "unit": "A", "mode": "shaft", "cost": 2, "mtbf": 70, "mttr": 2, "floor area": 3},
    {"stage": "s", "unit": "B", "mode": "", "cost": 5, "mtbf": 50, "mttr": 1, "floor area": 0.5},
]
SHEET = "stage,unit,mode,cost,mtbf,mttr,{}\ns,A,seal,2,90,1,2,3\n,,shaft,,70,2,,\ns,B,,5,50,1,,0.5\n"
MODELS = ["kronecker-ctmc", "production-system"]


def load(equipment=ROWS, use=MODELS[0], resources=("floor area",), **sections):
    model = {"use": use, "horizon": 100, "equipment": equipment, "resources": resources, "installed": "all"}
    return ramopt.load({"model": model, **sections})


def area(study):
    return study.evaluate().metrics["total.floor area"]


def random_subset(rng):
    copies = rng.integers(1, 5, rng.integers(1, 4)).tolist()
    fewest, most = sorted(rng.integers(0, sum(copies) + 1, 2).tolist())
    return ramopt.Subset(items=list("abc"[: len(copies)]), copies=copies, min_size=fewest, max_size=most)


@pytest.mark.parametrize("seed", seeds(25))
def test_a_subset_with_copies_lists_encodes_and_moves_each_selection(seed):
    rng = np.random.default_rng(seed)
    variable = random_subset(rng)
    offered = [
        item for item, count in zip(variable.items, variable.copies, strict=True) for _ in range(count)
    ]
    values = list(dict.fromkeys(v for size in variable.sizes for v in itertools.combinations(offered, size)))
    assert (list(variable.values()), variable.size) == (values, len(values))
    space = ramopt.Space({"x": variable})
    for value in values:
        assert variable.admit(value[::-1]) == space.decode(space.encode({"x": value}))["x"] == value
        moved = space._axes["x"].move(value, rng, 0.5)
        added, dropped = Counter(moved) - Counter(value), Counter(value) - Counter(moved)
        assert moved in values
        assert max(added.total(), dropped.total()) == (len(values) > 1)
    assert {space.sample(rng)["x"] for _ in range(30)} <= set(values)


def test_samples_have_all_sizes_and_not_only_the_greatest():
    space = ramopt.Space({"x": ramopt.Subset(items=list("abcd"), copies=[8] * 4, min_size=1, max_size=8)})
    sizes = Counter(len(each["x"]) for each in space.spread(400, np.random.default_rng(0)))
    assert all(20 < sizes[size] < 100 for size in range(1, 9))


@pytest.mark.parametrize("use", MODELS)
def test_every_form_of_table_gives_the_total(use, tmp_path):
    (tmp_path / "own.csv").write_text(SHEET.format("copies,Floor area (m2)"))
    (tmp_path / "other.csv").write_text(SHEET.format("Qty,Footprint"))
    mapped = {"file": str(tmp_path / "other.csv"), "columns": {"copies": "Qty", "floor area": "Footprint"}}
    for equipment in (ROWS, pd.DataFrame(ROWS), str(tmp_path / "own.csv"), mapped):
        study = load(equipment, use)
        assert (area(study), study.check()) == (6.5, [])


@pytest.mark.parametrize("use", MODELS)
def test_they_have_paths_and_are_stored(use, tmp_path):
    study = load(use=use)
    assert area(study.with_values({"model.equipment.1.floor area": 4})) == 8.5
    assert area(study.with_values({"model.equipment.2.copies": 3})) == 7.5
    assert area(study.with_values({"model.equipment": ROWS[2:]})) == 0.5
    assert area(ramopt.load(study.to_dict())) == 6.5
    assert pickle.loads(pickle.dumps(study.model)) == study.model
    assert (
        type(study.model)(horizon=100, equipment=ROWS, resources=["floor area"], installed="all")
        == study.model
    )
    without = ramopt.load(study.with_values({"model.resources": []}).to_dict())
    assert "total.floor area" not in without.evaluate().metrics


@pytest.mark.parametrize(("use", "optimizer"), [(MODELS[0], "milp"), (MODELS[1], "exhaustive")])
def test_a_users_own_metric_of_that_name_counts(use, optimizer):
    rows = [{key.replace("floor ", ""): value for key, value in row.items()} for row in ROWS]
    cost = {"use": "formula", "metrics": {"total.area": "2 * unit_cost"}}
    goal = {"minimize": "unavailability", "subject_to": ["total.area <= 8"]}
    study = load(rows, use, ["area"], cost=cost, goal=goal, optimizer={"use": optimizer})
    assert (study.evaluate().metrics["total.area"], study.check()) == (18, [])
    assert tuple(study.run().solution["decision.units.s"]) == ("A", "A")


@pytest.mark.parametrize("use", MODELS)
@pytest.mark.parametrize(
    ("change", "resources", "message"),
    [
        ({"copies": 0}, ["floor area"], r"1\.copies: 0 is not a whole number of at least 1"),
        ({"copies": 3}, ["floor area"], r'1\.copies: "A" has 3 here but 2 on an earlier row'),
        ({"floor area": 4}, ["floor area"], r'1\.floor area: "A" has 4 here but 3'),
        ({"floor area": -1}, ["floor area"], "-1 is not a number of at least 0"),
        ({}, ["floor area", "weight"], r"0\.weight: missing"),
        ({}, ["floor area", "floor area"], "listed twice"),
        ({}, ["floor area", "MTTF"], "that of another column"),
        ({}, "floor area", "is not a list"),
        ({}, [], "floor area: unknown key"),
    ],
)
def test_bad_input(use, change, resources, message):
    with pytest.raises(ramopt.InputError, match=message):
        load([ROWS[0], ROWS[1] | change, ROWS[2]], use, resources)


@pytest.mark.parametrize("name", ["exhaustive", "genetic", "annealing", "nash", "bayesian", "milp"])
def test_every_optimizer_searches_copies(name):
    rows = [
        {"stage": "s", "unit": "A", "cost": 2, "mtbf": 9, "mttr": 1, "copies": 3, "weight": 3},
        {"stage": "s", "unit": "B", "cost": 5, "mtbf": 4, "mttr": 1, "copies": 2, "weight": 1},
    ]
    goal = {"minimize": "unavailability", "subject_to": ["total.weight <= 7"]}
    result = load(rows, resources=["weight"], goal=goal, optimizer={"use": name}).run()
    assert tuple(result.solution["decision.units.s"]) == ("A", "A", "B")
