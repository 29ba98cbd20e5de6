"""Kills, journals, failing disks and workers."""

import errno
import json
import os
import random
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import attrs
import psutil
import pytest
from distributed import Client, LocalCluster

import ramopt
from tests.support import refusal, wait_for

SCHEDULE = [
    "run",
    "--example",
    "batch-plant",
    "--set",
    "model.step=3",
    "--set",
    "model.periods=4",
    "--set",
    "optimizer={use='milp', gap=0.05}",
    "--set",
    f"model.demand=[{'{P1=60, P2=40},' * 4}]",
]
SHORT_HEATING = ["--example", "heating", "--set", "model.horizon=50", "--set", "decision.maintain_at=[20]"]
JOBS = {
    "bayesian": [
        "run",
        *SHORT_HEATING,
        "--optimizer",
        "bayesian",
        "--set",
        "optimizer.evaluations=8",
        "--set",
        "model.maintenance.restores=['failed']",
        "--set",
        "model.tolerance=1e-3",
    ],
    "schedule": SCHEDULE,
    "sweep": ["sweep", *SHORT_HEATING, "--vary", "model.maintenance.rejuvenation=0.1,0.2,0.3,0.4,0.5"],
}
posix = pytest.mark.skipif(os.name != "posix", reason="it needs SIGKILL")


def timeless(result):
    data = json.loads(result if isinstance(result, str) else result.to_json())
    for row in (data, *data["tables"].get("solves", [])):
        del row["seconds"]
    return data


def start(arguments, folder):
    return subprocess.Popen(
        [sys.executable, "-m", "ramopt", *arguments],
        cwd=folder,
        stdout=subprocess.PIPE,
        stderr=subprocess.DEVNULL,
        text=True,
    )


def lines(journal):
    return journal.read_bytes().splitlines() if journal.exists() else []


@posix
@pytest.mark.parametrize("job", JOBS)
@pytest.mark.slow
def test_a_killed_run_resumes_to_the_unbroken_result(cli, tmp_path, job):
    arguments, journal, rng = (
        [*JOBS[job], "--json", "--out", "out", "--resume"],
        tmp_path / "out/journal.jsonl",
        random.Random(job),
    )
    for _ in range(2):
        process, wanted = start(arguments, tmp_path), max(len(lines(journal)), 1) + 1
        wait_for(
            lambda process=process, wanted=wanted: len(lines(journal)) >= wanted or process.poll() is not None
        )
        time.sleep(rng.uniform(0, 0.1))
        process.kill()
        process.communicate()
    with journal.open("ab") as stream:
        stream.write(b'["torn in the mi')
    assert timeless(cli(*arguments).out) == timeless(cli(*JOBS[job], "--json").out)
    keys = [json.loads(line)[0] for line in lines(journal)[1:]]
    assert len(keys) == len(set(keys)) >= 4


@pytest.mark.slow
def test_nested_work_resumes_from_any_line(tmp_path):
    tuning = {
        "variables": {"uncertainty.alpha": {"choices": [0.1, 0.4]}},
        "optimizer": {"use": "exhaustive", "inner": {"use": "milp", "gap": 0.05}},
    }
    study = ramopt.load_example(
        "batch-plant", {"model.step": 3, "model.periods": 2, "model.demand": [{"P1": 50}] * 2, **tuning}
    )
    whole, journal = study.run(journal=tmp_path / "j"), lines(tmp_path / "j")
    assert len(journal) == 9
    for kept in (2, 3, 7, 9):
        (tmp_path / "j").write_bytes(b"\n".join(journal[:kept]) + b"\n")
        assert timeless(study.run(journal=tmp_path / "j", resume=True)) == timeless(whole)
        assert len(lines(tmp_path / "j")) == 9


def test_resuming_is_refused_when_it_would_mislead(cli, tmp_path):
    cli("example", "air-separation", "air")
    run = ["run", "air", "--optimizer", "nash", "--out", "out"]
    assert cli(*run).status == 0
    (tmp_path / "out/result.json").unlink()
    assert "Add --resume, or --overwrite" in cli(*run).err
    assert "it needs --out" in cli("run", "air", "--resume").err
    table = tmp_path / "air/equipment.csv"
    table.write_text(table.read_text().replace("valve,12,", "valve,13,"))
    assert "the study or its data changed" in cli(*run, "--resume").err
    assert cli(*run, "--overwrite").status == 0
    header = lines(tmp_path / "out/journal.jsonl")[0]
    for content, words in (
        (header + b"\nrubbish\n", "line 2 is damaged"),
        (b'{"format": 2}\n', "format 2 is newer"),
    ):
        (tmp_path / "out/journal.jsonl").write_bytes(content)
        assert words in cli(*run, "--resume").err


def test_a_folder_that_cannot_be_written_is_refused_before_the_work(cli, write):
    write("file", "")
    ran = cli("run", "--example", "air-separation", "--out", "file/out")
    assert (ran.status, ran.out) == (2, "")
    assert "cannot be written" in ran.err


