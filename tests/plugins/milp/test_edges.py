"""Solvers' programs, files, interrupts and deadlines."""

import os
import signal
import sys

import pytest

import ramopt
from ramopt_plugins.degradation import strategy
from ramopt_plugins.milp import cbc
from ramopt_plugins.milp.solvers import Solver
from tests.plugins.degradation.plants import small_toy

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="The stand-in programs are shell scripts.")

AIR = ("--example", "air-separation")
QUICK = {"model.periods": 1, "optimizer.gap": 0.1}


def script(path, text):
    path.parent.mkdir(exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return str(path)


@pytest.mark.parametrize("command", ["check", "run"])
@pytest.mark.parametrize("kind", ["file", "link", "dangling link", "folder"])
def test_write_replaces_nothing_of_the_users(cli, tmp_path, monkeypatch, command, kind):
    monkeypatch.setattr(ramopt.Problem, "evaluate", lambda *_: pytest.fail("The work began."))
    (mine := tmp_path / "mine.lp").write_text("mine")
    target = mine if kind == "file" else tmp_path / "other.lp"
    if kind == "folder":
        target.mkdir()
    elif kind != "file":
        target.symlink_to(mine if kind == "link" else tmp_path / "nowhere")
    ran = cli(command, *AIR, "--set", f"optimizer.write={target}")
    assert (ran.status, mine.read_text(), (tmp_path / "nowhere").exists()) == (2, "mine", False)
    assert "optimizer.write" in ran.err


def test_write_replaces_its_own_file_which_a_solver_can_read(cli, tmp_path):
    import highspy

    for _ in range(2):
        assert cli("run", *AIR, "--set", "optimizer.write=out/model.lp").status == 0
    assert [path.name for path in (tmp_path / "out").iterdir()] == ["model.lp"]
    reader = highspy.Highs()
    reader.readModel(str(tmp_path / "out/model.lp"))
    assert reader.getNumRow() > 10


@pytest.mark.parametrize("name", ["mindtpy", "gdpopt", "multistart", "ipopt", "asl", "py", "gams"])
def test_only_milp_solvers_are_accepted(cli, name):
    ran = cli("check", *AIR, "--set", f"optimizer.solver={name}")
    assert ran.status == 2
    assert "for MILPs" in ran.err


@pytest.mark.parametrize("entry", ["", ".", "bin", "{here}"])
def test_no_program_is_taken_from_the_current_folder(cli, tmp_path, monkeypatch, entry):
    for name in ("cbc", "scip", "glpsol", "cplex", "gurobi.sh"):
        for folder in (tmp_path, tmp_path / "bin"):
            script(folder / name, f": > '{tmp_path}/ran'")
    monkeypatch.setenv("PATH", entry.format(here=tmp_path) + os.pathsep + os.environ["PATH"])
    for solver in ("scip", "glpk", "cplex", "gurobi"):
        cli("check", *AIR, "--set", f"optimizer.solver={solver}")
    assert not cbc.find_cbc().startswith(str(tmp_path))
    monkeypatch.setenv(cbc.CBC_VARIABLE, "./cbc")
    assert "full path" in cli("check", *AIR).err
    assert not (tmp_path / "ran").exists()


def test_cbc_under_a_folder_with_brackets(tmp_path, monkeypatch):
    script(tmp_path / "Site [A]" / "cbc", f'echo "$@" >> "{tmp_path}/calls"; exec "{cbc.find_cbc()}" "$@"')
    monkeypatch.setenv("PATH", str(tmp_path / "Site [A]"))
    result = ramopt.load_example("air-separation", {"optimizer.route": "formulation"}).run()
    assert (result.status, result.warnings) == ("optimal", [])
    assert "-solve" in (tmp_path / "calls").read_text()


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("#!/bin/sh\necho libCbc.so is missing >&2; exit 127", "libCbc.so is missing"),
        ("junk", "format error"),
    ],
)
@pytest.mark.slow
def test_highs_stands_in_for_a_cbc_that_cannot_start(tmp_path, monkeypatch, text, reason):
    monkeypatch.setenv(cbc.CBC_VARIABLE, script(tmp_path / "cbc", ""))
    (tmp_path / "cbc").write_text(text)
    warnings = " ".join(small_toy(QUICK).run().warnings)
    assert reason in warnings
    assert "HiGHS was used" in warnings
    assert "no schedule" not in warnings


def test_a_cbc_that_overruns_the_time_limit_is_stopped(tmp_path, monkeypatch):
    stuck = f'[ "$1" = -stop ] && exec "{cbc.find_cbc()}" -stop; exec sleep 600'
    monkeypatch.setenv(cbc.CBC_VARIABLE, script(tmp_path / "cbc", stuck))
    assert any("a simple rule" in warning for warning in small_toy(QUICK).run(time_limit=0.5).warnings)


def test_no_program_is_built_once_time_is_up(monkeypatch):
    monkeypatch.setattr(strategy, "Plan", lambda *_: pytest.fail("A program was built."))
    assert small_toy().run(time_limit=1e-6).tables["schedule"]


def test_ctrl_c_inside_highs_ends_a_rolled_schedule(monkeypatch):
    import highspy

    run, calls = highspy.Highs.run, []

    def run_and_swallow(highs):
        if not highs.HandleKeyboardInterrupt:  # only Pyomo asks HiGHS to take Ctrl-C
            return run(highs)
        calls.append(highs)
        try:
            signal.raise_signal(signal.SIGINT)
        except KeyboardInterrupt:  # as HiGHS does with one that comes while it solves
            return run(highs)

    monkeypatch.setattr(highspy.Highs, "run", run_and_swallow)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        result = small_toy(QUICK | {"model.periods": 2, "optimizer.solver": "highs"}).run()
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert (result.interrupted, result.status, len(calls)) == (True, "feasible", 1)


def test_highs_takes_a_warm_start(monkeypatch):
    run, warm = Solver.solve, []

    def watch(solver, program, gap, time_share, warm_start, nodes=None):
        outcome = run(solver, program, gap, time_share, warm_start)
        warm.extend([outcome.objective] * warm_start)
        return outcome

    monkeypatch.setattr(Solver, "solve", watch)
    small_toy(QUICK | {"optimizer.solver": "highs"}).run()
    assert warm
    assert None not in warm
