"""`python -m tests.docs.generate` rewrites what stands between the docs' `generated` comments."""

import re

import typer

from ramopt._api.components import describe
from ramopt._cli.app import _build_app
from ramopt._plugins.registry import installed
from tests import combinations
from tests.docs import api
from tests.support import ROOT

BLOCK = re.compile(r"(<!-- generated: (.*?) -->\n).*?(<!-- end -->)", re.DOTALL)


def table(rows, code=()):
    def cell(key, value):
        text = " ".join(str(value).split()).replace("|", "\\|")
        return f"`{text}`" if key in code and text else text.replace("<", "&lt;")

    lines = [[key.capitalize() for key in rows[0]], ["---"] * len(rows[0])]
    lines += [[cell(key, value) for key, value in row.items()] for row in rows]
    return "\n".join(f"| {' | '.join(line)} |" for line in lines)


def component(role, name):
    found = describe(next(offer for offer in installed().offers(role) if offer.name == name))
    fields = [row for row in found["fields"] if row["key"] != "inner"]
    parts = [f"### `{name}`", found["summary"], *([table(fields, ["key"])] if fields else [])]
    if found.get("needs") or found.get("gives"):
        needs = f"It needs {', '.join(f'`{each}`' for each in found['needs'])}. " if found["needs"] else ""
        parts += [f"{needs}In the example `{found['example']}` it gives:", table(found["gives"], ["metric"])]
    return "\n\n".join(parts)


def every(role):
    return "\n\n".join(component(role, name) for name in combinations.names(role))


def commands():
    parts = []
    for name, command in typer.main.get_command(_build_app()).commands.items():
        rows = [
            {
                "option": each.opts[0] if each.opts[0].startswith("-") else each.metavar or each.name.upper(),
                "meaning": each.help or "",
            }
            for each in command.params
        ]
        parts += [f"### `ramopt {name}`", command.help, *([table(rows, ["option"])] if rows else [])]
    return "\n\n".join(parts)


MAKERS = {
    "component": component,
    "every": every,
    "commands": commands,
    "api": api.module,
    "api-plugins": api.plugins,
    "combinations": combinations.table,
}


def regenerated(text):
    def fill(block):
        maker, *arguments = block[2].split()
        return f"{block[1]}{MAKERS[maker](*arguments)}\n{block[3]}"

    return BLOCK.sub(fill, text)


if __name__ == "__main__":
    for page in (ROOT / "docs").rglob("*.md"):
        page.write_text(regenerated(page.read_text(encoding="utf-8")), encoding="utf-8")
