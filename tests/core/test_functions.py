"""Plain functions as models and costs."""

import functools
import json
import math
import os
import subprocess
import sys
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from typing import TypedDict

import attrs
import cloudpickle
import numpy as np
import pandas as pd
import pytest

import ramopt
from ramopt._errors import BrokenContractError
from tests.support import refusal


@ramopt.variables(pumps=ramopt.Integer(low=1, high=6))
def station(pumps=2, mtbf: ramopt.Duration = "1 y", mttr: ramopt.Duration = 876):
    return {"down": (mttr / (mtbf + mttr)) ** pumps, "bought": pumps}


def total_cost(down, bought, loss=100_000, price=50):
    return loss * down + price * bought


def study_of(model=station, cost=total_cost, **more):
    goal, optimizer = {"minimize": "total_cost"}, {"use": "exhaustive"}
    return ramopt.Study(model=model, cost=cost, **{"goal": goal, "optimizer": optimizer} | more)


def cheapest(mttr=876, loss=100_000):
    return min(loss * (mttr / (8760 + mttr)) ** pumps + 50 * pumps for pumps in range(1, 7))


def test_functions_are_searched_and_stay_callable():
    result = study_of().run()
    assert (result.status, result.objective) == ("optimal", pytest.approx(cheapest()))
    assert result.baseline_solution == {"decision.pumps": 2}
    assert station(1, 9, 1) == {"down": 0.1, "bought": 1}


def test_paths_reach_the_parameters():
    study = study_of()
    assert study.with_values({"model.mttr": "10 d"}).run().objective == pytest.approx(cheapest(mttr=240))
    rows = study.sweep({"cost.loss": [10.5, 1e7]}, optimize=True).tables["sweep"]
    assert [row["total_cost"] for row in rows] == pytest.approx([cheapest(loss=10.5), cheapest(loss=1e7)])
    box = {"use": "box", "parameters": {"model.mttr": {"low": 100, "high": 2000}}}
    assert study_of(uncertainty=box).run().objective == pytest.approx(cheapest(mttr=2000))
    searched = study_of(variables={"model.mttr": {"choices": ["5 d", "9 d"]}}).run()
    assert searched.objective == pytest.approx(cheapest(mttr=120))
    moved = {row["input"] for row in study.sensitivity().tables["sensitivity"]}
    assert moved == {"model.mtbf", "model.mttr", "cost.loss", "cost.price"}


def test_annotations_are_honoured():
    assert study_of(time_unit="d").to_dict()["model"]["mtbf"] == 365
    assert "model.mttr: -1 is not a positive duration" in refusal(study_of().with_values, {"model.mttr": -1})

    @ramopt.variables(interval=ramopt.Real(low=1, high=1000))
    def wear(interval: "ramopt.Duration" = "2 d", *, table: "NotImported" = 1):  # noqa: F821
        return interval * table

    study = ramopt.Study(model=wear)
    assert study.evaluate().metrics == {"wear": 48}
    assert study.evaluate({"decision.interval": "1 week"}).metrics == {"wear": 168}


def test_values_come_as_their_defaults_were_written():
    listed, named = [1, 2], {"a": 1.5, "b": "8 h"}

    def odd(stages=3, metrics=listed, evaluate=named, /, on=True, law=math.exp, cap=math.inf):
        metrics.append(len(range(stages)))
        return min(sum(metrics) + evaluate["a"] + on + law(0), cap)

    study = ramopt.Study(model=odd)
    assert [study.evaluate().metrics["odd"] for _ in range(2)] == [9.5, 9.5]
    assert study.with_values({"model.metrics.0": 0.5, "model.evaluate.a": 0}).evaluate().metrics["odd"] == 7.5


def test_a_cost_names_dotted_metrics_and_paths():
    def plant(size=4.0):
        return {"plant.power": 2 * size, "P-101.down": 0.25}

    @ramopt.needs(down="P-101.down")
    def bill(down, plant__power, model__size):
        return {"bill": down * plant__power + model__size}

    costs = [bill, lambda bill, tax=0.5: bill * (1 + tax)]
    assert ramopt.Study(model=plant, cost=costs).evaluate().metrics["total_cost"] == 9


