"""Guests that misbehave. Each is a distribution in a temporary folder on the path."""

import sys
import textwrap

import jsonschema
import pytest

from ramopt._plugins.registry import SWITCH, installed

MODEL = """
import attrs, ramopt

@attrs.frozen(kw_only=True)
class Guest(ramopt.StateSpaceModel):
    "A guest."
    size: ramopt.Duration = ramopt.field("How long.", default=2.0)

    def evaluate(self, decision):
        return {"value": 1 / (self.size - 1)}

@ramopt.hookimpl
def register_models():
    return {"guest": Guest}
"""


@pytest.fixture
def install(tmp_path, monkeypatch, write):
    names = []

    def add(name, code, entry=""):
        write(f"site/{name}.py", textwrap.dedent(code))
        write(
            f"site/{name}-1.2.dist-info/METADATA", f"Metadata-Version: 2.1\nName: {name}-dist\nVersion: 1.2\n"
        )
        write(f"site/{name}-1.2.dist-info/entry_points.txt", f"[ramopt]\n{name} = {name}{entry}\n")
        monkeypatch.syspath_prepend(tmp_path / "site")
        names.append(name)
        installed.cache_clear()

    write("study.toml", 'model.use = "guest"')
    yield add
    monkeypatch.undo()
    for name in names:
        sys.modules.pop(name, None)
    installed.cache_clear()


@pytest.mark.parametrize(
    ("more", "reason"),
    [
        ("import not_there", "ModuleNotFoundError: No module named 'not_there'"),
        ("raise SystemExit(5)", "SystemExit: 5"),
        ("requires_plugin_api = 99", "needs plugin API 99"),
        ("@ramopt.hookimpl\ndef register_costs(): return {'x': Guest}", "not a subclass of ramopt.CostModel"),
        ("@ramopt.hookimpl\ndef register_costs(): return [Guest]", "must return a dict"),
        (
            "@ramopt.hookimpl\ndef register_costs(): return {'x': ramopt.CostModel}",
            "lacks the method evaluate, needs",
        ),
        ("@ramopt.hookimpl\ndef register_cost(): return {}", "unknown hook 'register_cost'"),
        (
            "def odd(x: int | str): pass\n@ramopt.hookimpl\ndef register_commands(): return {'odd': odd}",
            "Union",
        ),
        ("class Guest(Guest):\n    extra: int = 1", "lacks @attrs.frozen"),
    ],
)
def test_a_broken_plugin_is_skipped_whole_and_named(cli, install, more, reason):
    install("visitor", f"{MODEL}\n{more}")
    assert cli("evaluate", "--example", "air-separation", "--json").json["status"] == "evaluated"
    for text in (cli("plugins").out.replace("\n", " "), cli("evaluate", "study.toml").err):
        assert "visitor-dist" in text
    assert reason in cli("evaluate", "study.toml").err.splitlines()[-1]


def test_an_entry_point_may_be_a_class_that_prints(cli, install):
    code = MODEL.partition("@ramopt.hookimpl")[0] + "print('hello')\nclass Hooks:\n    @ramopt.hookimpl\n"
    install("visitor", code + "    def register_models(self): return {'guest': Guest}", ":Hooks")
    assert cli("evaluate", "study.toml", "--json").json["versions"]["visitor-dist"] == "1.2"


def test_two_claims_on_a_name_are_an_error_only_when_it_is_used(cli, install, monkeypatch):
    install("first", MODEL)
    install("second", MODEL)
    assert cli("check", "--example", "heating").status == 0
    ran = cli("evaluate", "study.toml")
    assert (ran.status, "first-dist" in ran.err, "second-dist" in ran.err) == (2, True, True)
    monkeypatch.setenv(SWITCH, "second, kronecker")
    installed.cache_clear()
    assert cli("evaluate", "study.toml").status == 0
    assert "switches it off" in cli("check", "--example", "whole-site").err


def test_an_error_in_a_plugin_is_attributed_to_it(cli, install):
    install("visitor", MODEL)
    quiet, loud = (
        cli("evaluate", "study.toml", "--set", "model.size=1", *more) for more in ((), ["--debug"])
    )
    assert (quiet.status, loud.status) == (1, 1)
    assert 'A fault in plugin "visitor" (visitor-dist 1.2): ZeroDivisionError' in quiet.err
    assert ("Traceback" in quiet.err, "Traceback" in loud.err) == (False, True)


def test_a_guest_is_described_and_in_the_schema(cli, install):
    install("visitor", MODEL)
    (described,) = cli("plugins", "guest", "--json").json
    assert described["fields"] == [
        {"key": "size", "type": "positive duration", "unit": "time", "default": "2", "meaning": "How long."}
    ]
    assert described["gives"][0]["metric"] == "value"
    jsonschema.Draft202012Validator(cli("schema").json).validate({"model": {"use": "guest", "size": "3 d"}})


def test_a_metric_that_is_declared_but_not_given_is_the_plugins_fault(cli, install):
    install("visitor", f"{MODEL}\nGuest.metrics = lambda self: {{'other': ramopt.Metric()}}")
    assert 'A fault in plugin "visitor"' in cli("evaluate", "study.toml").err
