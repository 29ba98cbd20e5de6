import csv

import numpy as np
import pytest

import ramopt
from tests.support import refusal

AWKWARD = ramopt.StateSpace.from_transitions(
    [0, 0, 1],
    [1, 2, 0],
    [1 / 3, 1e-17, 0.1],
    states=[{"number": "=1+1"}, {"number": 'a,"b"\n'}, {"other": (1, frozenset("ba"))}],
    initial=1,
    rewards={
        "a b": [1, 2, -0.5],
        "up": [1, 1, 0],
        "a_b": [0, 0, 1],
        "init": [1, 0, 0],
        "../ö": [1e-30, 0, 0],
    },
)


def rows_of(file):
    with file.open(newline="", encoding="utf-8") as stream:
        return list(csv.DictReader(stream))


def storm(file, question):
    """The chain, and the answer for its initial state."""
    stormpy = pytest.importorskip("stormpy")
    chain, environment = stormpy.build_model_from_drn(str(file)), stormpy.environments.Environment()
    solvers = stormpy.environments.EquationSolverType
    environment.solver().set_linear_equation_solver_type(solvers.ELIMINATION)  # its default has six digits
    found = stormpy.model_checking(chain, stormpy.parse_properties(question)[0], environment=environment)
    return chain, float(found[chain.initial_states[0]])


def test_csv_keeps_every_digit_and_text_stays_text(tmp_path):
    ramopt.export(AWKWARD, tmp_path, formats="csv")
    moves = [(row["from"], row["to"], float(row["rate"])) for row in rows_of(tmp_path / "transitions.csv")]
    assert moves == [("0", "1", 1 / 3), ("0", "2", 1e-17), ("1", "0", 0.1)]
    states = rows_of(tmp_path / "states.csv")
    assert [row["number_2"] for row in states] == ["'=1+1", 'a,"b"\n', ""]
    assert (states[2]["other"], states[2]["reward.a b"], states[1]["initial"]) == (
        "(1, {a, b})",
        "-0.5",
        "1.0",
    )


def test_prisms_files(tmp_path):
    files = ramopt.export(AWKWARD, tmp_path, formats="prism")
    assert sorted(files) == sorted(tmp_path.iterdir())
    assert (tmp_path / "chain.tra").read_text() == f"3 4\n0 1 {1 / 3}\n0 2 1e-17\n1 0 0.1\n2 2 1.0\n"
    labels = '0="init" 1="deadlock" 2="up" 3="a_b" 4="_init"\n0: 2 4\n1: 0 2\n2: 3\n'
    assert (tmp_path / "chain.lab").read_text() == labels
    assert (tmp_path / "chain.a_b_2.srew").read_text().endswith("3 3\n0 1.0\n1 2.0\n2 -0.5\n")


def test_storm_reads_awkward_names_and_an_absorbing_state(tmp_path):
    ramopt.export(AWKWARD, tmp_path)
    chain, found = storm(tmp_path / "chain.drn", 'R{"a_b_2"}=? [I=3]')
    assert (chain.nr_states, list(chain.initial_states)) == (3, [1])
    assert found == pytest.approx(AWKWARD.transient(3) @ AWKWARD.rewards["a b"], rel=1e-5)


def test_the_air_separation_plant_in_storm(cli, tmp_path):
    assert cli("export", "--example", "air-separation", "--out", str(tmp_path / "chain")).status == 0
    assert len(rows_of(tmp_path / "chain" / "states.csv")) == 294
    chain, availability = storm(tmp_path / "chain" / "chain.drn", 'S=? ["up"]')
    computed = ramopt.load_example("air-separation").evaluate().metrics["availability"]
    assert (chain.nr_states, availability) == (294, pytest.approx(computed, abs=1e-9))


def test_no_file_is_replaced_unasked(tmp_path):
    (mine := tmp_path / "chain.drn").write_text("mine")
    assert "--overwrite" in refusal(ramopt.export, AWKWARD, tmp_path)
    assert (list(tmp_path.iterdir()), mine.read_text()) == ([mine], "mine")
    assert "cannot be written" in refusal(ramopt.export, AWKWARD, mine / "below")
    assert mine in ramopt.export(AWKWARD, tmp_path, overwrite=True)


def test_what_a_format_cannot_hold_is_refused(tmp_path):
    space = ramopt.StateSpace(generator=np.zeros((2, 2)), states=[{}, {}], initial=[0.5, 0.5])
    assert "random start" in refusal(ramopt.export, space, tmp_path)
    assert 'Did you mean "prism"' in refusal(ramopt.export, space, tmp_path, formats="prisms")