def test_a_cost_that_is_not_written_for_arrays_is_right_on_a_batch():
    def total_cost(availability):
        return np.max([0.9995, availability]) + (math.log(availability) if availability < 0.999 else 0)

    study = ramopt.load_example("air-separation", {"cost": total_cost})
    shares = np.array([0.9, 0.9992, 0.9999])
    priced = study.cost.evaluate({"availability": shares})["total_cost"]
    assert priced.tolist() == [total_cost(share) for share in shares]


def test_a_linear_cost_reaches_the_solver():
    def total_cost(installation_cost, repair_cost):
        return installation_cost + 2 * repair_cost

    import pyomo.environ as pyomo

    program = pyomo.ConcreteModel()
    program.x = pyomo.Var()
    cost = ramopt.Study(model=lambda: {"installation_cost": 1, "repair_cost": 1}, cost=total_cost).cost
    priced = cost.evaluate({"installation_cost": program.x, "repair_cost": 3.0})["total_cost"]
    assert priced.polynomial_degree() == 1


def test_copies_do_not_call_the_function_for_its_names():
    calls = []

    def counted(x=1.0):
        calls.append(x)
        return {"y": x}

    study = ramopt.Study(model=counted)
    copies = [study.with_values({"model.x": x}) for x in range(20)]
    assert cloudpickle.loads(cloudpickle.dumps(copies[3].model)).metrics().keys() == {"y"}
    assert calls == [1.0]
    assert copies[1] == study.with_values({"model.x": 1}) != copies[2]


def test_an_annotated_return_spares_the_trial():
    class Bill(TypedDict):
        bill: float

    def vague(y):
        return {"bill": {7: 1.0}[y]}

    def exact(y) -> Bill:
        return vague(y)

    assert "cost: vague fails on the made-up" in refusal(ramopt.Study, model=lambda: {"y": 7}, cost=vague)
    assert ramopt.Study(model=lambda: {"y": 7}, cost=exact).evaluate().metrics["bill"] == 1


def test_tables_as_parameters():
    @attrs.frozen(kw_only=True)
    class Pump(ramopt.Settings):
        name: str
        mtbf: ramopt.Duration

    def typed(pumps: Sequence[Pump]):
        return sum(pump.mtbf for pump in pumps)

    def bare(pumps):
        pumps["mtbf (d)"] *= 24
        return pumps["mtbf (d)"].sum()

    table = pd.DataFrame({"name": ["A", "B"], "mtbf (d)": [1, 2]})
    study = ramopt.Study(model={"use": typed, "pumps": table})
    assert study.evaluate().metrics == {"typed": 72}
    assert study.with_values({"model.pumps.B.mtbf": 1}).evaluate().metrics == {"typed": 25}
    study = ramopt.Study(model=functools.partial(bare, pumps=table))
    assert study.with_values({"model.pumps.B.mtbf (d)": 0.5}).evaluate().metrics == {"bare": 36}
    assert study.evaluate().metrics == {"bare": 72}
    assert study.to_dict()["model"]["pumps"] == table.to_dict("records")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"model": lambda x: x}, "model.x: this parameter of value has no value. Give it a default"),
        ({"model": lambda use=1: use}, 'cannot be called "use"'),
        ({"model": {"use": station, "mtbff": 1}}, 'model.mtbff: unknown key. Did you mean "mtbf"?'),
        ({"model": station, "cost": lambda dwn: dwn}, 'Did you mean "down"?'),
        ({"model": station, "cost": station}, "@ramopt.variables is for a model"),
        ({"model": ramopt.needs(x="y")(lambda x: x)}, "@ramopt.needs is for a cost"),
        ({"model": ramopt.variables(x=ramopt.Real(low=0, high=1))(lambda x=2: x)}, "model.x: 2 is not a"),
        ({"model": station, "optimizer": total_cost}, "optimizer: "),
    ],
)
def test_slips_are_refused(arguments, message):
    assert message in refusal(ramopt.Study, **arguments)


