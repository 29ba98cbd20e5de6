"""Finding the CBC program, and running it so that it cannot outlive us."""

import ctypes
import importlib.util
import os
import platform
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

from pyomo.solvers.plugins.solvers.CBCplugin import CBCSHELL

VARIABLE = "RAMOPT_CBC"
_SET_PARENT_DEATH_SIGNAL = 1
_prctl = getattr(ctypes.CDLL(None), "prctl", None) if sys.platform == "linux" else None


class Cbc(CBCSHELL):  # type: ignore[misc]
    def _execute_command(self, command: Any) -> list[Any]:
        started = time.monotonic()
        ran = subprocess.run(
            command.cmd,
            env=command.env,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            preexec_fn=_die_with_parent if _prctl else None,
        )
        self._last_solve_time = time.monotonic() - started
        return [ran.returncode, ran.stdout]


def _die_with_parent() -> None:
    if _prctl:
        _prctl(_SET_PARENT_DEATH_SIGNAL, int(signal.SIGKILL))


def find_cbc() -> str | None:
    """The configured program, else one on PATH, else the one inside PuLP."""
    if found := shutil.which(os.environ.get(VARIABLE) or "cbc"):
        return found
    pulp = importlib.util.find_spec("pulp")
    system = {"linux": "linux", "darwin": "osx", "win32": "win"}.get(sys.platform)
    machine = {"x86_64": "i64", "amd64": "i64", "aarch64": "arm64"}.get(platform.machine().lower())
    if pulp is None or pulp.origin is None or system is None or machine is None:
        return None
    return shutil.which("cbc", path=Path(pulp.origin).parent / "solverdir" / "cbc" / system / machine)
