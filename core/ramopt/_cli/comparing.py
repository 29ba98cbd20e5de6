"""The command that compares optimizers."""

import re
from typing import Annotated, Any

import typer

from ramopt._cli import options
from ramopt._cli.output import cluster, deliver, prepare_folder, showing_progress
from ramopt._errors import Finding, InputError


def compare(
    optimizers: Annotated[
        list[str],
        typer.Option(
            "--optimizer",
            metavar="NAME[,KEY=VALUE...]",
            help="An optimizer, with any settings, as in genetic,population=20. Repeats.",
        ),
    ],
    file: options.StudyFile = None,
    example: options.Example = None,
    sets: options.Sets = None,
    evaluations: Annotated[int | None, typer.Option(metavar="N", help="Give each run this many.")] = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Or give each this long.")
    ] = None,
    seeds: Annotated[int, typer.Option(metavar="N", help="How many seeds, from the study's own up.")] = 10,
    seed: options.Seed = None,
    workers: options.WorkerCount = 1,
    scheduler: options.Scheduler = None,
    as_json: options.AsJson = False,
    out: options.Out = None,
    overwrite: options.Overwrite = False,
    resume: options.Resume = False,
) -> None:
    """Compare optimizers over seeds, at equal evaluations or time."""
    study, tables = options.open_study(file, example, sets, seed=seed), list(map(_table, optimizers))
    journal = prepare_folder(out, overwrite, resume)
    with showing_progress() as on_progress, cluster(scheduler) as executor:
        result = study.compare(
            tables,
            evaluations=evaluations,
            time_limit=time_limit,
            seeds=seeds,
            workers=workers,
            executor=executor,
            journal=journal,
            resume=resume,
            on_progress=on_progress,
        )
    deliver(result, as_json, out, overwrite or resume)


def _table(text: str) -> dict[str, Any]:
    # A comma inside a list is followed by no key.
    name, *settings = re.split(r",(?=\s*[\w.-]+\s*=)", text)
    if "," in name or "=" in name:
        mend = "Write genetic,population=20, and repeat --optimizer for each."
        raise InputError(Finding("--optimizer", f'"{text}" is not one name with its settings. {mend}'))
    table: dict[str, Any] = {"use": name.strip()}
    for setting in settings:
        path, _, value = setting.partition("=")
        *above, key = path.strip().split(".")
        inner = table
        for each in above:
            inner = inner.setdefault(each, {}) if isinstance(inner, dict) else inner
        if not isinstance(inner, dict) or key in inner:
            raise InputError(Finding("--optimizer", f'"{text}" gives {path.strip()} twice. Keep one.'))
        inner[key] = options.read_value(value, f"--optimizer, {path.strip()}")
    return table
