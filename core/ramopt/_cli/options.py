"""The arguments and options that several commands share."""

import tomllib
from pathlib import Path
from typing import Annotated, Any

import attrs
import typer

from ramopt._api.result import Result
from ramopt._api.study import Study, load
from ramopt._errors import Finding, InputError
from ramopt._plugins.registry import installed
from ramopt._settings.long_numbers import TOO_LONG
from ramopt._study.documents import read_document

OptimizerName = Annotated[
    str | None, typer.Option("--optimizer", metavar="NAME", help="Use this optimizer, with its defaults.")
]
Seed = Annotated[int | None, typer.Option(metavar="N", help="Replace the study's seed.")]
From = Annotated[
    Path | None, typer.Option("--from", metavar="RESULT", help="Judge this result's solution, not today's.")
]
AsJson = Annotated[bool, typer.Option("--json", help="Print the result as JSON, and nothing else.")]


@attrs.frozen
class Source:
    """Which study, with what changes."""

    file: Annotated[
        Path | None, typer.Argument(metavar="STUDY", help="The study's TOML file.", show_default=False)
    ] = None
    example: Annotated[
        str | None, typer.Option(metavar="NAME", help="A bundled study, in place of STUDY.")
    ] = None
    sets: Annotated[
        list[str] | None,
        typer.Option(
            "--set", metavar="PATH=VALUE", help="Replace one value. It is TOML, or else text. Repeats."
        ),
    ] = None

    def open(self, *, seed: int | None = None, optimizer: str | None = None) -> Study:
        if (self.file is None) == (self.example is None):
            raise InputError(
                'Give either a study file or --example NAME. "ramopt example" lists the examples.'
            )
        file = self.file or installed().find("example", str(self.example))
        values = ({} if seed is None else {"seed": seed}) | _read_sets(self.sets)
        if optimizer is not None:
            # The outer optimizer is swapped; one inside it goes on finding the model's own decisions.
            old = read_document(file).data.get("optimizer")
            inner = {"inner": old["inner"]} if isinstance(old, dict) and "inner" in old else {}
            values = {"optimizer": {"use": optimizer, **inner}} | values
        return load(file, values)

    def solution_in(self, result: Path | None) -> dict[str, Any]:
        """The solution in a result file, less what `--set` replaces."""
        if result is None:
            return {}
        if not (solution := Result.load(result).solution):
            raise InputError(Finding(str(result), "this result has no solution to judge."))
        replaced = _read_sets(self.sets)
        return {path: value for path, value in solution.items() if path not in replaced}


def _read_sets(sets: list[str] | None) -> dict[str, Any]:
    values = {}
    for text in sets or ():
        path, equals, value = text.partition("=")
        if not equals or not all(path.strip().split(".")):
            raise InputError(Finding("--set", f'"{text}" is not PATH=VALUE, as in model.horizon="5 y".'))
        values[path.strip()] = read_value(value, f"--set, {path.strip()}")
    return values


def read_grid(vary: list[str]) -> dict[str | tuple[str, ...], list[Any]]:
    grid: dict[str | tuple[str, ...], list[Any]] = {}
    for text in vary:
        paths, equals, listed = text.partition("=")
        key = tuple(path.strip() for path in paths.split(","))
        if not equals or not listed.strip() or not all(key) or key in grid:
            raise InputError(
                Finding("--vary", f'"{text}" is not a new PATH=A,B,C, as in model.horizon="1 y,2 y".')
            )
        at = f"--vary, {paths}"
        as_toml = read_value(f"[{listed}]", at)
        grid[key] = as_toml if isinstance(as_toml, list) else [read_value(x, at) for x in listed.split(",")]
    return grid


def read_value(text: str, at: str) -> Any:
    try:
        document = tomllib.loads(f"value = {text}")
    except (tomllib.TOMLDecodeError, RecursionError):
        return text.strip()
    except ValueError:  # only a number beyond Python's limit of digits
        raise InputError(Finding(at, TOO_LONG)) from None
    return document["value"] if len(document) == 1 else text
