"""From the records to a study."""

import re
import shlex
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import ramopt
from ramopt_plugins.lives import fit_life
from tests.support import REFERENCE, ROOT, example_file, refusal

pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")

MODELS = {
    "kronecker-ctmc": ("equipment", {"horizon": "1 y"}),
    "production-system": ("equipment", {"horizon": "1 y", "histories": 10}),
    "state-enumeration": ("components", {"outputs": {"availability": "feed_pump_seal and valve"}}),
}


@pytest.fixture
def lives(write):
    rng = np.random.default_rng(0)
    rows = [f"{20 * rng.weibull(4):.2f},F,{mode},feed pump" for mode in ["seal", "<b>shaft"] * 6]
    return write("lives.csv", "\n".join(["time (d),event,mode,group", *rows, "900,S,,valve"]))


def study_of(model, table, **more):
    key, fields = MODELS[model]
    return ramopt.load({"format": 1, "model": {"use": model, key: table, **fields}, **more})


@pytest.mark.slow
def test_the_manual_goes_from_a_log_to_a_design_and_shows_what_thin_data_cost(cli):
    page = (ROOT / "docs/methods/lives.md").read_text(encoding="utf-8")
    three, thin = (block.splitlines() for block in re.findall(r"```sh\n(.*?)```", page, re.DOTALL)[:2])
    assert len(three) == 3
    runs = [cli(*shlex.split(line)[1:], *["--json"] * (".toml" in line)) for line in (*three, *thin)]
    assert [ran.status for ran in runs] == [0] * 5
    for name in ("equipment.csv", "scenarios.csv"):
        shipped = pd.read_csv(example_file("pump-station").parent / "fitted" / name)
        pd.testing.assert_frame_equal(pd.read_csv(f"pump-station/fitted/{name}"), shipped, rtol=1e-4)
    best, same, wary = (ran.json for ran in runs[2:])
    assert best["status"] == "optimal"
    assert best["objective"] < wary["objective"] < same["objective"]
    assert len(wary["solution"]["decision.units.drive"]) > len(best["solution"]["decision.units.drive"])
    for cost in (best["objective"], same["objective"], wary["objective"]):
        assert f"{cost:,.0f}" in page


def test_all_three_models_read_the_one_table(cli, lives):
    quick = "--law", "weibull", "--scenarios", 2, "--json"
    ran = cli("fit-life", lives, "--out", "plant.csv", "--mttr", "8 h", "--mttr", "valve=1", *quick)
    means = {fit["group"]: 24 * fit["mean"] for fit in ran.json["fits"] if fit["law"] == "weibull"}
    expected = [means["feed pump / <b>shaft"], means["feed pump / seal"], 24 * 900 / np.log(10)]
    for model, (key, _) in MODELS.items():
        rows = getattr(study_of(model, "plant.csv").model, key)
        assert [row.mtbf for row in rows] == pytest.approx(expected)
        assert [row.mttr for row in rows] == pytest.approx([8, 8, 24])
    shapes = [fit["parameters"]["shape"] for fit in ran.json["fits"] if fit["law"] == "weibull"]
    written = [row.shape for row in study_of("production-system", "plant.csv").model.equipment]
    assert written == pytest.approx([*shapes[1:], None])
    report = Path("plant-report.html").read_text(encoding="utf-8")
    assert report.count("<svg") == 3
    assert "Kaplan–Meier" in report
    assert "<b>" not in report


@pytest.mark.parametrize("model", MODELS)
def test_the_scenarios_paths_fit_the_model(lives, model):
    fit = fit_life(lives, law=["weibull", "exponential"])
    scenarios = fit.scenarios(model, count=4)
    study = study_of(
        model,
        pd.DataFrame(fit.equipment(model, mttr="8 h")),
        uncertainty={"use": "scenarios", "table": pd.DataFrame(scenarios)},
    )
    assert [warning for warning in study.check() if "not used" in str(warning)] == []
    assert any(path.endswith("shape") for path in scenarios[0]) == (model == "production-system")
    if model != "production-system":  # whose first use compiles its loop
        assert len(study.evaluate().tables["scenarios"]) == 4


