"""Past a limit the refusal is quick and clear. Each case runs under caps on memory and processor time."""

import subprocess
import sys

import openpyxl
import pytest

resource = pytest.importorskip("resource", reason="the caps need a POSIX system")

TABLE = 'model = {{ use = "kronecker-ctmc", horizon = 1, equipment = "{}" }}'


def huge_file(folder):
    with (folder / "e.csv").open("wb") as stream:
        stream.truncate(10**10)
    return TABLE.format("e.csv")


def many_rows(folder):
    (folder / "e.csv").write_text("stage,unit,cost,mtbf,mttr\n" + "a,b,1,2,3\n" * 2_000_000)
    return TABLE.format("e.csv")


def far_cell(folder):
    book = openpyxl.Workbook()
    book.active["A1"] = book.active["XFD100000"] = 1
    book.save(folder / "e.xlsx")
    return TABLE.format("e.xlsx")


def long_extends(folder):
    for number in range(100):
        (folder / f"{number}.toml").write_text(f'extends = "{number + 1}.toml"')
    return 'extends = "0.toml"'


def deep_diagram(folder):
    return "\n".join(
        f'[model{".parts.a" * depth}]\nuse = "block-diagram"\nhorizon = 1\nup = "a"' for depth in range(300)
    )


def example(name, *settings):
    return lambda folder: ["--example", name, *(word for setting in settings for word in ("--set", setting))]


@pytest.mark.parametrize(
    ("case", "words"),
    [
        (huge_file, "the limit is 50,000,000"),
        (many_rows, "rows; the limit is 200,000"),
        (far_cell, "cells; the limit is 5,000,000"),
        (lambda folder: TABLE.format("/dev/zero"), "not an ordinary file"),
        (long_extends, "more than 20 files"),
        (deep_diagram, "nested more than 50 deep"),
        (example("heating", "model.maintenance.slot=1e-9"), "slots; the limit is 2000"),
        (example("lng-power", "model.maintenance.interval=1e-9"), "the limit is 100000"),
        (example("batch-plant", "model.step=1e-6"), "at most 2000"),
        (
            example(
                "combined-cycle",
                *(f"model.components.boiler_{n}.count=100000" for n in (1, 2)),
                "model.max_failed=200000",
            ),
            "modes; the limit is 5,000,000",
        ),
    ],
)
def test_the_refusal(tmp_path, case, words):
    def cap():
        resource.setrlimit(resource.RLIMIT_DATA, (10**9, 10**9))
        resource.setrlimit(resource.RLIMIT_CPU, (15, 15))

    if isinstance(arguments := case(tmp_path), str):
        (tmp_path / "study.toml").write_text(arguments)
        arguments = ["study.toml"]
    ran = subprocess.run(
        [sys.executable, "-m", "ramopt", "evaluate", *arguments],
        cwd=tmp_path,
        capture_output=True,
        text=True,
        preexec_fn=cap,
    )
    assert (ran.returncode, "Traceback" in ran.stderr) == (2, False)
    assert words in ran.stderr


def test_a_grid_that_is_too_large(cli):
    vary = [
        word
        for name in ("life", "interest", "labor")
        for word in ("--vary", f"cost.{name}={','.join(map(str, range(100)))}")
    ]
    assert "1,000,000 points" in cli("sweep", "--example", "combined-cycle", *vary).err
