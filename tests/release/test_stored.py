"""What release 0.1.0 wrote still opens, whole."""

import hashlib
import json
import shutil
from pathlib import Path

import pytest

import ramopt

STORED = Path(__file__).parent / "stored"
KINDS = "evaluated optimal worst-case infeasible front simulated sweep sensitivity schedule diagram"
RESULTS = [STORED / f"answers/{kind}.json" for kind in KINDS.split()]
JOURNALS = json.loads((STORED / "journals/commands.json").read_text())


def holds(now, then):
    """Whether all that was there still is. Later releases may add keys."""
    if isinstance(then, dict):
        return all(key in now and holds(now[key], value) for key, value in then.items())
    if isinstance(then, list):
        return len(now) == len(then) and all(map(holds, now, then))
    return now == then


@pytest.mark.parametrize("file", RESULTS, ids=lambda file: file.stem)
def test_a_result_opens_and_draws(file, cli):
    then, result = json.loads(file.read_text()), ramopt.Result.load(file)
    assert holds(json.loads(result.to_json()), then)
    assert then["study"]["title"] in str(result)
    assert cli("report", file, "--out", "drawn").status == 0
    assert Path("drawn/report.html").read_text().count("<svg") >= bool(then["figures"])


@pytest.mark.parametrize("file", RESULTS, ids=lambda file: file.stem)
def test_a_results_study_and_solution_are_judged_again(file):
    then = ramopt.Result.load(file)
    study = ramopt.load(then.study)
    assert holds(study.to_dict(), then.study)
    if then.metrics:
        metrics = study.evaluate(then.solution).metrics
        kept = {name: value for name, value in then.metrics.items() if not name.endswith("_error")}
        assert {name: metrics[name] for name in kept} == pytest.approx(kept, rel=1e-3, abs=1e-4)


def test_a_study_file_with_its_table_and_a_variant():
    assert ramopt.load(STORED / "study").evaluate().objective == pytest.approx(8340.53, abs=0.005)
    assert ramopt.load(STORED / "study/robust.toml").run().objective == pytest.approx(7144.16, abs=0.005)


@pytest.mark.parametrize("name", JOURNALS)
def test_a_journal_resumes_to_what_a_fresh_run_gives(name, cli):
    Path("out").mkdir()
    shutil.copy(STORED / f"journals/{name}.jsonl", "out/journal.jsonl")
    verb, *flags = JOURNALS[name]
    command = [verb, STORED / f"journals/{name}.toml", *flags, "--json"]
    resumed, fresh = cli(*command, "--out", "out", "--resume"), cli(*command)
    assert resumed.status == 0, resumed.err
    # Many schedules cost the same, and the stored periods are followed as they are.
    for key in (
        "status",
        "metrics",
        "warnings",
        *(["solution"] if name not in ("schedule", "nested") else []),
    ):
        assert resumed.json[key] == fresh.json[key]
    assert resumed.json["tables"].get("sweep") == fresh.json["tables"].get("sweep")


def test_the_rolled_periods_of_a_journal_are_not_solved_again(tmp_path):
    shutil.copy(STORED / "journals/schedule.jsonl", journal := tmp_path / "journal.jsonl")
    stored = [row for line in journal.read_text().splitlines()[1:] for row in json.loads(line)[1]["solves"]]
    result = ramopt.load(STORED / "journals/schedule.toml").run(journal=journal, resume=True)
    assert result.tables["solves"] == stored


@pytest.mark.parametrize("file", RESULTS, ids=lambda file: file.stem)
def test_the_fingerprint_of_any_study_is_still_known(file, tmp_path):
    then = json.loads(file.read_text())["study"]
    fingerprint = hashlib.sha256(json.dumps(["sweep", then]).encode()).hexdigest()
    (journal := tmp_path / "j").write_text(json.dumps({"format": 1, "fingerprint": fingerprint}) + "\n")
    assert ramopt.load(then).sweep({"seed": [1]}, journal=journal, resume=True).evaluations == 1
