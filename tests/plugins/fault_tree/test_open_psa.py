"""Reading Open-PSA files."""

import itertools
import json
import math

import pytest

import ramopt
from tests.plugins.fault_tree.trees import (
    TIME,
    define,
    event,
    metrics,
    of_expression,
    parameter,
    study,
    tag,
    write,
)
from tests.support import refusal

_CHANCES = {"a": 0.1, "b-1": 0.2, "not": 0.4}
_EVENTS = [define("basic-event", name, chance) for name, chance in _CHANCES.items()]
_TOP = define("gate", "top", tag("and", event("a"), event("b-1")))
_TRUE, _FALSE = '<bool value="true"/>', '<bool value="false"/>'


@pytest.mark.parametrize(
    ("connective", "count", "holds"),
    [
        ("and", 3, all),
        ("or", 3, any),
        ("nand", 3, lambda state: not all(state)),
        ("nor", 3, lambda state: not any(state)),
        ("xor", 3, lambda state: sum(state) % 2),
        ("iff", 2, lambda state: state[0] == state[1]),
        ("imply", 2, lambda state: state[0] <= state[1]),
        ("not", 1, lambda state: not state[0]),
        ('atleast min="2"', 3, lambda state: sum(state) >= 2),
        ('cardinality min="1" max="2"', 3, lambda state: 1 <= sum(state) <= 2),
    ],
)
def test_connectives(tmp_path, connective, count, holds):
    formula = tag("and", tag(connective, *map(event, list(_CHANCES)[:count])), '<constant value="true"/>')
    expected = sum(
        math.prod(p if happens else 1 - p for p, happens in zip(_CHANCES.values(), state, strict=True))
        for state in itertools.product((0, 1), repeat=3)
        if holds(state[:count])
    )
    file = write(tmp_path, define("gate", "top", formula), *_EVENTS)
    assert metrics(file=file)["probability"] == pytest.approx(expected, rel=1e-14)


def test_a_gate_may_be_wider_and_deeper_than_an_expression(tmp_path):
    names = [f"{'long' * 20}{index}" for index in range(700)]
    formula = tag("or", *map(event, names))
    for _ in range(80):
        formula = tag("not", formula)
    file = write(tmp_path, define("gate", "top", formula), *(define("basic-event", n, 1e-4) for n in names))
    assert metrics(file=file)["probability"] == pytest.approx(1 - (1 - 1e-4) ** 700)


_FULL_TEST = (1e-4, 3e-4, 0.05, 120, 50, 0.01, 6, _FALSE, 0.9, 0.02)


# Those of the longer periodic tests are what SCRAM 0.16 gives, at 1000 h.
@pytest.mark.parametrize(
    ("expression", "expected"),
    [
        (tag("exponential", 1e-3, TIME), 1 - math.exp(-1)),
        (tag("exponential", 1e-3, 24), 1 - math.exp(-0.024)),
        (tag("mul", 0.5, tag("exponential", 1e-3, tag("div", TIME, 2))), (1 - math.exp(-0.5)) / 2),
        (tag("GLM", 0.1, 1e-3, 1e-3, TIME), 0.5 - 0.4 * math.exp(-2)),
        (tag("GLM", 0, 1e-3, 0, TIME), 1 - math.exp(-1)),
        (tag("Weibull", 1600, 2, 200, TIME), 1 - math.exp(-0.25)),
        (tag("periodic-test", 1e-3, 300, 50, TIME), 1 - math.exp(-0.05)),
        (tag("periodic-test", 1e-3, 250, 0, TIME), 1 - math.exp(-0.25)),
        (tag("periodic-test", 1e-3, 0.02, 300, 50, TIME), 0.133096),
        (tag("periodic-test", *_FULL_TEST, TIME), 0.0134564),
        (tag("periodic-test", *_FULL_TEST[:4], 37, *_FULL_TEST[5:], TIME), 0.999989),
        (tag("periodic-test", *_FULL_TEST[:4], 37, 0.01, 6, _TRUE, 0.9, 0.02, TIME), 0.0251159),
        (tag("sub", 1, 0.5, tag("neg", -0.25)), 0.25),
        (tag("div", tag("pow", -2, 2), tag("add", 7, '<int value="1"/>')), 0.5),
        (tag("sin", tag("div", "<pi/>", 6)), 0.5),
        (tag("mean", tag("min", 0.1, 0.3), tag("max", 0.1, 0.3), tag("mod", 7, 3)), 1.4 / 3),
        (tag("ite", tag("and", tag("lt", 1, 2), tag("not", _FALSE)), 0.2, 0.3), 0.2),
        (tag("switch", tag("case", tag("df", 1, 1), 0.1), tag("case", tag("geq", TIME, 5), 0.2), 0.3), 0.2),
    ],
)
@pytest.mark.parametrize("unit", ["h", "d"])
def test_expressions(tmp_path, expression, expected, unit):
    tree = study({"time_unit": unit}, file=of_expression(tmp_path, expression), horizon="1000 h")
    found = tree.model.evaluate({})
    assert found["probability"] == pytest.approx(expected, rel=5e-6)


