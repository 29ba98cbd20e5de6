"""A user's data is stored unchanged or asked for again, and other data is never taken for it."""

import json
import math
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np
import pandas as pd
import pytest

import ramopt


def stored(study, function):
    written = json.loads(json.dumps(study.to_dict()))
    written["model"]["use"] = function
    return written


@pytest.mark.parametrize(
    ("data", "read", "value"),
    [
        (pd.DataFrame({"v": [30.0, 10, 20]}).sort_values("v"), lambda p: p.loc[0, "v"], 30),
        (pd.DataFrame({"name": ["a"], "v": [2.0]}).set_index("name"), lambda p: p.loc["a", "v"], 2),
        (np.array([1.0, 2]), lambda p: max(p * 2), 4),
        (pd.Series({"a": 1.0, "b": 2}), lambda p: p["b"], 2),
        ({"deep": {1: 5.0}}, lambda p: p["deep"].get(1, 0), 5),
        ({7}, len, 1),
    ],
)
def test_what_would_come_back_changed_is_asked_for_again(data, read, value):
    def model(p=data):
        return read(p)

    written = stored(ramopt.Study(model=model), model)
    with pytest.raises(ramopt.InputError, match=r"model\.p: this was a Python value"):
        ramopt.load(written)
    written["model"]["p"] = data
    assert ramopt.load(written).evaluate().metrics == {"model": value}


def test_plain_data_comes_back():
    def model(p: pd.DataFrame, sizes=(1, 2), most=math.inf):
        return min(p.v.sum() * sizes[1], most)

    study = ramopt.Study(model={"use": model, "p": pd.DataFrame({"name": ["a", "b"], "v": [1.5, 2]})})
    assert ramopt.load(stored(study, model)).evaluate().metrics == {"model": 7}


def pump(p: pd.DataFrame):
    return p.loc["pump", "v"]


def prices(*names):
    return pd.DataFrame({"v": [1.0, 9]}, index=names)


@attrs.frozen(kw_only=True)
class Priced(ramopt.StateSpaceModel):
    p: Any = ramopt.field("The prices.")
    k: float = ramopt.field("A factor.", default=1.0)

    def metrics(self):
        return {"pump": ramopt.Metric()}

    def evaluate(self, decision):
        return {"pump": self.k * pump(self.p)}


def test_a_journal_tells_frames_apart_by_their_index(tmp_path):
    first, second, journal = prices("pump", "fan"), prices("fan", "pump"), tmp_path / "journal"
    study = ramopt.Study(model={"use": pump, "p": first})
    study.sweep({"model.p": [first]}, journal=journal)
    assert study.sweep({"model.p": [second]}, journal=journal, resume=True).tables["sweep"][0]["pump"] == 9
    ramopt.Study(model=Priced(p=first)).sweep({"model.k": [1]}, journal=tmp_path / "other")
    with pytest.raises(ramopt.InputError, match="journal"):
        ramopt.Study(model=Priced(p=second)).sweep({"model.k": [1]}, journal=tmp_path / "other", resume=True)


def test_a_step_tells_apart_arrays_that_print_alike():
    from ramopt._problem.judge import Judge

    zeros = np.zeros(2000)
    study = ramopt.Study(model={"use": "pipeline", "steps": {"s": lambda x=zeros: {"sum": x.sum()}}})
    meter = Judge.of(study._definition).meter
    for middle in (1, 2):
        changed = meter.with_values({"model.steps.s.x": np.insert(zeros, 1000, middle)})
        assert changed.measure({}) == {"s.sum": middle}


@pytest.mark.parametrize("container", [tuple, list])
def test_a_component_keeps_its_own_copy_of_a_table(container):
    @attrs.frozen(kw_only=True)
    class Loaded(ramopt.Settings):
        profile: Sequence[Mapping[str, float]] = ramopt.field("The load.")

    rows = container([{"load": 1.0}, {"load": 2.0}])
    loaded = Loaded(profile=rows)
    rows[0]["load"] = 9.0
    assert loaded.profile == ({"load": 1.0}, {"load": 2.0})
