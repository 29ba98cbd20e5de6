"""The commands that take a study."""

import json
from pathlib import Path
from typing import Annotated

import attrs
import typer

from ramopt._api.result import Result
from ramopt._api.study import definition_of
from ramopt._cli import options
from ramopt._cli.jobs import Job, ResumableJob
from ramopt._cli.output import complain, new_folder, prepare_folder
from ramopt._reports.files import save_report
from ramopt._search.planning import problem_of
from ramopt._text import counted, show


def run(
    *,
    source: options.Source,
    optimizer: options.OptimizerName = None,
    seed: options.Seed = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Stop then, with the best so far.")
    ] = None,
    job: ResumableJob,
) -> None:
    """Search for the best design."""
    study = source.open(seed=seed, optimizer=optimizer)
    if job.out is None and not job.as_json and not job.resume:
        job = attrs.evolve(job, out=new_folder(source.example or study.title))
    with job.running_with_journal() as arguments:
        result = study.run(time_limit=time_limit, **arguments)
    job.deliver(result)


def evaluate(
    *,
    source: options.Source,
    stored: options.From = None,
    job: Job,
) -> None:
    """Judge today's design, or a stored solution."""
    study = source.open()
    with job.running(reports_progress=False) as arguments:
        result = study.evaluate(source.solution_in(stored), **arguments)
    job.deliver(result)


def simulate(
    *,
    source: options.Source,
    stored: options.From = None,
    runs: Annotated[int, typer.Option(metavar="N", help="How many histories to simulate.")] = 10_000,
    seed: options.Seed = None,
    job: Job,
) -> None:
    """Check the computed values by Monte Carlo, with 95 % intervals."""
    study = source.open(seed=seed)
    prepare_folder(job.out, job.overwrite)
    with job.running(reports_progress=False) as arguments:
        result = study.simulate(source.solution_in(stored), runs=runs, **arguments)
    job.deliver(result)


def sweep(
    *,
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="PATH=A,B,C", help="The values of a path; PATH,PATH=... moves several together. Repeats."
        ),
    ],
    source: options.Source,
    stored: options.From = None,
    optimize: Annotated[
        bool, typer.Option("--optimize", help="Search for the best design at each point.")
    ] = False,
    optimizer: options.OptimizerName = None,
    seed: options.Seed = None,
    job: ResumableJob,
) -> None:
    """Evaluate, or optimise, over a grid of values."""
    study = source.open(seed=seed, optimizer=optimizer)
    grid = options.read_grid(vary)
    if stored is not None:
        study = study.with_values(source.solution_in(stored))
    with job.running_with_journal() as arguments:
        result = study.sweep(grid, optimize=optimize, **arguments)
    job.deliver(result)


def sensitivity(
    *,
    source: options.Source,
    inputs: Annotated[
        list[str] | None,
        typer.Option("--input", metavar="PATH", help="A value to move. Repeats. Default: all."),
    ] = None,
    by: Annotated[float, typer.Option(metavar="SHARE", help="How far to move each, down and up.")] = 0.2,
    metric: Annotated[
        str | None, typer.Option(metavar="NAME", help="What to watch. Default: the objective.")
    ] = None,
    stored: options.From = None,
    job: Job,
) -> None:
    """Move each input in turn, and rank the effects."""
    study, solution = source.open(), source.solution_in(stored)
    prepare_folder(job.out, job.overwrite)
    with job.running() as arguments:
        result = study.sensitivity(inputs, by=by, metric=metric, solution=solution, **arguments)
    job.deliver(result)


def check(
    source: options.Source,
    as_json: options.AsJson = False,
) -> None:
    """Validate a study without solving it."""
    study = source.open()
    warnings, problem = study.check(), problem_of(definition_of(study))
    for warning in warnings:
        complain(f"Warning: {warning}")
    if as_json:
        print(json.dumps({"warnings": warnings, "study": study.to_dict()}, indent=2))
        return
    designs = "" if problem.size == float("inf") else f", {show(problem.size)} designs"
    print(f'"{show(study.title)}" is valid: {counted(len(problem.variables), "variable")}{designs}.')


def report(
    file: Annotated[Path, typer.Argument(metavar="RESULT", help="A result.json, or its folder.")],
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Where to write. Default: beside the result.")
    ] = None,
) -> None:
    """Draw a stored result again, as report.html."""
    print(save_report(Result.load(file), out or (file if file.is_dir() else file.parent)))
