"""The docs' own commands and code are run, and their links lead somewhere."""

import re
import shlex
import sys
import tomllib
import types

import pytest

import ramopt
from tests.support import ROOT

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks(page, language):
    return re.findall(
        rf"^```{language}\n(.*?)^```$", page.read_text(encoding="utf-8"), re.DOTALL | re.MULTILINE
    )


def pages_with(language):
    """The plugin tutorial needs installing, and is run by tests/test_installed.py."""
    return pytest.mark.parametrize(
        "page",
        [page for page in PAGES if blocks(page, language) and (page.stem != "plugins" or language == "sh")],
        ids=lambda page: page.stem,
    )


@pages_with("python")
def test_python(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "page", module := types.ModuleType("page"))
    for code in blocks(page, "python"):
        exec(compile(code, str(page), "exec"), vars(module))
    assert "ramopt" in vars(module)


@pages_with("sh")
def test_commands(page, cli):
    """Lines that install something are run by tests/test_installed.py and by .ci/run."""
    for line in "".join(blocks(page, "sh")).splitlines():
        if line.startswith("ramopt "):
            ran = cli(*shlex.split(line, comments=True)[1:])
            assert ran.status == 0, (line, ran.err)


@pages_with("toml")
def test_study_files(page, write):
    for text in blocks(page, "toml"):
        if "model" in (data := tomllib.loads(text)):
            assert ramopt.load(data).evaluate().metrics
        elif "project" not in data:  # a fragment, which must fit the first example
            base = ramopt.load_example("air-separation").to_dict()
            assert ramopt.load(base | data).check() == []


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links(page):
    for file, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [
                re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings
            ]
