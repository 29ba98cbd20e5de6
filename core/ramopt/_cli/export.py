"""The command `export`."""

from pathlib import Path
from typing import Annotated

import typer

from ramopt._cli import options
from ramopt._cli.output import showing_progress
from ramopt._reports import chain_files
from ramopt._text import counted, printable


def export(
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder to write the files into.")],
    source: options.Source,
    stored: options.From = None,
    formats: Annotated[
        list[str] | None,
        typer.Option(
            "--format", metavar="NAME", help="csv, drn (Storm) or prism. Repeats. Default: csv, drn."
        ),
    ] = None,
    overwrite: Annotated[bool, typer.Option("--overwrite", help="Replace files of the same names.")] = False,
) -> None:
    """Write the Markov chain of today's design, or of a stored solution."""
    chosen = formats or chain_files.DEFAULT_FORMATS
    chain_files.check_formats(chosen)
    study = source.open()
    with showing_progress():
        space = study.state_space(source.solution_in(stored))
    files = chain_files.export(space, out, chosen, overwrite)
    print(f"Wrote {counted(len(space), 'state')}, with rates per {study.time_unit}:")
    print(*(f"  {printable(str(each))}" for each in files), sep="\n")
