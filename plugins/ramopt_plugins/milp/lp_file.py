"""Saving a program for the user, without ever replacing a file that ramopt did not write."""

import tempfile
from pathlib import Path
from typing import Any, NoReturn

import ramopt

_FIRST_LINE = b"\\* Written by ramopt, which may replace this file. *\\\n"


def require_free(path: Path) -> None:
    try:
        if path.is_symlink():
            _refuse(f'"{path}" is a link, which ramopt does not write through')
        if path.exists() and not _is_ours(path):
            _refuse(f'"{path}" is there already, and is not marked as written by ramopt')
    except OSError as error:
        _refuse(f'cannot write "{path}": {error.strerror}')


def save(program: Any, path: Path) -> None:
    require_free(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=path.parent) as folder:
            draft = Path(folder) / "program.lp"
            program.write(str(draft), io_options={"symbolic_solver_labels": False})
            draft.write_bytes(_FIRST_LINE + draft.read_bytes())
            draft.replace(path)
    except OSError as error:
        _refuse(f'cannot write "{path}": {error.strerror}')


def _is_ours(path: Path) -> bool:
    if not path.is_file():
        return False
    with path.open("rb") as file:
        return file.read(len(_FIRST_LINE)) == _FIRST_LINE


def _refuse(reason: str) -> NoReturn:
    raise ramopt.InputError(ramopt.Finding("optimizer.write", f"{reason}. Choose another file.")) from None
