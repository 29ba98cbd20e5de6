"""The command that compares optimizers."""

import re
from typing import Annotated, Any

import typer

from ramopt._cli import options
from ramopt._cli.jobs import ResumableJob
from ramopt._errors import Finding, InputError


def compare(
    *,
    optimizers: Annotated[
        list[str],
        typer.Option(
            "--optimizer",
            metavar="NAME[,KEY=VALUE...]",
            help="An optimizer, with any settings, as in genetic,population=20. Repeats.",
        ),
    ],
    source: options.Source,
    evaluations: Annotated[int | None, typer.Option(metavar="N", help="Give each run this many.")] = None,
    time_limit: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="Or give each this long.")
    ] = None,
    seeds: Annotated[int, typer.Option(metavar="N", help="How many seeds, from the study's own up.")] = 10,
    seed: options.Seed = None,
    job: ResumableJob,
) -> None:
    """Compare optimizers over seeds, at equal evaluations or time."""
    study, tables = source.open(seed=seed), list(map(_table, optimizers))
    with job.running_with_journal() as arguments:
        result = study.compare(
            tables, evaluations=evaluations, time_limit=time_limit, seeds=seeds, **arguments
        )
    job.deliver(result)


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
