"""The commands that show what is installed."""

import inspect
import shutil
import tomllib
from pathlib import Path
from typing import Annotated

import typer

from ramopt._errors import Finding, InputError
from ramopt._plugins.registry import HOOKS, installed
from ramopt._result.terminal import console, draw
from ramopt._result.wording import Grid


def plugins() -> None:
    """List the installed models, costs, optimizers, uncertainty sets and commands."""
    rows = [
        [role, offer.name, (inspect.getdoc(offer.thing) or "").partition("\n")[0], offer.plugin.distribution]
        for role in HOOKS
        if role != "example"
        for offer in installed().offers(role)
    ]
    console().print(draw(Grid("Plugins", ["kind", "name", "what it does", "from"], rows)))


def example(
    name: Annotated[str | None, typer.Argument(metavar="NAME", help="The example to copy.")] = None,
    folder: Annotated[
        Path | None, typer.Argument(metavar="DIR", help="Where to. Default: a new folder of its name.")
    ] = None,
) -> None:
    """List the examples, or copy one to edit."""
    if name is None:
        rows = [[offer.name, _title(offer.thing)] for offer in installed().offers("example")]
        console().print(draw(Grid("Examples", ["name", "what it is about"], rows)))
        return
    study: Path = installed().find("example", name)
    folder = folder or Path(name.partition("/")[0])
    files = [file.relative_to(study.parent) for file in study.parent.rglob("*") if file.is_file()]
    if taken := [file for file in files if (folder / file).exists()]:
        raise InputError(Finding(str(folder / taken[0]), "exists already. Choose another folder."))
    try:
        for file in files:
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(study.parent / file, folder / file)
    except OSError as error:
        raise InputError(Finding(str(folder), f"cannot be written: {error.strerror}.")) from None
    print(f"Copied to {folder}. Try: ramopt run {folder / study.name}")


def _title(study: Path) -> str:
    text = study.read_text(encoding="utf-8")
    first_comment = text.partition("\n")[0].removeprefix("#").strip() if text.startswith("#") else ""
    return str(tomllib.loads(text).get("title", first_comment))
