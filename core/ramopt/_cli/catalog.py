"""The commands that show what is installed."""

import json
import shutil
import tomllib
from pathlib import Path
from typing import Annotated

import typer

from ramopt._api.components import describe, summary_of
from ramopt._errors import Finding, InputError, suggest
from ramopt._plugins.loading import HOOKS
from ramopt._plugins.registry import Offer, installed
from ramopt._reports.terminal import print_table
from ramopt._study.schema import study_schema
from ramopt._text import printable


def plugins(
    name: Annotated[
        str | None, typer.Argument(metavar="NAME", help="A component, or a whole plugin.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, and nothing else.")] = False,
) -> None:
    """List what is installed, or show one component's fields and metrics."""
    offers = [offer for role in HOOKS if role != "example" for offer in installed().offers(role)]
    if name is None:
        _list(offers, as_json)
        return
    chosen = [offer for offer in offers if offer.name == name] or [o for o in offers if o.plugin.name == name]
    if not chosen:
        hint = suggest(name, [offer.name for offer in offers])
        raise InputError(
            " ".join([f'Nothing named "{name}" is installed.', *map(str, installed().skipped), hint])
        )
    descriptions = [describe(offer) for offer in chosen]
    if as_json:
        print(json.dumps(descriptions, indent=2))
        return
    for each in descriptions:
        print(printable(f"{each['name']}: {each['kind']}, from {each['from']}\n{each['summary']}"))
        source = f", in the example {each['example']}" if each.get("example") else ""
        tables = {
            "Fields": each.get("fields"),
            f"Decisions{source}": [{"path": f"decision.{key}"} for key in each.get("decisions", ())],
            f"Needs{source}": [{"metric or path": key} for key in each.get("needs", ())],
            f"Gives{source}": each.get("gives"),
        }
        for title, rows in tables.items():
            if rows:
                print_table(title, rows)


def _list(offers: list[Offer], as_json: bool) -> None:
    rows = [
        {
            "kind": o.role,
            "name": o.name,
            "summary": summary_of(o),
            "plugin": o.plugin.name,
            "from": o.plugin.distribution,
        }
        for o in offers
    ]
    skipped = [
        {"plugin": each.plugin.name, "from": each.plugin.distribution, "reason": each.reason}
        for each in installed().skipped
    ]
    if as_json:
        print(json.dumps({"installed": rows, "skipped": skipped}, indent=2))
        return
    print_table("Installed", rows)
    if skipped:
        print_table("Skipped", skipped)


def schema() -> None:
    """Print the JSON Schema of a study file, for editors."""
    print(json.dumps(study_schema(), indent=2))


def example(
    name: Annotated[str | None, typer.Argument(metavar="NAME", help="The example to copy.")] = None,
    folder: Annotated[
        Path | None, typer.Argument(metavar="DIR", help="Where to. Default: a new folder of its name.")
    ] = None,
) -> None:
    """List the examples, or copy one to edit."""
    if name is None:
        print_table(
            "Examples", [{"name": o.name, "about": _title(o.thing)} for o in installed().offers("example")]
        )
        return
    study: Path = installed().find("example", name)
    folder = folder or Path(name.partition("/")[0])
    files = [file.relative_to(study.parent) for file in study.parent.rglob("*") if file.is_file()]
    files = [file for file in files if "__pycache__" not in file.parts]  # pip compiles an example's script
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
    try:
        return str(tomllib.loads(text).get("title", first_comment))
    except tomllib.TOMLDecodeError:
        return "not valid TOML"
