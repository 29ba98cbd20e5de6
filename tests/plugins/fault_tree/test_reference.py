"""The Aralia trees, and the cases from SCRAM's tests."""

import json
import random
from xml.etree import ElementTree

import pytest

from tests.plugins.fault_tree.trees import metrics, study
from tests.support import REFERENCE

pytestmark = pytest.mark.reference

_ARALIA = REFERENCE / "aralia"
_ANSWERS = json.loads((_ARALIA / "expected.json").read_text()) if _ARALIA.exists() else {}
_QUICK = ("baobab", "chinese", "das920", "ftr", "isp")


def disguised(name, folder):
    """Under other names, with its definitions and arguments in another order."""
    rng, tree = random.Random(name), ElementTree.parse(_ARALIA / f"{name}.xml")
    names = sorted({each.get("name") for each in tree.iter() if each.get("name")})
    renamed = dict(zip(rng.sample(names, len(names)), (f"n-{i}" for i in range(len(names))), strict=True))
    for element in list(tree.iter()):
        element[:] = rng.sample(list(element), len(element))
        if element.get("name"):
            element.set("name", renamed[element.get("name")])
    tree.write(file := folder / "tree.xml")
    return file


# das9701 takes too long for a test, and is in the benchmark.
@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=() if name.startswith(_QUICK) else pytest.mark.slow)
        for name in _ANSWERS
        if name != "das9701"
    ],
)
def test_aralia_in_any_order_and_under_any_names(name, tmp_path):
    found = metrics(file=disguised(name, tmp_path))["probability"]
    assert found == pytest.approx(_ANSWERS[name], rel=1e-5, abs=0)


@pytest.mark.parametrize(
    ("files", "expected", "cut_sets"),
    [
        ("theatre", 0.00207, 2),
        ("two_train", 0.7225, 4),
        ("ne574", 0.662208, 7),
        ("lift", 1.19999e-5, 12),
        ("three_motor", 0.0211538, 12),
        ("BSCU", 0.1124087, 10),
        ("SmallTree", 0.0267768, 2),
        ("HIPPS", 0.0016209, 9),
        ("chinese chinese-basic-events", 0.00456932, 392),
        ("baobab1 baobab1-basic-events", 1.2823e-6, 46_188),
        ("common_cause", 0.0622587, 6),
    ],
)
def test_the_cases_of_scram(files, expected, cut_sets):
    paths = [REFERENCE / "open-psa" / f"{name}.xml" for name in files.split()]
    found = study(file=paths, horizon="8760 h").evaluate().metrics
    assert (found["probability"], found["cut_sets"]) == (pytest.approx(expected, rel=1e-5), cut_sets)
