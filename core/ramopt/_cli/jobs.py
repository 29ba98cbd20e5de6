"""The options of every command that gives a result: where the work is done, and where the result goes."""

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Annotated, Any

import attrs
import typer

from ramopt._api.result import Result
from ramopt._cli.options import AsJson
from ramopt._cli.output import cluster, deliver, prepare_folder, showing_progress


@attrs.frozen
class Job:
    workers: Annotated[int, typer.Option(metavar="N", help="Use this many local processes.")] = 1
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Use the Dask cluster at this address.")
    ] = None
    as_json: AsJson = False
    workings: Annotated[
        bool, typer.Option("--workings", help="Also print the solver's rounds and other inner workings.")
    ] = False
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="The folder to write the result into.")] = (
        None
    )
    overwrite: Annotated[
        bool, typer.Option("--overwrite", help="Replace an earlier result in that folder.")
    ] = False

    @contextlib.contextmanager
    def running(self, *, reports_progress: bool = True) -> Iterator[dict[str, Any]]:
        """Gives the arguments with which a method of `Study` does its work as these options say."""
        with showing_progress() as on_progress, cluster(self.scheduler) as executor:
            arguments = {"workers": self.workers, "executor": executor}
            yield arguments | ({"on_progress": on_progress} if reports_progress else {})

    def deliver(self, result: Result) -> None:
        deliver(result, self.as_json, self.out, self._may_replace(), self.workings)

    def _may_replace(self) -> bool:
        return self.overwrite


@attrs.frozen
class ResumableJob(Job):
    resume: Annotated[bool, typer.Option("--resume", help="Go on from the journal in that folder.")] = False

    @contextlib.contextmanager
    def running_with_journal(self) -> Iterator[dict[str, Any]]:
        journal = prepare_folder(self.out, self.overwrite, self.resume)
        with self.running() as arguments:
            yield arguments | {"journal": journal, "resume": self.resume}

    def _may_replace(self) -> bool:
        return self.overwrite or self.resume