def test_a_disk_that_fills_up_does_not_cost_the_answer(cli, tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))

    monkeypatch.setattr(os, "fsync", full)
    ran = cli(*JOBS["sweep"], "--out", "out")
    assert (ran.status, "The sweep has 5 points" in ran.out) == (2, True)
    assert "The journal stopped: No space left" in ran.err
    assert [file.name for file in (tmp_path / "out").iterdir()] == ["journal.jsonl"]


def test_a_users_own_file_is_never_written_over(cli, write):
    mine = write("out/costs.csv", "mine")
    for _ in range(2):
        assert cli("evaluate", "--example", "air-separation", "--out", "out", "--overwrite").status == 0
    assert mine.read_text() == "mine"
    assert sorted(file.name for file in mine.parent.glob("*.csv")) == [
        "costs-2.csv",
        "costs.csv",
        "stages.csv",
    ]


@attrs.frozen(kw_only=True)
class Slow(ramopt.StateSpaceModel):
    def variables(self):
        return {"x": ramopt.Real(low=0, high=1)}

    def metrics(self):
        return {"value": ramopt.Metric(), "process": ramopt.Metric()}

    def evaluate(self, decision):
        time.sleep(0.6)
        return {"value": decision["x"], "process": os.getpid()}


def test_costly_points_go_to_local_workers():
    rows = (
        ramopt.Study(model=Slow()).sweep({"decision.x": [0, 0.1, 0.2, 0.3, 0.4]}, workers=2).tables["sweep"]
    )
    assert [row["value"] for row in rows] == [0, 0.1, 0.2, 0.3, 0.4]
    assert sum(row["process"] != os.getpid() for row in rows) == 4
    assert "not both" in refusal(ramopt.Study(model=Slow()).sweep, {"decision.x": [0]}, workers=0)


@pytest.fixture(scope="module")
def cluster():
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None, silence_logs=50
    ) as started:
        yield started


@pytest.mark.parametrize(
    "arguments",
    [
        [
            "run",
            "--example",
            "air-separation",
            "--optimizer",
            "genetic",
            "--set",
            "optimizer.evaluations=120",
        ],
        ["run", *SHORT_HEATING, "--set", "optimizer.restarts=4", "--set", "optimizer.evaluations=60"],
        ["simulate", *SHORT_HEATING, "--runs", "7000"],
        JOBS["sweep"],
    ],
    ids=["genetic", "restarts", "simulate", "sweep"],
)
@pytest.mark.slow
def test_one_worker_two_and_a_cluster_give_the_same(cli, cluster, arguments):
    alone, *shared = (
        timeless(cli(*arguments, "--json", *more).out)
        for more in ((), ("--workers", 2), ("--scheduler", cluster.scheduler_address))
    )
    assert shared == [alone, alone]


def test_any_executor_will_do():
    study = ramopt.load_example("air-separation", {"optimizer.use": "nash"})
    with ThreadPoolExecutor(2) as executor:
        assert timeless(study.run(executor=executor)) == timeless(study.run())


@posix
@pytest.mark.slow
def test_killing_a_worker_of_the_cluster_loses_nothing(cluster):
    study, grid = (
        ramopt.load_example("heating", {"model.horizon": 50, "decision.maintain_at": [20]}),
        {"model.maintenance.rejuvenation": [n / 6 for n in range(6)]},
    )
    with Client(cluster, set_as_default=False) as client:
        victims = list(client.run(os.getpid).values())[:1]

        def kill_one(progress):
            while victims:
                os.kill(victims.pop(), signal.SIGKILL)

        result = study.sweep(grid, executor=client.get_executor(pure=False), on_progress=kill_one)
    assert timeless(result) == timeless(study.sweep(grid))


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux can tie a process to its parent")
@pytest.mark.parametrize("ending", [signal.SIGKILL, signal.SIGINT])
def test_no_solver_outlives_a_run(tmp_path, ending):
    process = start(
        [
            "run",
            "--example",
            "batch-plant",
            "--set",
            "model.planning=integer",
            "--set",
            "optimizer={use='milp', gap=0}",
            "--json",
        ],
        tmp_path,
    )

    def solving():
        try:
            return [child for child in psutil.Process(process.pid).children() if "-solve" in child.cmdline()]
        except psutil.Error:
            return []

    def has_ended(solver):
        try:
            return not solver.is_running() or solver.status() == psutil.STATUS_ZOMBIE
        except psutil.NoSuchProcess:  # between the two questions
            return True

    try:
        solvers = wait_for(solving)
        process.send_signal(ending)
        out, _ = process.communicate(timeout=600)
    finally:
        process.kill()
    wait_for(lambda: all(map(has_ended, solvers)))
    assert ending == signal.SIGKILL or (process.returncode, json.loads(out)["status"]) == (130, "feasible")
