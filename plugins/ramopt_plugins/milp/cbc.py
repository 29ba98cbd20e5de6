"""Finding the CBC program, and running it so that it cannot outlive us."""

import ctypes
import importlib.util
import math
import os
import platform
import signal
import subprocess
import sys
import time
from pathlib import Path
from typing import Any

from pyomo.solvers.plugins.solvers.CBCplugin import CBCSHELL

from ramopt_plugins.milp.executables import CBC_VARIABLE, find_program

_SET_PARENT_DEATH_SIGNAL = 1
_SECONDS_TO_START = 5
_SECONDS_TO_HAND_OVER = 0.5
_prctl = getattr(ctypes.CDLL(None), "prctl", None) if sys.platform == "linux" else None


class Cbc(CBCSHELL):  # type: ignore[misc]
    """It raises TimeoutExpired if CBC, which looks at its clock rarely, is still busy after the deadline."""

    def __init__(self, executable: str, deadline: float = math.inf) -> None:
        # Pyomo's own check reads the path as a pattern, and so misses a folder named "Site [A]".
        super().__init__(executable=executable, validate=False)
        self._deadline = deadline

    def _execute_command(self, command: Any) -> list[Any]:
        started, timeout = time.monotonic(), None
        if math.isfinite(self._deadline):
            left = max(self._deadline - started, 0.01)  # writing the program has taken some
            place = command.cmd.index("-sec") + 1
            command.cmd[place] = str(min(float(command.cmd[place]), left))
            timeout = left + max(_SECONDS_TO_HAND_OVER, left / 20)
        ran = subprocess.run(
            command.cmd,
            env=command.env,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            errors="replace",
            timeout=timeout,
            preexec_fn=_die_with_parent if _prctl else None,
        )
        self._last_solve_time = time.monotonic() - started
        return [ran.returncode, ran.stdout]


def _die_with_parent() -> None:
    if _prctl:
        _prctl(_SET_PARENT_DEATH_SIGNAL, int(signal.SIGKILL))


def find_cbc() -> str | None:
    """The configured program, else one on PATH, else the one inside PuLP."""
    if found := find_program(os.environ.get(CBC_VARIABLE) or "cbc"):
        return found
    pulp = importlib.util.find_spec("pulp")
    system = {"linux": "linux", "darwin": "osx", "win32": "win"}.get(sys.platform)
    machine = {"x86_64": "i64", "amd64": "i64", "aarch64": "arm64"}.get(platform.machine().lower())
    if pulp is None or pulp.origin is None or system is None or machine is None:
        return None
    return find_program(str(Path(pulp.origin).parent / "solverdir" / "cbc" / system / machine / "cbc"))


def why_not_starting(executable: str) -> str | None:
    try:
        ran = subprocess.run(
            [executable, "-stop"],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=_SECONDS_TO_START,
        )
    except OSError as error:
        return error.strerror or str(error)
    except subprocess.TimeoutExpired:
        return f"it gave no answer in {_SECONDS_TO_START} s"
    if ran.returncode == 0:
        return None if "cbc" in ran.stdout.lower() else "it does not answer as CBC does"
    ending = f"status {ran.returncode}" if ran.returncode > 0 else f"signal {-ran.returncode}"
    last_words = (ran.stderr.strip() or ran.stdout.strip()).splitlines()[-1:]
    return ": ".join([f"it ended with {ending}", *last_words])
