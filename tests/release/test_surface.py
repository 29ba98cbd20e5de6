"""Programs written against release 0.1.0 keep working. `stored` is from that release: never remake it."""

import json
import runpy
from pathlib import Path

import pytest

from tests.release.surface import surface

STORED = Path(__file__).parent / "stored"
THEN = json.loads((STORED / "surface.json").read_text())


@pytest.fixture(scope="module")
def now():
    return surface()


def takes_the_same_calls(then, now):
    old, new = then.split(), now.split()
    positional = [each.rstrip("=") for each in old if each[0] != ":"]
    keeps_places = [each.rstrip("=") for each in new[: len(positional)]] == positional
    is_optional = {each.strip(":="): each.endswith("=") or each[0] == "*" for each in new}
    required = {each.strip(":=") for each in old if not each.endswith("=")}
    return (
        keeps_places
        and all(each.strip(":=") in is_optional for each in old)
        and all(optional or name in required for name, optional in is_optional.items())
    )


@pytest.mark.parametrize(
    ("changed", "is_kept"),
    [("a b= :c= :d=", True), ("a= b= c=", True), ("b= a :c=", False), ("a b :c=", False), ("a b=", False)],
)
def test_the_comparison_of_signatures(changed, is_kept):
    assert takes_the_same_calls("a b= :c=", changed) is is_kept


def test_public_names_and_their_arguments(now):
    assert THEN["signatures"].keys() - now["signatures"].keys() == set()
    assert {
        name: (then, now["signatures"][name])
        for name, then in THEN["signatures"].items()
        if then is not None and not takes_the_same_calls(then, now["signatures"][name])
    } == {}


def test_hooks(now):
    assert set(THEN["hooks"]) <= set(now["hooks"])


@pytest.mark.parametrize("kind", ["commands", "keys", "metrics"])
def test_flags_study_keys_and_metric_names(now, kind):
    lost = {name: set(then) - set(now[kind][name]) for name, then in THEN[kind].items()}
    assert {name: names for name, names in lost.items() if names} == {}


def test_the_python_tutorial(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert len(runpy.run_path(str(STORED / "tutorial.txt"))["by_loss"]) == 3
