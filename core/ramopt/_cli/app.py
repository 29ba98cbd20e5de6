"""The `ramopt` program: its commands, and how each kind of failure ends."""

import atexit
import gc
import importlib.metadata
import io
import sys
import traceback
import warnings
from collections.abc import Callable
from typing import Annotated

import typer

from ramopt._cli import catalog, comparing, export, scaffold, studies
from ramopt._cli.option_groups import flattened
from ramopt._cli.output import EXIT_BAD_INPUT, EXIT_FAULT, EXIT_INTERRUPTED, complain
from ramopt._errors import InputError
from ramopt._plugins.first_release import FIRST_RELEASE_NAMES
from ramopt._plugins.registry import installed
from ramopt._text import printable

_DEBUG = "--debug"
_COMMANDS: list[Callable[..., None]] = [
    studies.run,
    studies.evaluate,
    studies.simulate,
    studies.sweep,
    studies.sensitivity,
    comparing.compare,
    studies.check,
    studies.report,
    export.export,
    catalog.plugins,
    catalog.schema,
    catalog.example,
    scaffold.new_plugin,
]


def main(arguments: list[str] | None = None) -> None:
    if arguments is None:
        arguments = sys.argv[1:]
        atexit.register(gc.freeze)  # or Python spends a tenth of a short run on freeing what it imported
    if isinstance(sys.stdout, io.TextIOWrapper):  # a name that the terminal lacks must not end the run
        sys.stdout.reconfigure(errors="backslashreplace")
    warnings.formatwarning = lambda message, *_: f"Warning: {printable(str(message))}\n"
    try:
        _report_skipped(_DEBUG in arguments)
        words = [argument for argument in arguments if argument != _DEBUG]
        _build_app(words[0] if words else "")(words, prog_name="ramopt")
    except InputError as error:
        complain(str(error))
        sys.exit(EXIT_BAD_INPUT)
    except KeyboardInterrupt:
        sys.exit(EXIT_INTERRUPTED)
    except Exception as error:
        complain(f"A fault in {installed().culprit(error) or 'ramopt'}: {type(error).__name__}: {error}")
        if _DEBUG in arguments:
            traceback.print_exc()
        else:
            complain(f"Add {_DEBUG} for the traceback.")
        sys.exit(EXIT_FAULT)


def _build_app(first_word: str = "") -> typer.Typer:
    app = typer.Typer(
        no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None
    )
    app.callback()(_ramopt)
    own = {command.__name__.replace("_", "-"): command for command in _COMMANDS}
    offers = installed().offers_so_far("command") if first_word in own else installed().offers("command")
    offered = dict.fromkeys(offer.name for offer in offers)
    own = {name: own[name] for name in own if name not in offered or name in FIRST_RELEASE_NAMES["command"]}
    for name, command in own.items():
        app.command(name)(flattened(command))
    for name in offered:
        if name in own:
            complain(
                f'Warning: a plugin offers the command "{name}", which is ramopt\'s own. It is left out.'
            )
        else:
            _add_plugin_command(app, name)
    return app


def _add_plugin_command(app: typer.Typer, name: str) -> None:
    """Two plugins that claim one name are an error only when it is used."""

    def contested() -> None:
        """Claimed by two plugins."""
        installed().find("command", name)

    try:
        app.command(name)(installed().find("command", name))
    except InputError:
        app.command(name, context_settings={"allow_extra_args": True, "ignore_unknown_options": True})(
            contested
        )


def _report_skipped(with_tracebacks: bool) -> None:
    for skipped in installed().skipped:
        if skipped.error is not None:
            complain(f"Warning: {skipped}")
            if with_tracebacks:
                traceback.print_exception(skipped.error)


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
