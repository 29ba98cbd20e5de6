"""The API reference leaves nothing unexplained."""

import pytest

from tests.docs import api, public
from tests.support import ROOT


def gaps(entry, title):
    """What lacks a type or a meaning in an entry and in its methods."""
    for value in [*entry.arguments, *entry.attributes]:
        if not value.type or not value.meaning:
            yield f"{title}: {value.name}"
    for method in entry.methods:
        if not method.name.startswith("test_"):
            yield from gaps(method, f"{title}.{method.name}")
            if not method.text or not method.returns:
                yield f"{title}.{method.name}"


@pytest.mark.parametrize("module", public.CORE + public.PLUGINS)
def test_every_argument_has_a_type_and_a_meaning(module):
    entries = {name: api.entry_of(name, thing) for name, thing in public.names_of(module).items()}
    aliases = {name for name, entry in entries.items() if entry is None}
    assert aliases <= api.NOTES["aliases"].keys(), "Give its meaning in tests/docs/api.toml."
    missing = [gap for entry in filter(None, entries.values()) for gap in gaps(entry, entry.name)]
    assert missing == [], (
        'Annotate it, and add "name: meaning" under "Args:" or "Attributes:" in the docstring.'
    )


def test_an_argument_with_no_meaning_is_noticed():
    assert list(gaps(public.function_entry("gaps", gaps), "gaps")) == ["gaps: entry", "gaps: title"]


def test_every_example_and_topic_belongs_to_a_name():
    page = (ROOT / "docs/api.md").read_text(encoding="utf-8")
    listed = [name for names in api.NOTES["topics"].values() for name in names if not name.endswith(".py")]
    assert [name for name in [*api.NOTES["examples"], *listed] if f"# `{name}`\n" not in page] == []