def test_slips_in_a_declaration_or_a_return_are_named():
    assert 'Did you mean "price"?' in refusal(ramopt.needs(prize="x"), total_cost)
    assert "is not a variable" in refusal(ramopt.variables, x=(0, 1))
    with pytest.raises(BrokenContractError, match="returned None"):
        ramopt.Study(model=lambda: None)
    with pytest.raises(BrokenContractError, match="the same metrics every time"):
        ramopt.Study(model=lambda x=0: {f"m{x}": 1}).evaluate({"model.x": 1})


def test_workers_take_a_closure():
    factor = 3.0
    study = study_of(cost=lambda down, bought, loss=1: factor * loss * down + bought)
    grid = {"cost.loss": [10, 1000, 1e5]}
    with ProcessPoolExecutor(1, mp_context=get_context("spawn")) as executor:
        there = study.sweep(grid, optimize=True, executor=executor)
    assert (there.tables, there.warnings) == (study.sweep(grid, optimize=True).tables, [])


def test_a_stored_result_opens_and_its_study_runs_no_code(tmp_path):
    result = study_of().with_values({"model.mttr": 100}).run()
    result.save(tmp_path)
    stored = ramopt.Result.load(tmp_path)
    assert "function station" in stored.to_html()
    assert 'model.use: this was the Python function "station"' in refusal(ramopt.load, stored.study)
    stored.study["model"]["use"], stored.study["cost"]["use"] = station, total_cost
    assert ramopt.load(stored.study).run().objective == result.objective


SCRIPT = """
import dataclasses, functools, logging, threading
import numpy as np, pandas as pd, ramopt
from scipy import stats

RATE, LAW, LOCK, LOG = 0.25, stats.norm(5), threading.Lock(), logging.getLogger("plant")
GRID, TABLE = np.arange(5000.0), pd.DataFrame({"name": ["A"], "size": [7.5]})

@dataclasses.dataclass
class Site:
    height: float = 11
    def lift(self):
        return self.height + 13

@functools.cache
def helper(x):
    return x * RATE if x < 1 else helper(x - 1)

def build(factor, site=Site()):
    @ramopt.variables(x=ramopt.Integer(low=0, high=3))
    def plant(x, shape=np.exp, extra=lambda: 17, more=19):
        with LOCK:
            LOG.debug("called")
        known = sum(name in {"a", "b", "c", "d"} for name in "ab")
        return factor * helper(x) + LAW.mean() + GRID[9] + TABLE["size"].sum() + site.lift() + known
    return plant

ramopt.Study(model=build(23)).sweep({"model.more": [1]}, journal=JOURNAL)
"""


def fingerprint(journal):
    return json.loads(journal.read_text().splitlines()[0])["fingerprint"]


def test_the_fingerprint_notices_all_that_a_function_reads(tmp_path):
    changes = [
        ("", ""),
        ("factor * helper", "factor + helper"),
        ("build(23)", "build(24)"),
        ("0.25", "0.26"),
        ("x - 1", "x - 2"),
        ("norm(5)", "norm(6)"),
        ("np.arange(5000.0)", "np.where(np.arange(5000) == 2500, 0, np.arange(5000.0))"),
        ("7.5", "7.6"),
        ("= 11", "= 12"),
        ("+ 13", "+ 14"),
        ("high=3", "high=4"),
        ("np.exp", "np.log"),
        ("lambda: 17", "lambda: 18"),
        ("more=19", "more=20"),
    ]
    for number, change in enumerate(changes):
        exec(SCRIPT.replace(*change), {"__name__": "__main__", "JOURNAL": tmp_path / str(number)})
    assert len({fingerprint(file) for file in tmp_path.iterdir()}) == len(changes)

    moved = f"# Elsewhere, and lower down.\nJOURNAL = {str(tmp_path / 'new')!r}\n{SCRIPT}"
    subprocess.run([sys.executable, "-c", moved], check=True, env=os.environ | {"PYTHONHASHSEED": "7"})
    assert fingerprint(tmp_path / "new") == fingerprint(tmp_path / "0")


def test_a_journal_resumes_only_for_the_same_function(tmp_path):
    def sweep(factor, resume):
        study = ramopt.Study(model=lambda x=0: factor * x)
        return study.sweep({"model.x": [1, 2]}, journal=tmp_path / "journal", resume=resume).tables

    assert sweep(2, False) == sweep(2, True)
    assert "the study or its data changed" in refusal(sweep, 3, True)
