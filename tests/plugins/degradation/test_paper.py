"""One mode in a planned period, the estimates' training, and the example of Figures 9 and 10."""

import runpy
import shutil

import pytest

import ramopt
from tests.plugins.degradation.plants import press
from tests.support import example_file, refusal

RUN = {
    "cost": {
        "use": "production-cost",
        "storage": {"plate": 1000},
        "maintenance": {"press": 100},
        "shortfall": 1e4,
    },
    "goal": {"minimize": "total_cost"},
    "optimizer": {"use": "milp", "gap": 0},
}
MODES = [
    {"task": "roll", "unit": "press", "mode": "slow", "duration": 12, "wear_mean": 1},
    {"task": "roll", "unit": "press", "mode": "fast", "duration": 8, "wear_mean": 10},
]


@pytest.mark.parametrize(("one_mode", "wear"), [(False, 1 + 10), (True, 10 + 10)])
def test_one_planned_mode_forbids_a_slow_and_a_fast_batch_together(one_mode, wear):
    """The third period is only planned, and storage is too dear for working ahead."""
    demand = [{"plate": 0}, {"plate": 0}, {"plate": 40}]
    model = {"operations": MODES, "demand": demand, "periods": 1, "step": 4}
    model |= {"planning": "integer", "one_planned_mode": one_mode}
    (solve,) = press(model=model, **RUN).run().tables["solves"]
    assert solve["objective"] == pytest.approx(wear)


def test_one_planned_mode_needs_integer_planning():
    assert 'it needs planning = "integer"' in refusal(press, (), {"one_planned_mode": True})


@pytest.mark.parametrize(("planning", "batches"), [("relaxed", {"slow"}), ("integer", {"slow", "fast"})])
def test_samples_in_a_row_work_ahead_and_the_papers_lone_ones_cannot(planning, batches):
    model = {"operations": MODES, "demand": [{"plate": 10}, {"plate": 30}], "periods": 1, "step": 4}
    model |= {"planning": planning, "estimate": {"solves": 2, "sequences": 2, "seed": 1}}
    study = press(model=model, **RUN | {"cost": RUN["cost"] | {"storage": {}}})
    assert [row["plate"] for row in study.model.estimate.sampled_demands(study.model.demand)] == [15, 25]
    assert {job["mode"] for job in study.run().solution["decision.training"]} == batches


@pytest.mark.slow
def test_the_risk_curves_example(tmp_path):
    folder = shutil.copytree(example_file("batch-plant").parent, tmp_path / "plant")
    study = folder / "study.toml"
    study.write_text(
        study.read_text(encoding="utf-8").replace("periods = 12", "periods = 1").replace('"1 h"', '"5 h"'),
        encoding="utf-8",
    )
    example = runpy.run_path(str(folder / "risk_curves.py"))
    rows = list(example["risks"](study, "high", 0.5, solves=2))
    result = ramopt.load(
        study, {"model.demand": str(folder / "demand-high.csv"), "uncertainty.alpha": 0.5}
    ).run()
    assert [row["schedule"] for row in rows] == [
        result.metrics[f"failure_probability.{unit}"] for unit in ("Heater", "Reactor")
    ]
    assert "Reactor, high demand" in example["page"](rows)
