"""Where things go: the answer to standard output and files, all else to standard error."""

import contextlib
import sys
import time
from collections.abc import Callable, Iterator
from pathlib import Path

import typer
from rich.console import Console
from rich.text import Text

from ramopt._problem.search import Progress
from ramopt._result.files import file_stem
from ramopt._result.result import Result
from ramopt._result.terminal import console, print_result
from ramopt._result.wording import printable, show

EXIT_FAULT = 1
EXIT_BAD_INPUT = 2
EXIT_NO_SOLUTION = 3
EXIT_INTERRUPTED = 130

_SECONDS_BETWEEN_LOG_LINES = 5


def complain(message: str) -> None:
    print(printable(message), file=sys.stderr)


def new_folder(title: str) -> Path:
    name = f"{file_stem(title).lower()[:40].rstrip('-.')}-{time.strftime('%Y%m%d-%H%M%S')}"
    folder, copy = Path("results", name), 1
    while folder.exists():
        copy += 1
        folder = Path("results", f"{name}-{copy}")
    return folder


@contextlib.contextmanager
def showing_progress() -> Iterator[Callable[[Progress], None]]:
    """A live line on a terminal, and a line now and then in a log. Stray prints go to standard error."""
    errors, next_line = Console(stderr=True), 0.0
    with contextlib.ExitStack() as stack:
        stack.enter_context(contextlib.redirect_stdout(sys.stderr))
        status = stack.enter_context(errors.status("Searching")) if errors.is_terminal else None

        def update(progress: Progress) -> None:
            nonlocal next_line
            if time.monotonic() < next_line:
                return
            next_line = time.monotonic() + (0.1 if status else _SECONDS_BETWEEN_LOG_LINES)
            best = "" if progress.best is None else f", best {show(progress.best)}"
            line = show(f"{progress.message or 'Searching'}: {progress.evaluations:,} evaluated{best}")
            if status:
                status.update(Text(line))
            else:
                complain(line)

        yield update


def deliver(result: Result, as_json: bool, out: Path | None, overwrite: bool) -> None:
    """Print before saving, so that a folder that fails does not cost the answer."""
    if as_json:
        print(result.to_json())
    else:
        print_result(result, console())
    for warning in result.warnings:
        complain(f"Warning: {warning}")
    if out is not None:
        result.save(out, overwrite=overwrite)
        complain(f"Saved in {out}")
    if result.interrupted:
        raise typer.Exit(EXIT_INTERRUPTED)
    if result.status in ("infeasible", "unknown"):
        raise typer.Exit(EXIT_NO_SOLUTION)
