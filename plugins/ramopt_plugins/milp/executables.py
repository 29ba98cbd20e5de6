"""Finding a solver's program, never in the current folder: a study may come with files of any name."""

import os
import sys
from pathlib import Path

CBC_VARIABLE = "RAMOPT_CBC"


def find_program(name: str) -> str | None:
    """The program at a full path, or the one of that name in a folder on PATH."""
    if Path(name).is_absolute():
        return _runnable(Path(name))
    if Path(name).name != name:
        return None
    # Not shutil.which or Pyomo's search: they follow relative and empty entries.
    folders = [folder for folder in map(Path, os.get_exec_path()) if folder.is_absolute()]
    found = (_runnable(folder / name) for folder in folders if not _is_current(folder))
    return next(filter(None, found), None)


def _is_current(folder: Path) -> bool:
    try:
        return folder.samefile(Path())
    except OSError:
        return False


def _runnable(path: Path) -> str | None:
    for file in [
        f"{path}{ending}" for ending in ((".exe", ".bat", "") if sys.platform == "win32" else ("",))
    ]:
        if os.access(file, os.X_OK) and Path(file).is_file():
            return file
    return None