def test_the_mean_counts_short_tests_that_take_a_component_out(tmp_path):
    file = of_expression(tmp_path, tag("periodic-test", 0, 0, 1, 1000, 500, 0, 0.01, _FALSE, 1, 0, TIME))
    assert metrics(file=file, horizon=1e5)["unavailability"] == pytest.approx(1e-5, rel=1e-7)


@pytest.mark.parametrize(
    ("deviate", "mean"),
    [
        (tag("uniform-deviate", 0.1, 0.2), 0.15),
        (tag("normal-deviate", 0.1, 0.01), 0.1),
        (tag("lognormal-deviate", 0.1, 3, 0.95), 0.1),
        (tag("lognormal-deviate", -3, 1), math.exp(-2.5)),
        (tag("gamma-deviate", 2, 0.1), 0.2),
        (tag("beta-deviate", 1, 3), 0.25),
        (tag("histogram", 0, tag("bin", 0.2, 3), tag("bin", 0.6, 1)), 0.175),
    ],
)
def test_a_deviate_counts_as_its_mean_with_a_warning(tmp_path, deviate, mean):
    result = study(file=of_expression(tmp_path, deviate)).evaluate()
    assert result.metrics["probability"] == pytest.approx(mean)
    assert "random deviates count as their means, in a." in result.warnings[0]


@pytest.mark.parametrize(("unit", "value"), [("", 1e-4), ("hours-1", 1e-4), ("years-1", 0.876), ("fit", 1e5)])
def test_a_parameter_is_kept_in_the_unit_of_the_study(tmp_path, unit, value):
    rate = define("parameter", "time", value, more=f'unit="{unit}"' if unit else "")
    file = of_expression(tmp_path, tag("exponential", parameter("time"), TIME), rate)
    tree = study({"time_unit": "y"}, file=file, horizon=1)
    assert tree.model.parameters == {"time": pytest.approx(0.876)}
    assert tree.evaluate().metrics["probability"] == pytest.approx(1 - math.exp(-0.876))
    changed = tree.with_values({"model.parameters.time": "1e-3 /h"})
    assert changed.evaluate().metrics["probability"] == pytest.approx(1 - math.exp(-8.76))


def test_a_parameter_that_stays_in_hours_is_named(tmp_path):
    rate = tag("mul", 2, parameter("base"))
    file = of_expression(tmp_path, tag("exponential", rate, TIME), define("parameter", "base", 1e-5))
    assert not study(file=file, horizon="1 y").evaluate().warnings
    tree = study({"time_unit": "y"}, file=file, horizon=1).with_values({"model.parameters.base": 2e-5})
    result = tree.evaluate()
    assert result.metrics["probability"] == pytest.approx(1 - math.exp(-4e-5 * 8760))
    assert "reads parameters that have no unit: base." in result.warnings[0]
    assert "no unit: base." in ramopt.load(result.study).evaluate().warnings[0]


