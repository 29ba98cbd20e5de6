"""The docs' own commands and code are run, and their links lead somewhere."""

import re
import shlex
import sys
import types

import attrs
import pytest

import ramopt
from ramopt._plugins.loading import HOOKS
from tests.docs import answers
from tests.docs.generate import BLOCK, regenerated
from tests.support import ROOT, example_file

PAGES = [ROOT / "README.md", ROOT / "CONTRIBUTING.md", *sorted((ROOT / "docs").rglob("*.md"))]
METHODS = [page for page in PAGES if page.parent.name == "methods"]

RUN_BY_THEIR_OWN_TESTS = {"ramopt run --example heating", "ramopt run --example steam-cycle"}  # and slow
RUN_BY_THEIR_OWN_TESTS |= {
    "ramopt run my-plant/study.toml",  # air-separation
    "ramopt evaluate study.toml",  # the page's own, in test_study_files
    "ramopt run study.toml",
    "ramopt evaluate pump-station/thin-data.toml --from best/result.json",
    "ramopt run pump-station/thin-data.toml",
}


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
        if line.startswith("ramopt ") and line not in RUN_BY_THEIR_OWN_TESTS:
            ran = cli(*shlex.split(line, comments=True)[1:])
            assert ran.status == 0, (line, ran.err)


@pages_with("toml")
def test_study_files(page, write):
    for data, claims in answers.studies(page.read_text(encoding="utf-8")):
        if "model" in data:
            study = ramopt.load(data)
            result = study.run() if claims and "optimizer" in data else study.evaluate()
            assert result.metrics
            assert answers.wrong(claims, result) == []
        elif "project" not in data:  # a fragment, which must fit the first example
            base = ramopt.load_example("air-separation").to_dict()
            assert ramopt.load(base | data).check() == []


@pytest.mark.parametrize(
    ("stated", "right", "wrong"),
    [
        ("2.24e-4", 2.244e-4, 2.246e-4),
        ("20,300", 20300.4, 20301),
        ("99.2 %", 0.9924, 0.9926),
        ('`["A", "B"]`', ["A", "B"], ["A"]),
    ],
)
def test_a_stated_answer_is_held_to_its_digits(stated, right, wrong):
    ((_, claims),) = answers.studies(f"```toml\n```\nIt gives `x` = {stated}.\n## Next\n`y` = 1")
    assert claims == [("x", stated)]
    assert answers.agrees(stated, right)
    assert not answers.agrees(stated, wrong)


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


@pytest.mark.parametrize(
    "page",
    [page for page in PAGES if BLOCK.search(page.read_text(encoding="utf-8"))],
    ids=lambda page: page.stem,
)
def test_generated_parts_are_current(page):
    text = page.read_text(encoding="utf-8")
    assert text == regenerated(text), "Run: python -m tests.docs.generate"


def test_the_validation_table_names_real_tests():
    sources = "".join(file.read_text(encoding="utf-8") for file in (ROOT / "tests").rglob("test_*.py"))
    named = re.findall(r"`(test_\w+)`", (ROOT / "docs/validation.md").read_text(encoding="utf-8"))
    assert named
    assert [name for name in named if f"def {name}(" not in sources] == []


def test_the_pages_name_every_key_hook_and_page():
    text = {page.stem: page.read_text(encoding="utf-8") for page in PAGES}
    assert [each.name for each in attrs.fields(ramopt.Result) if f"`{each.name}`" not in text["result"]] == []
    assert [
        key
        for key in ramopt.study_schema()["properties"]
        if not re.search(rf"`\[*{key}\b", text["study-file"])
    ] == []
    assert [hook for hook in HOOKS.values() if f"`{hook}`" not in text["plugins"]] == []
    assert [page.name for page in PAGES[1:] if f"{page.name})" not in text["README"]] == []


@pytest.mark.parametrize("page", METHODS, ids=lambda page: page.stem)
def test_a_method_starts_with_a_whole_study_and_its_answer(page):
    """test_study_files checks the answer. Failure records have no study, and start with their command."""
    opening = page.read_text(encoding="utf-8").partition("\n## ")[0]
    first_block = re.search(r"^```(\w+)", opening, re.MULTILINE)
    assert first_block
    if page.stem == "lives":
        assert "ramopt fit-life " in opening
        return
    assert first_block[1] == "toml"
    study, claims = answers.studies(opening)[0]
    assert "model" in study
    assert claims, "State the answer after the study, as `name` = value."


def test_the_index_leads_to_every_method_and_to_examples_that_exist():
    text = (ROOT / "docs/index.md").read_text(encoding="utf-8")
    assert [page.name for page in METHODS if f"(methods/{page.name})" not in text] == []
    to_copy = re.findall(r"\| `([\w-]+)` \|$", text, re.MULTILINE)
    variants = re.findall(r"`([\w-]+/[\w-]+)`", text)
    assert len(to_copy) >= len(METHODS)
    assert all(example_file(name).exists() for name in [*to_copy, *variants])
