import subprocess
import sys

import pytest

import ramopt
from ramopt._api.components import describe
from ramopt._plugins.registry import installed

AIR = ("--example", "air-separation")


def test_run_tells_the_answer_and_saves_it(cli, tmp_path):
    ran = cli("run", *AIR)
    assert ran.status == 0
    for words in ("5924.66, against today's 8340.53", "Status: optimal", "MAC2, MAC3", "Cost by part"):
        assert words in ran.out
    (folder,) = (tmp_path / "results").iterdir()
    assert {"result.json", "stages.csv", "costs.csv"} <= {file.name for file in folder.iterdir()}
    again = cli("evaluate", *AIR, "--from", folder / "result.json", "--json").json
    assert (again["status"], again["metrics"]) == ("evaluated", ramopt.Result.load(folder).metrics)


def test_a_sweep_can_hold_a_stored_answer_fixed(cli):
    cli("run", *AIR, "--out", "best")
    swept = cli("sweep", *AIR, "--from", "best/result.json", "--vary", "model.horizon=10 y,5 y", "--json")
    assert swept.json["tables"]["sweep"][0]["total_cost"] == pytest.approx(5924.66, abs=0.005)


def test_json_is_alone_on_standard_output_and_writes_no_file(cli, tmp_path):
    result = cli("run", *AIR, "--json", "--seed", "7").json
    assert (result["format"], result["seed"], round(result["baseline"]["total_cost"], 2)) == (1, 7, 8340.53)
    assert not list(tmp_path.iterdir())


def test_a_solution_can_be_given_back_through_set(cli):
    sets = ("--set", 'decision.units.booster=["BAC3", "BAC1"]', "--set", "model.horizon=5 y")
    result = cli("evaluate", *AIR, *sets, "--json").json
    assert result["solution"]["decision.units.booster"] == ["BAC1", "BAC3"]
    assert result["study"]["model"]["horizon"] == 43800


def test_simulate_prints_intervals_beside_the_computed_values(cli):
    ran = cli("simulate", *AIR, "--runs", "300")
    assert ran.status == 0
    assert all(word in ran.out for word in ("computed", "simulated", "outages.LO2"))


def test_an_example_is_copied_but_never_over_a_file(cli):
    assert "air-separation" in cli("example").out
    assert cli("example", "air-separation", "mine").status == 0
    assert "is valid: 6 variables, 94,325 designs" in cli("check", "mine/study.toml").out
    assert "exists already" in cli("example", "air-separation", "mine").err


def test_an_earlier_result_is_kept_unless_asked(cli):
    assert cli("evaluate", *AIR, "--out", "out").status == 0
    assert cli("run", *AIR, "--out", "out").status == 2
    assert cli("run", *AIR, "--out", "out", "--overwrite").status == 0


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["run"], "either a study file or --example"),
        (["run", "none.toml"], "cannot read"),
        (["run", "--example", "air-seperation"], 'Did you mean "air-separation"'),
        (["run", *AIR, "--set", "horizon"], "not PATH=VALUE"),
        (["run", *AIR, "--optimizer", "best"], 'no optimizer named "best"'),
        (["run", *AIR, "--time-limit", "-1"], "not a positive number"),
        (["run", "--example", "fifty-stages", "--optimizer", "exhaustive"], "These would fit:"),
        (["evaluate", *AIR, "--from", "none.json"], "cannot be read"),
        (["simulate", *AIR, "--runs", "1"], "at least 2 runs"),
    ],
)
def test_bad_input_ends_with_status_2_and_a_message(cli, arguments, words):
    ran = cli(*arguments)
    assert (ran.status, ran.out) == (2, "")
    assert words in ran.err


def test_users_text_stays_text(cli, write, tmp_path):
    write("e.csv", "stage,unit,cost,mtbf,mttr\n=cmd(),[/bold]\x1b[31m,1,100,1\n")
    study = write(
        "s.toml", 'title = "[red]x"\nmodel = { use = "kronecker-ctmc", horizon = 1, equipment = "e.csv" }'
    )
    ran = cli("evaluate", study, "--out", "out")
    assert "[red]x" in ran.out
    assert "[/bold]" in ran.out
    assert "\x1b" not in ran.out
    assert "\n'=cmd()," in (tmp_path / "out/stages.csv").read_text()


@pytest.mark.parametrize("command", ["--help", "plugins"])
def test_start_up_imports_nothing_heavy(command):
    ran = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "ramopt", command], capture_output=True, text=True
    )
    imported = {line.rpartition("|")[2].strip().partition(".")[0] for line in ran.stderr.splitlines()}
    assert ran.returncode == 0
    assert "ramopt_plugins" in imported
    assert not imported & {"pyomo", "scipy", "deap", "skopt", "sklearn", "matplotlib", "distributed"}


def test_a_model_is_described_from_a_pipelines_step():
    (offer,) = (each for each in installed().offers("model") if each.name == "steam-cycle")
    description = describe(offer)
    assert description["example"] is not None
    assert description["gives"]
