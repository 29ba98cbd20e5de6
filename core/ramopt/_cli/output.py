"""Where things go: the answer to standard output and files, all else to standard error."""

import contextlib
import logging
import sys
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Executor
from pathlib import Path

import typer
from rich.console import Console
from rich.text import Text

from ramopt._api.result import Result
from ramopt._errors import Finding, InputError
from ramopt._interfaces.search import Progress
from ramopt._reports.files import check_folder, file_stem
from ramopt._reports.terminal import console, print_result
from ramopt._text import printable, show

EXIT_FAULT = 1
EXIT_BAD_INPUT = 2
EXIT_NO_SOLUTION = 3
EXIT_INTERRUPTED = 130

_SECONDS_BETWEEN_LOG_LINES = 5
_SECONDS_TO_CONNECT = 10


def complain(message: str) -> None:
    print(printable(message), file=sys.stderr)


def new_folder(title: str) -> Path:
    name = f"{file_stem(title).lower()[:40].rstrip('-.')}-{time.strftime('%Y%m%d-%H%M%S')}"
    folder, copy = Path("results", name), 1
    while folder.exists():
        copy += 1
        folder = Path("results", f"{name}-{copy}")
    return folder


def prepare_folder(out: Path | None, overwrite: bool, resume: bool = False) -> Path | None:
    """Check the folder before any work, and give the path of its journal."""
    if out is None:
        if resume:
            raise InputError(Finding("--resume", "it needs --out with the folder of the earlier run."))
        return None
    journal = out / "journal.jsonl"
    check_folder(out, overwrite or (resume and journal.exists()))
    if journal.exists() and not resume:
        if not overwrite:
            raise InputError(
                Finding(str(out), "holds a run that did not finish. Add --resume, or --overwrite.")
            )
        journal.unlink()
    return journal


@contextlib.contextmanager
def cluster(address: str | None) -> Iterator[Executor | None]:
    if address is None:
        yield None
        return
    try:
        from distributed import Client

        client = Client(address, timeout=_SECONDS_TO_CONNECT, set_as_default=False)
    except ImportError:
        raise InputError(
            Finding("--scheduler", 'it needs Dask. Install ramopt with the extra "dask".')
        ) from None
    except (OSError, ValueError) as error:
        raise InputError(
            Finding("--scheduler", f"no cluster answers at {address}: {error}. Check it.")
        ) from None
    # The result's warning tells of a lost scheduler; Dask would add a page of traceback.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    with client:
        if not client.nthreads():
            complain(f"Waiting for a worker to join {address}.")
        yield client.get_executor(pure=False)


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


def deliver(result: Result, as_json: bool, out: Path | None, overwrite: bool, workings: bool) -> None:
    """Print before saving, so that a folder that fails does not cost the answer."""
    try:
        if as_json:
            print(result.to_json())
        else:
            print_result(result, console(), workings)
    finally:  # a reader such as `head` may close the pipe
        for warning in result.warnings:
            complain(f"Warning: {warning}")
        if out is not None:
            result.save(out, overwrite=overwrite)
            complain(f"Saved in {out}")
    if result.interrupted:
        raise typer.Exit(EXIT_INTERRUPTED)
    if result.status in ("infeasible", "unknown"):
        raise typer.Exit(EXIT_NO_SOLUTION)
