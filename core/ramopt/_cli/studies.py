"""The commands that take a study."""

import json
from pathlib import Path
from typing import Annotated

import typer

from ramopt._api.result import Result
from ramopt._api.study import definition_of
from ramopt._cli import options
from ramopt._cli.output import cluster, complain, deliver, new_folder, prepare_folder, showing_progress
from ramopt._reports.files import save_report
from ramopt._search.planning import problem_of
from ramopt._text import counted, show


def run(
    file: options.StudyFile = None,
    example: options.Example = None,
    sets: options.Sets = None,
    optimizer: options.OptimizerName = None,
    seed: options.Seed = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Stop then, with the best so far.")
    ] = None,
    workers: options.WorkerCount = 1,
    scheduler: options.Scheduler = None,
    as_json: options.AsJson = False,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    resume: options.Resume = False,
) -> None:
    """Search for the best design."""
    study = options.open_study(file, example, sets, seed=seed, optimizer=optimizer)
    if out is None and not as_json and not resume:
        out = new_folder(example or study.title)
    journal = prepare_folder(out, overwrite, resume)
    with showing_progress() as on_progress, cluster(scheduler) as executor:
        result = study.run(
            time_limit=time_limit,
            workers=workers,
            executor=executor,
            journal=journal,
            resume=resume,
            on_progress=on_progress,
        )
    deliver(result, as_json, out, overwrite or resume)


def evaluate(
    file: options.StudyFile = None,
    example: options.Example = None,
    sets: options.Sets = None,
    stored: options.From = None,
    workers: options.WorkerCount = 1,
    scheduler: options.Scheduler = None,
    as_json: options.AsJson = False,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Judge today's design, or a stored solution."""
    study = options.open_study(file, example, sets)
    with showing_progress(), cluster(scheduler) as executor:
        result = study.evaluate(options.stored_solution(stored, sets), workers=workers, executor=executor)
    deliver(result, as_json, out, overwrite)


def simulate(
    file: options.StudyFile = None,
    example: options.Example = None,
    sets: options.Sets = None,
    stored: options.From = None,
    runs: Annotated[int, typer.Option(metavar="N", help="How many histories to simulate.")] = 10_000,
    seed: options.Seed = None,
    workers: options.WorkerCount = 1,
    scheduler: options.Scheduler = None,
    as_json: options.AsJson = False,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Check the computed values by Monte Carlo, with 95 % intervals."""
    study = options.open_study(file, example, sets, seed=seed)
    prepare_folder(out, overwrite)
    with showing_progress(), cluster(scheduler) as executor:
        result = study.simulate(
            options.stored_solution(stored, sets), runs=runs, workers=workers, executor=executor
        )
    deliver(result, as_json, out, overwrite)


def sweep(
    vary: Annotated[
        list[str],
        typer.Option(
            metavar="PATH=A,B,C", help="The values of a path; PATH,PATH=... moves several together. Repeats."
        ),
    ],
    file: options.StudyFile = None,
    example: options.Example = None,
    sets: options.Sets = None,
    stored: options.From = None,
    optimize: Annotated[
        bool, typer.Option("--optimize", help="Search for the best design at each point.")
    ] = False,
    optimizer: options.OptimizerName = None,
    seed: options.Seed = None,
    workers: options.WorkerCount = 1,
    scheduler: options.Scheduler = None,
    as_json: options.AsJson = False,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    resume: options.Resume = False,
) -> None:
    """Evaluate, or optimise, over a grid of values."""
    study, grid = (
        options.open_study(file, example, sets, seed=seed, optimizer=optimizer),
        options.read_grid(vary),
    )
    if stored is not None:
        study = study.with_values(options.stored_solution(stored, sets))
    journal = prepare_folder(out, overwrite, resume)
    with showing_progress() as on_progress, cluster(scheduler) as executor:
        result = study.sweep(
            grid,
            optimize=optimize,
            workers=workers,
            executor=executor,
            journal=journal,
            resume=resume,
            on_progress=on_progress,
        )
    deliver(result, as_json, out, overwrite or resume)


def sensitivity(
    file: options.StudyFile = None,
    example: options.Example = None,
    sets: options.Sets = None,
    inputs: Annotated[
        list[str] | None,
        typer.Option("--input", metavar="PATH", help="A value to move. Repeats. Default: all."),
    ] = None,
    by: Annotated[float, typer.Option(metavar="SHARE", help="How far to move each, down and up.")] = 0.2,
    metric: Annotated[
        str | None, typer.Option(metavar="NAME", help="What to watch. Default: the objective.")
    ] = None,
    stored: options.From = None,
    workers: options.WorkerCount = 1,
    scheduler: options.Scheduler = None,
    as_json: options.AsJson = False,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
) -> None:
    """Move each input in turn, and rank the effects."""
    study, solution = options.open_study(file, example, sets), options.stored_solution(stored, sets)
    prepare_folder(out, overwrite)
    with showing_progress() as on_progress, cluster(scheduler) as executor:
        result = study.sensitivity(
            inputs,
            by=by,
            metric=metric,
            solution=solution,
            workers=workers,
            executor=executor,
            on_progress=on_progress,
        )
    deliver(result, as_json, out, overwrite)


def check(
    file: options.StudyFile = None,
    example: options.Example = None,
    sets: options.Sets = None,
    as_json: options.AsJson = False,
) -> None:
    """Validate a study without solving it."""
    study = options.open_study(file, example, sets)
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
