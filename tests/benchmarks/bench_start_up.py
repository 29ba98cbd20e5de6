"""Start-up.

CPU time of whole processes, the least of several, with compiled bytecode. To compare with another release,
set `RAMOPT_OTHER_PYTHON` to the Python of an environment that has it; the two then take turns.
"""

import os
import resource
import subprocess
import sys
import tempfile

from tests.benchmarks.measuring import Figure

COMMANDS = (["--help"], ["run", "--example", "air-separation"])
REPEATS = 5


def cpu_seconds(python, arguments):
    dropped = {"PYTHONDONTWRITEBYTECODE"} | (set() if python == sys.executable else {"PYTHONPATH"})
    environment = {name: value for name, value in os.environ.items() if name not in dropped}
    command = [python, "-m", "ramopt", *arguments]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return (after.ru_utime + after.ru_stime) - (before.ru_utime + before.ru_stime)


def figures():
    other = os.environ.get("RAMOPT_OTHER_PYTHON")
    pythons = [sys.executable, other] if other else [sys.executable]
    for arguments in COMMANDS:
        turns = [[cpu_seconds(python, arguments) for python in pythons] for _ in range(REPEATS)]
        now, *then = map(min, zip(*turns, strict=True))
        what = f"`ramopt {' '.join(arguments)}`"
        if then:
            ratio = now / then[0]
            yield Figure(what, f"{now:.2f} s, {ratio:.2f} × the other release", "at most 1.2 ×", ratio <= 1.2)
        else:
            yield Figure(what, f"{now:.2f} s")
