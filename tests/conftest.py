import compileall
import contextlib
import io
import json
import os
import signal
import textwrap
from dataclasses import dataclass

import pytest
from hypothesis import HealthCheck, settings

from ramopt._cli.app import main
from tests.support import REFERENCE, ROOT

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=30,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.register_profile("thorough", settings.get_profile("seeded"), derandomize=False, max_examples=500)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "seeded"))


def pytest_configure(config):
    # Each core has a worker, so further threads would only wait for each other.
    os.environ.setdefault("OMP_NUM_THREADS", "1")
    if not hasattr(config, "workerinput"):
        # A background job ignores Ctrl-C, and so would the runs that tests interrupt.
        signal.signal(signal.SIGINT, signal.default_int_handler)
        # Tests start many processes, each of which would compile the source where Python keeps no bytecode.
        for folder in ("core", "plugins"):
            compileall.compile_dir(ROOT / folder, quiet=1)


def pytest_runtest_setup(item):
    if item.get_closest_marker("reference") and not REFERENCE.is_dir():
        pytest.skip("the reference data are not in ../shared/reference")


@dataclass
class Ran:
    status: int
    out: str
    err: str

    @property
    def json(self):
        return json.loads(self.out)


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs `ramopt ...` in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        out, err = io.StringIO(), io.StringIO()
        with (
            contextlib.redirect_stdout(out),
            contextlib.redirect_stderr(err),
            pytest.raises(SystemExit) as ended,
        ):
            main([str(argument) for argument in arguments])
        return Ran(ended.value.code, out.getvalue(), err.getvalue())

    return run


@pytest.fixture
def write(tmp_path):
    def write_file(name, text):
        path = tmp_path / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(textwrap.dedent(text).lstrip("\n"), encoding="utf-8")
        return path

    return write_file
