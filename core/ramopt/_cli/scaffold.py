"""The command `new-plugin`."""

import enum
import keyword
import re
import sys
from pathlib import Path
from typing import Annotated

import typer

from ramopt._errors import Finding, InputError
from ramopt._plugins.loading import HOOKS, INTERFACES, PLUGIN_API
from ramopt._plugins.registry import installed

_TEMPLATES = Path(__file__).parent / "plugin_templates"


class Kind(enum.StrEnum):
    model = "model"
    cost = "cost"
    optimizer = "optimizer"
    uncertainty = "uncertainty"


def new_plugin(
    folder: Annotated[Path, typer.Argument(metavar="NAME", help="The new folder, and the plugin's name.")],
    kind: Annotated[Kind, typer.Option(help="Which of the four interfaces it implements.")] = Kind.model,
) -> None:
    """Write a small working plugin package, with an example and tests."""
    import jinja2

    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9]*([-_][A-Za-z0-9]+)*", folder.name):
        raise InputError(
            Finding(folder.name, 'use letters and digits, joined by hyphens, as in "my-method".')
        )
    words = re.split("[-_]", folder.name.lower())
    own = words[1:] if words[0] == "ramopt" and len(words) > 1 and words[1][0].isalpha() else words
    name, package, class_name = "-".join(own), "_".join(["ramopt", *own]), "".join(map(str.capitalize, own))
    taken = [offer.name for role in (kind.value, "example") for offer in installed().offers(role)]
    if name in taken or package in (*sys.modules, "ramopt_plugins") or keyword.iskeyword(class_name):
        raise InputError(Finding(folder.name, "this name is taken. Choose another."))
    if folder.exists():
        raise InputError(Finding(str(folder), "exists already. Choose another name."))
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(_TEMPLATES), keep_trailing_newline=True, trim_blocks=True
    )
    values = {
        "name": name,
        "package": package,
        "class_name": class_name,
        "kind": kind.value,
        "api": PLUGIN_API,
    }
    values |= {"hook": HOOKS[kind.value], "interface": INTERFACES[kind.value].__name__}
    files = {
        "pyproject.toml": "pyproject",
        "README.md": "readme",
        f"src/{package}/__init__.py": "hooks",
        f"src/{package}/{kind.value}.py": kind.value,
        f"src/{package}/examples/{name}/study.toml": "study",
        f"tests/test_{package}.py": "tests",
    }
    try:
        for file, template in files.items():
            (folder / file).parent.mkdir(parents=True, exist_ok=True)
            (folder / file).write_text(
                templates.get_template(f"{template}.jinja").render(values), encoding="utf-8"
            )
    except OSError as error:
        raise InputError(Finding(str(folder), f"cannot be written: {error.strerror}.")) from None
    steps = [f"cd {folder}", 'pip install -e ".[test]"', "pytest", f"ramopt run --example {name}"]
    print(f"Wrote {folder}. Next:", *steps, sep="\n  ")
