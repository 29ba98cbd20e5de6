"""`python -m tests.docs.generate` rewrites what stands between the docs' `generated` comments."""

import importlib
import inspect
import re

import attrs
import typer

import ramopt
from ramopt._api.components import describe
from ramopt._cli.app import _build_app
from ramopt._plugins.registry import installed
from ramopt._settings.schema import field_rows
from ramopt._settings.shapes import fields_of
from tests import combinations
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


def api(module_name):
    module = importlib.import_module(module_name)
    return "\n\n".join(
        _entry(name, getattr(module, name)) for name in sorted(module.__all__, key=str.casefold)
    )


def plugin_names():
    packages = sorted(
        {
            offer.plugin.module
            for role in ("model", "cost", "optimizer", "uncertainty", "command")
            for offer in installed().offers(role)
            if offer.plugin.distribution == "ramopt"
        }
    )
    return table(
        [{"package": name, "names": ", ".join(importlib.import_module(name).__all__)} for name in packages],
        ["package"],
    )


def _entry(name, thing):
    if inspect.isfunction(thing):
        return f"### `{name}{_parameters(thing)}`\n\n{inspect.getdoc(thing) or ''}".rstrip()
    if not inspect.isclass(thing) or not thing.__module__.startswith("ramopt"):
        return f"### `{name}`\n\n{_ALIASES[name]}"
    parts = [f"### `{name}`", inspect.cleandoc(thing.__doc__ or "")]
    if issubclass(thing, ramopt.Settings) and fields_of(thing):
        parts.append(
            table(
                [
                    {k: row[k] for k in ("key", "default", "meaning")}
                    for row in field_rows(fields_of(thing))
                    if "." not in row["key"]
                ],
                ["key"],
            )
        )
    elif attrs.has(thing) and (
        public := [f"`{each.name}`" for each in attrs.fields(thing) if each.name[0] != "_"]
    ):
        parts.append(f"Attributes: {', '.join(public)}.")
    members = []
    for key, member in vars(thing).items():
        function = getattr(member, "fget", None) or getattr(member, "__func__", member)
        if inspect.isfunction(function) and key[0] != "_" and (key != "validate" or thing is ramopt.Settings):
            call = "" if isinstance(member, property) else _parameters(function)
            members.append(f"- `{key}{call}` {' '.join((inspect.getdoc(member) or '').split())}".rstrip())
    return "\n\n".join(filter(None, [*parts, "\n".join(members)]))


def _parameters(function):
    signature = inspect.signature(function)
    bare = [
        each.replace(annotation=each.empty)
        for each in signature.parameters.values()
        if each.name not in ("self", "cls")
    ]
    return str(inspect.Signature(bare))


_ALIASES = {
    "Candidate": "A value for each of a problem's variables, by path.",
    "Decision": "A value for each of a model's own variables, by name.",
    "SAME_TIME": "1e-12. Two times that differ by less than this share of their size are one moment.",
    "Table": "A list of rows, each a dict.",
    "Count": "An annotation: a whole number of at least 1.",
    "by_reference": "In compiled code, hands a named tuple of arrays on by its address, which is quicker.",
    "Duration": "An annotation: a positive time, which a study may write with a unit.",
    "Rate": "An annotation: a rate of at least 0, which a study may write with a unit.",
    "Resources": "An annotation: the names of further columns of `equipment`, for `FailureMode.amount`.",
    "MeanTime": "An annotation: a positive time, or inf for never.",
    "Quantity": "An annotation: a number, a duration or a rate.",
    "NonNegative": "An annotation: a number of at least 0.",
    "Positive": "An annotation: a number above 0.",
    "Probability": "An annotation: a number from 0 to 1.",
    "PLUGIN_API": "The version of what plugins can use.",
    "hookimpl": "The decorator that marks a plugin's hooks.",
}
MAKERS = {
    "component": component,
    "every": every,
    "commands": commands,
    "api": api,
    "plugin-names": plugin_names,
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