def test_scenarios_are_the_quantiles_of_the_likelihood():
    """For 12 exponential failures in 600 h, twice the fall of the log-likelihood has a closed form."""
    rows = fit_life([{"time": 50, "count": 12}], law="exponential").scenarios(count=10)
    ratios = 50 / np.sort([row["model.equipment.0.mtbf (h)"] for row in rows])
    scores = np.sign(1 - ratios) * np.sqrt(24 * (ratios - 1 - np.log(ratios)))
    assert stats.norm.cdf(scores) == pytest.approx(np.arange(0.05, 1, 0.1), abs=1e-5)


def test_what_the_records_lack_is_never_made_up_in_silence(lives):
    fit = fit_life(lives, law="exponential")
    with pytest.warns(UserWarning, match="no cost|no repair time|lower bound|far beyond") as warned:
        assert fit.equipment()[0]["mttr (d)"] is None
    for words in ("no cost", "no repair time", "lower bound"):
        assert any(words in str(each.message) for each in warned)
    assert "spares would be free" in refusal(fit.equipment, candidates=2)
    assert 'Did you mean "valve"' in refusal(fit.equipment, cost={"valves": 3})


def test_no_file_is_replaced_unasked(cli, lives, write):
    mine = write("plant-scenarios.csv", "mine")
    assert "exists already" in cli("fit-life", lives, "--out", "plant.csv").err
    assert "records themselves" in cli("fit-life", lives, "--out", lives, "--overwrite").err
    assert "no effect without --out" in cli("fit-life", lives, "--cost", "3").err
    assert mine.read_text() == "mine"
    assert not Path("plant.csv").exists()


def test_a_mean_life_far_from_the_logs_mtbf_is_pointed_out():
    """Overhauls come before most units wear out, so failures are rarer than the mean life says."""
    lives = np.minimum(100 * np.random.default_rng(0).weibull(5, 200), 70)
    log = pd.DataFrame({"time": lives.cumsum(), "kind": np.where(lives < 70, "repair", "overhaul")})
    fit = fit_life(
        log, law="weibull", log_options={"failure": "repair", "renewal": "overhaul", "start": 0, "new": True}
    )
    with pytest.warns(UserWarning, match="the log has a failure in every"):
        assert fit.equipment(cost=1, mttr=1)[0]["mtbf (h)"] == pytest.approx(91.8, rel=0.15)


def test_a_log_with_a_trend_gives_its_present_mtbf_and_no_life_law():
    ages = 100 * np.random.default_rng(0).exponential(size=150).cumsum() ** (1 / 2.5)
    fit = fit_life(pd.DataFrame({"time": ages}), log_options={"start": 0, "new": True})
    assert fit.rows == []
    assert fit.equipment(mttr=1)[0]["mtbf (h)"] == pytest.approx(ages[-1] / (2.5 * 150), rel=0.2)


@pytest.mark.reference
@pytest.mark.parametrize(
    ("name", "flags", "units"),
    [
        (
            "valveseat",
            "--column unit=engine --column time=days --failure replacement --end-kind end --start 0",
            41,
        ),
        ("halfbeak", "--column time=hours --failure report --start-kind Start --end-kind End", 1),
        (
            "excavator-orders",
            "--column unit=Asset --column date=BscStartDate --column kind=PMType "
            "--failure PM01 --skip-damaged",
            5,
        ),
    ],
)
def test_the_public_logs_are_read_with_flags_alone(cli, name, flags, units):
    ran = cli("fit-life", REFERENCE / "lives" / f"{name}.csv", *flags.split(), "--law", "weibull", "--json")
    assert ran.json["logs"][0]["units"] == units