@pytest.mark.parametrize(
    ("rate", "is_doubted"), [(parameter("x"), False), (tag("div", parameter("x"), 8760), True)]
)
def test_a_unit_that_the_file_may_convert_again_is_named(tmp_path, rate, is_doubted):
    yearly = define("parameter", "x", 0.1, more='unit="years-1"')
    file = of_expression(tmp_path, tag("exponential", rate, 100), yearly)
    warnings = study(file=file).evaluate().warnings
    assert ["arithmetic read them: x." in each for each in warnings] == [True] * is_doubted


def test_a_vote_of_thousands(tmp_path):
    names = [f"e{index}" for index in range(3000)]
    top = define("gate", "top", tag('atleast min="2"', *map(event, names)))
    file = write(tmp_path, top, *(define("basic-event", name, 1e-15) for name in names))
    assert metrics(file=file)["probability"] == pytest.approx(math.comb(3000, 2) * 1e-30, rel=1e-9, abs=0)


def test_private_names_belong_to_their_component(tmp_path):
    def train(name, chance):
        inner = define("gate", "fails", event("a")), define("basic-event", "a", chance)
        return define("component", name, *inner, more='role="private"')

    top = define("gate", "top", tag("and", event("one.fails"), event("T.two.fails"), event("a"), event("on")))
    house = define("house-event", "on", '<constant value="true"/>')
    tree = study(file=write(tmp_path, top, train("one", 0.2), train("two", 0.3), _EVENTS[0], house))
    assert tree.evaluate().tables["cut_sets"] == [
        {"events": "T.one.a, T.two.a, a", "order": 3, "probability": pytest.approx(0.006)}
    ]
    assert tree.evaluate({"model.events.T.one.a.probability": 1}).metrics["probability"] == pytest.approx(
        0.03
    )
    stated = {"model": {"use": "fault-tree", "file": tmp_path / "tree.xml", "events": {"T.one.a": 0.5}}}
    loaded = ramopt.load(stated, {"model.events.T.two.a.probability": 1})
    assert loaded.evaluate().metrics["probability"] == pytest.approx(0.05)
    assert tree.evaluate({"model.house_events.on": False}).metrics["probability"] == 0


def group(model, *factors):
    members = tag("members", *(f'<basic-event name="{name}"/>' for name in "abc"))
    parts = members, tag("distribution", 0.2), tag("factors", *(tag("factor", each) for each in factors))
    return define("CCF-group", "g", *parts, more=f'model="{model}"')


@pytest.mark.parametrize(
    ("model", "factors", "of_scram"),
    [
        ("beta-factor", [0.1], 0.103825),
        ("MGL", [0.1, 0.3], 0.109978),
        ("alpha-factor", [0.9, 0.07, 0.03], 0.11655),
        ("phi-factor", [0.9, 0.07, 0.03], 0.128668),
    ],
)
def test_groups(tmp_path, model, factors, of_scram):
    top = define("gate", "top", tag('atleast min="2"', *map(event, "abc")))
    file = write(tmp_path, top, after=group(model, *factors))
    assert metrics(file=file)["probability"] == pytest.approx(of_scram, rel=5e-6)


def test_the_study_overrides_and_completes_its_files(tmp_path):
    tested = define("basic-event", "a", tag("periodic-test", 1e-3, 100, 0, TIME))
    write(tmp_path, _TOP)
    (tmp_path / "data.xml").write_text(f"<!DOCTYPE opsa-mef>{tag('opsa-mef', tag('model-data', tested))}")
    text = '[model]\nuse = "fault-tree"\nfile = ["tree.xml", "data.xml"]\nhorizon = 1000\nevents.b-1 = 0.5'
    (path := tmp_path / "study.toml").write_text(text)

    def chance(values):
        return ramopt.load(path, values).evaluate().metrics["probability"]

    assert chance({}) == pytest.approx((1 - math.exp(-0.1)) / 2)
    assert chance({"model.events.a.test_interval": "500 h"}) == pytest.approx((1 - math.exp(-0.5)) / 2)
    assert chance({"model.events.a.probability": 0.5}) == 0.25
    assert "the file has no such event" in refusal(chance, {"model.events.c.probability": 0.5})
    assert "has gates already" in refusal(ramopt.load(path).with_values, {"model.file": "other.xml"})


