"""Timing, memory, and the rows of a benchmark's table."""

import os
import platform
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path

from tests.support import ROOT


@dataclass
class Figure:
    what: str
    measured: str
    target: str = ""
    met: bool | None = None

    def row(self):
        return f"| {self.what} | {self.measured} |"


@dataclass
class Process:
    seconds: float
    megabytes: float
    out: str


def hardware():
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    name = next(
        (line.partition(": ")[2] for line in lines if line.startswith("model name")), platform.processor()
    )
    software = f"{platform.system()}, Python {platform.python_version()}"
    return f"Measured on {os.cpu_count()} cores of {name}, {software}."


def seconds(call, repeats=3):
    """The least of several timings, which is the one that other work disturbed least."""
    timings = []
    for _ in range(repeats):
        started = time.perf_counter()
        call()
        timings.append(time.perf_counter() - started)
    return min(timings)


def python(*arguments, repeats=1):
    """The quickest of several whole processes, with its peak memory."""
    return min(
        (_process([sys.executable, *map(str, arguments)]) for _ in range(repeats)), key=lambda p: p.seconds
    )


def _process(command):
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile("w+") as out:
        environment = os.environ | {"PYTHONPATH": str(ROOT)}
        started = time.perf_counter()
        child = subprocess.Popen(command, cwd=folder, stdout=out, stderr=subprocess.DEVNULL, env=environment)
        _, status, usage = os.wait4(child.pid, 0)
        elapsed, child.returncode = time.perf_counter() - started, status
        if status:
            raise RuntimeError(f"{command} failed")
        out.seek(0)
        return Process(elapsed, usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1024), out.read())
