"""The `ramopt` program: its commands, and how each kind of failure ends."""

import importlib.metadata
import sys
import warnings
from typing import Annotated

import typer

from ramopt._cli import catalog, studies
from ramopt._cli.output import EXIT_BAD_INPUT, EXIT_FAULT, EXIT_INTERRUPTED, complain
from ramopt._errors import InputError
from ramopt._plugins.registry import installed
from ramopt._result.wording import printable

_DEBUG = "--debug"


def main(arguments: list[str] | None = None) -> None:
    arguments = sys.argv[1:] if arguments is None else arguments
    warnings.formatwarning = lambda message, *_: f"Warning: {printable(str(message))}\n"
    try:
        _build_app()([argument for argument in arguments if argument != _DEBUG], prog_name="ramopt")
    except InputError as error:
        complain(str(error))
        sys.exit(EXIT_BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(EXIT_INTERRUPTED)
    except Exception as error:
        if _DEBUG in arguments:
            raise
        complain(f"A fault in ramopt: {type(error).__name__}: {error}\nAdd {_DEBUG} for the traceback.")
        sys.exit(EXIT_FAULT)


def _build_app() -> typer.Typer:
    app = typer.Typer(
        no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
    )
    app.callback()(_ramopt)
    for command in (
        studies.run,
        studies.evaluate,
        studies.simulate,
        studies.sweep,
        studies.sensitivity,
        studies.check,
    ):
        app.command()(command)
    app.command()(catalog.plugins)
    app.command()(catalog.example)
    for offer in installed().offers("command"):
        app.command(offer.name)(offer.thing)
    return app


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"ramopt {importlib.metadata.version('ramopt')}")
        raise typer.Exit


def _ramopt(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version.")
    ] = False,
    debug: Annotated[
        bool, typer.Option(_DEBUG, help="Show the traceback of a fault. It may stand anywhere.")
    ] = False,
) -> None:
    """Find the cheapest way to keep a plant running. Try: ramopt run --example air-separation"""