def test_a_result_and_a_journal_hold_the_tree_and_not_its_file(tmp_path):
    search = {
        "variables": {"model.events.a.probability": {"choices": [0.1, 0.3]}},
        "goal": {"minimize": "probability"},
        "optimizer": {"use": "exhaustive"},
    }
    file, journal = write(tmp_path, _TOP, *_EVENTS), tmp_path / "journal"
    result = study(search, file=file).run(journal=journal)
    write(tmp_path, _TOP.replace("and", "or"), *_EVENTS)
    assert "study" in refusal(study(search, file=file).run, journal=journal, resume=True)
    file.unlink()
    assert ramopt.load(json.loads(json.dumps(result.study))).evaluate().metrics == result.metrics


def gate(formula, name="top"):
    return define("gate", name, formula)


@pytest.mark.parametrize(
    ("definition", "message"),
    [
        (gate(event("A")), 'line 3: the event "A" is not defined'),
        (gate('<gate name="a"/>'), 'line 3: "a" is defined as a basic-event'),
        (
            gate(event("g")) + gate(event("top"), "g"),
            "line 3: gates.top: the gates go round in a circle: top -> g -> top",
        ),
        (gate(tag("inhibit", event("a"))), "line 3: <inhibit> is not read"),
        (gate(tag('atleast min="3"', event("a"))), "line 3: min is 3"),
        (gate(tag("not")), "line 3: <not> has 0 arguments"),
        (gate(tag('or colour="red"', event("a"))), 'line 3: "colour" of <or> is not read'),
        (gate(event("a"), "a"), 'line 4: "a" is defined already, in tree.xml, line 3'),
        (gate(event("x")) + define("basic-event", "x"), 'line 3: "x" has no probability'),
        (
            gate(event("x")) + define("basic-event", "x", 2.0),
            "line 3: events.x.probability: it comes out as 2",
        ),
        (define("basic-event", "x", '<float value="nan"/>'), 'line 3: "nan" is not a valid float'),
        (define("basic-event", "x", parameter("p")), 'line 3: the parameter "p" is not defined'),
        (define("basic-event", "x", '<extern-function name="f"/>'), '<extern-function> "f" is not read'),
        (define("basic-event", "x", tag("exponential", 1)), "line 3: exponential takes 2 arguments"),
        (define("parameter", "p", 1, more='unit="days"'), 'line 3: the unit "days" is not known'),
        (define("event-tree", "E"), 'line 3: <define-event-tree> "E" is not read'),
        (define("substitution", "S"), 'line 3: <define-substitution> "S" is not read'),
        ('<include file="other.xml"/>', "line 3: <include> is not read"),
        (gate(event("a"), "x` or `y"), "line 3: a name cannot hold a backtick"),
        ("<or>" * 200, "line 3: elements are nested more than"),
        ("<or>", "line 7: not valid XML"),
    ],
)
def test_a_wrong_file_is_refused_by_name_and_line(tmp_path, definition, message):
    assert message in refusal(study, file=write(tmp_path, definition, *_EVENTS))


@pytest.mark.parametrize("doctype", ['[<!ENTITY p "0.1">]', 'SYSTEM "beside.dtd"'])
def test_entities_and_outside_references_are_refused(tmp_path, doctype):
    file = write(tmp_path, _TOP, *_EVENTS)
    file.write_text(f"<!DOCTYPE opsa-mef {doctype}>{file.read_text()}")
    assert "line 1: a DOCTYPE with entity declarations" in refusal(study, file=file)


def test_names_stay_text(tmp_path):
    name = "=1+1 &lt;script&gt;alert(1)&lt;/script&gt; $x^$"
    result = study(file=write(tmp_path, gate(event(name)), define("basic-event", name, 0.1))).evaluate()
    assert result.tables["importance"][0]["event"] == "=1+1 <script>alert(1)</script> $x^$"
    result.save(tmp_path / "out")
    assert "<script>alert" not in (tmp_path / "out" / "report.html").read_text()
