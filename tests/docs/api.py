"""The API reference as Markdown. `api.toml` has what the source cannot say: topics, aliases and examples."""

import inspect
import re
import tomllib
from pathlib import Path

import attrs

import ramopt
from ramopt._plugins.registry import installed
from tests.docs import public, source

NOTES = tomllib.loads(Path(__file__).with_name("api.toml").read_text(encoding="utf-8"))
ROLES = ("model", "cost", "optimizer", "uncertainty")


def entry_of(name, thing):
    """None for an alias or a constant."""
    if public.is_ours(thing):
        return public.class_entry(name, thing)
    return public.function_entry(name, thing) if inspect.isfunction(thing) else None


def module(module_name):
    things = public.names_of(module_name)
    topics = {topic: [] for topic in NOTES["topics"]} if module_name == "ramopt" else {"": []}
    for name in things:
        topics[_topic(name, things[name]) if module_name == "ramopt" else ""].append(name)
    for topic, names in topics.items():
        listed = NOTES["topics"].get(topic, [])
        names.sort(key=lambda name, listed=listed: listed.index(name) if name in listed else len(listed))
    own = [
        name for names in topics.values() for name in names if not _is_elsewhere(module_name, things[name])
    ]
    index = [
        (f"- **{topic}:** " if topic else "") + ", ".join(_link(name) for name in names)
        for topic, names in topics.items()
    ]
    return "\n\n".join(["\n".join(index), *(_section(module_name, name, things[name]) for name in own)])


def plugins():
    index, parts = [], []
    for package in public.PLUGINS:
        things, short = public.names_of(package), package.removeprefix("ramopt_plugins.")
        titles = {
            name: name if _is_elsewhere(package, thing) else f"{short}.{name}"
            for name, thing in things.items()
        }
        links = [f"[`{name}`](#{_anchor(titles[name])})" for name in public.exported(package)]
        index.append(f"| `{package}` | {', '.join(links)} |")
        own = [name for name in things if not _is_elsewhere(package, things[name])]
        parts += [_section(package, name, things[name], titles[name]) for name in own]
    return "\n\n".join(["\n".join(["| Package | Names |", "| --- | --- |", *index]), *parts])


def _is_elsewhere(module_name, thing):
    return public.is_ours(thing) and public.home_of(thing) not in (None, module_name)


def _topic(name, thing):
    """That which lists the name, or else its file. The last topic takes the rest."""
    file = getattr(thing, "__module__", "").rpartition(".")[2]
    matches = [
        topic for key in (name, f"{file}.py") for topic, listed in NOTES["topics"].items() if key in listed
    ]
    return (matches or [*NOTES["topics"]][-1:])[0]


def _anchor(title):
    return title.lower().replace(".", "")


def _link(name):
    return f"[`{name}`](#{_anchor(name)})"


def _section(module_name, name, thing, title=None):
    title = title or name
    entry = entry_of(name, thing)
    if entry is None:
        return f"### `{title}`\n\n{_alias(module_name, name)}"
    if name not in public.exported(module_name) or inspect.isabstract(thing):
        entry.call = ""
    facts = _facts(module_name, name, thing) if public.is_ours(thing) else ""
    heading = "Arguments, which are also its attributes" if attrs.has(thing) else "Arguments"
    parts = [f"### `{title}`", *_body(entry, title, facts, heading)]
    tests = [each for each in entry.methods if each.name.startswith("test_")]
    if tests:
        parts += ["Tests:", "\n".join(f"- `{each.name}` {each.text}".rstrip() for each in tests)]
    for method in (each for each in entry.methods if each not in tests):
        parts += [f"#### `{title}.{method.name}`", *_body(method, f"{title}.{method.name}")]
    return "\n\n".join(filter(None, parts))


def _alias(module_name, name):
    """A type alias is shown as what it stands for, and a constant as its value."""
    meaning = NOTES["aliases"].get(name, "")
    if not name[0].isupper() or meaning.startswith("An annotation"):
        return meaning
    home, value = source.alias(module_name, name)
    return f"`{name} = {source.type_text(value, home, ())}`\n\n{meaning}".rstrip()


def _facts(module_name, name, kind):
    facts = []
    if name not in public.exported(module_name):
        facts.append("It cannot be imported: give it as a dict with these keys.")
    bases = [base for base in kind.__mro__[1:] if public.is_ours(base) and public.home_of(base)]
    if bases and bases[0] is not ramopt.Settings:
        facts.append(f"Base: {_link(bases[0].__name__)}.")
    offers = [offer for role in ROLES for offer in installed().offers(role) if offer.thing is kind]
    facts += [f'In a study file: `use = "{offer.name}"`.' for offer in offers]
    return " ".join(facts)


def _body(entry, title, facts="", heading="Arguments"):
    if entry.call:
        yield f"`{entry.name}{entry.call}{f' -> {entry.returns}' if entry.returns else ''}`"
    yield _escaped(entry.text)
    yield facts
    for label, values in ((heading, entry.arguments), ("Attributes", entry.attributes)):
        if values:
            if not entry.returns:  # a function has nothing but arguments
                yield f"{label}:"
            yield "\n".join(map(_line, values))
    if example := NOTES["examples"].get(title):
        yield f"```python\n{example.strip()}\n```"


def _line(value):
    default = "" if value.default is None else f", default `{value.default}`"
    return f"- **`{value.name}`** (`{value.type}`{default}): {_escaped(value.meaning)}"


def _escaped(text):
    """Outside code, "<step>" would be taken for HTML."""
    return re.sub(r"(`[^`]*`)|<(?=\w)", lambda found: found[1] or "&lt;", text)
