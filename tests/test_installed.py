"""ramopt and plugins, built as wheels and installed into a new environment outside the checkout."""

import json
import os
import subprocess
import sys
import sysconfig
import venv
import zipfile
from pathlib import Path

import pytest
from hatchling.builders.wheel import WheelBuilder

from tests.docs.test_pages import blocks
from tests.support import ROOT

TUTORIAL = ROOT / "docs/plugins.md"


def wheel_of(project, folder):
    (wheel,) = WheelBuilder(str(project)).build(directory=str(folder), versions=["standard"])
    return wheel


class Environment:
    """It borrows this environment's libraries, to need no network, but not its ramopt."""

    def __init__(self, folder):
        self.folder = folder
        venv.create(folder / "env")
        self.python = folder / "env" / ("Scripts" if os.name == "nt" else "bin") / "python"
        site = self.run("-c", "import sysconfig; print(sysconfig.get_path('purelib'))").strip()
        self.install(ROOT)
        Path(site, "libraries.pth").write_text(sysconfig.get_path("purelib"))

    def install(self, project):
        wheel = wheel_of(project, self.folder / "wheels")
        subprocess.run(
            [
                sys.executable,
                "-m",
                "pip",
                "--python",
                self.python,
                "install",
                "-q",
                "--no-deps",
                "--no-index",
                wheel,
            ],
            check=True,
        )

    def install_files(self, name, files):
        (project := self.folder / name).mkdir()
        for file, text in files.items():
            (project / file).write_text(text, encoding="utf-8")
        self.install(project)
        return project

    def run(self, *arguments):
        variables = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
        ran = subprocess.run(
            [self.python, *arguments], cwd=self.folder, env=variables, capture_output=True, text=True
        )
        assert ran.returncode == 0, ran.stdout + ran.stderr
        return ran.stdout

    def ramopt(self, *arguments):
        return json.loads(self.run("-m", "ramopt", *arguments, "--json"))


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    return Environment(tmp_path_factory.mktemp("outside"))


def test_the_wheel_holds_every_source_file_and_example(tmp_path):
    sources = {
        file.relative_to(ROOT / top).as_posix()
        for top in ("core", "plugins")
        for file in (ROOT / top).rglob("*")
        if file.is_file() and "__pycache__" not in file.parts
    }
    packed = set(zipfile.ZipFile(wheel_of(ROOT, tmp_path)).namelist())
    assert {"ramopt/py.typed", "ramopt_plugins/py.typed"} <= sources <= packed


def test_the_first_job_runs_from_the_wheel(environment):
    assert str(environment.folder) in environment.run("-c", "import ramopt; print(ramopt.__file__)")
    result = environment.ramopt("run", "--example", "air-separation")
    assert (result["status"], round(result["objective"], 2)) == ("optimal", 5924.66)


@pytest.mark.parametrize("kind", ["model", "cost", "optimizer", "uncertainty"])
@pytest.mark.slow
def test_a_new_plugin_installs_passes_its_tests_and_runs(environment, kind):
    environment.run("-m", "ramopt", "new-plugin", f"my-{kind}", "--kind", kind)
    environment.install(environment.folder / f"my-{kind}")
    assert " passed" in environment.run("-m", "pytest", "-q", f"my-{kind}")
    result = environment.ramopt("run", "--example", f"my-{kind}")
    assert {"ramopt", f"ramopt-my-{kind}"} <= result["versions"].keys()


@pytest.fixture(scope="module")
def tutorial(environment):
    """The folder of the tutorial's plugin, once it is installed."""
    (packaging, study, pipeline, _), (module, tests, _) = blocks(TUTORIAL, "toml"), blocks(TUTORIAL, "python")
    files = {"pyproject.toml": packaging, "pump_station.py": module, "test_pump_station.py": tests}
    return environment.install_files("tutorial", files | {"study.toml": study, "pipeline.toml": pipeline})


def station_cost(spares, crews, load):
    """By the weights of a birth-and-death chain. `load` is a pump's mttr / mtbf."""
    weights = [1]
    for failed in range(spares + 2):
        weights.append(weights[-1] * min(2, spares + 2 - failed) * load / min(failed + 1, crews))
    return 10 * spares + 17 * crews + 1e5 * sum(weights[spares + 1 :]) / sum(weights)


def test_the_tutorials_plugin(environment, tutorial):
    assert " passed" in environment.run("-m", "pytest", "-q", tutorial)
    result = environment.ramopt("run", tutorial / "study.toml")
    assert result["solution"] == {"decision.spares": 3, "decision.crews": 1}
    assert result["objective"] == pytest.approx(station_cost(3, 1, 5 / 100))
    assert f"{result['objective']:.2f}" in TUTORIAL.read_text(encoding="utf-8")


def test_the_tutorials_plugin_keeps_its_words_and_drawing_in_a_pipeline_under_risk(environment, tutorial):
    result = environment.ramopt("run", tutorial / "pipeline.toml", "--out", "piped")
    cost, spares, crews = min(  # the worst tenth is half of each scenario
        ((station_cost(spares, crews, 5 / 70) + station_cost(spares, crews, 5 / 100)) / 2, spares, crews)
        for spares in range(6)
        for crews in range(1, 4)
    )
    assert result["solution"] == {"decision.station.spares": spares, "decision.station.crews": crews}
    assert result["objective"] == pytest.approx(cost)
    assert f"{spares} spares and {crews} crew, at a cost of {cost:.2f}" in TUTORIAL.read_text(
        encoding="utf-8"
    )
    report = (environment.folder / "piped/report.html").read_text(encoding="utf-8").lower()
    wanted = ["waiting for a crew", "standby pumps", "the pump station", f"2 of {2 + spares}", "k€"]
    assert [words for words in wanted if words not in report] == []


@pytest.mark.slow
def test_the_tutorials_second_model(environment):
    (packaging, _, _, study), (_, _, module) = blocks(TUTORIAL, "toml"), blocks(TUTORIAL, "python")
    packaging = packaging.replace("pump", "age").replace("station", "replacement")
    files = {"pyproject.toml": packaging, "age_replacement.py": module, "study.toml": study}
    project = environment.install_files("second", files)
    assert len(module.splitlines()) < 60
    for optimizer in ("local", "genetic", "annealing", "bayesian"):
        result = environment.ramopt("run", project / "study.toml", "--optimizer", optimizer)
        assert result["objective"] == pytest.approx(0.00346204, abs=5e-9)
        assert result["solution"]["decision.age"] == pytest.approx(
            493.05, abs=0.005 if optimizer == "local" else 0.5
        )
