"""A report speaks in labels, units and the study's currency; the data keep their identifiers."""

import html
import json
import math
import re

import attrs
import pytest

import ramopt
from ramopt import Metric
from ramopt._plugins.registry import installed

HOSTILE = "</svg><b>{time}[red]$x^$"


@attrs.frozen(kw_only=True)
class Pumps(ramopt.StateSpaceModel):
    down: float = ramopt.field("A pump's chance of being down.", default=0.1)
    head: float = ramopt.field("Its head.", default=30.0, unit="m")
    mtbf: dict[str, ramopt.Duration] = ramopt.field("Lives.", default={"feed_pump": 5.0})

    def variables(self):
        return {"pump_count": ramopt.Integer(low=1, high=3, default=1, label="Pumps installed")}

    def metrics(self):
        return {
            "availability": Metric(kind="probability"),
            "unavailability": Metric(kind="probability"),
            "total_cost": Metric(kind="money", parts=["unit_cost", "lost_sales"]),
            "unit_cost": Metric(kind="money", label="Price of the pumps"),
            "lost_sales": Metric(kind="money"),
            "mean_flow": Metric(unit="m³ per {time}", tolerance=1e-3),
            "state_count": Metric(internal=True),
        }

    def evaluate(self, decision):
        count = decision["pump_count"]
        down = self.down**count
        costs = {"unit_cost": 10.0 * count, "lost_sales": 500 * down}
        shares = {"availability": 1 - down, "unavailability": down}
        return shares | costs | {"total_cost": sum(costs.values()), "mean_flow": 123.456789, "state_count": 8}

    def drawings(self, decision):
        pumps = [ramopt.Node(label=f"Pump {at + 1}") for at in range(decision["pump_count"])]
        yield ramopt.Drawing(title="The pumps", nodes=[ramopt.Node(parallel=pumps)], note="Per {time}.")


def study(**more):
    search = {"goal": {"minimize": "total_cost"}, "optimizer": {"use": "nash"}}
    return ramopt.Study(**{"model": Pumps(), "currency": "k€", **search, **more})


def text_of(page):
    return html.unescape(re.sub(r"<style.*?</style>|<[^>]+>", " ", page, flags=re.DOTALL))


@pytest.fixture(scope="module")
def result():
    return study().run()


def test_the_sentence_has_the_currency_and_the_hours_down(result):
    for text in (str(result), text_of(result.to_html()), text_of(result._repr_html_())):
        assert "total cost of the best design found is 25 k€, against the default design's 60 k€" in text
        assert "down for 87.6 hours a year, against the default design's 876." in text
        assert "Cost by part (k€)" in text


def test_no_identifier_stands_before_the_inputs_but_each_is_within_reach(result):
    page = result.to_html()
    answer, _, rest = text_of(page).partition("Inputs")
    assert re.findall(r"\w+_\w+", answer) == []
    assert all(words in answer for words in ("Pumps installed", "Price of the pumps", "Cost (k€)"))
    assert all(name in rest for name in ("decision.pump_count", "unit_cost"))
    assert 'title="unit_cost"' in page
    assert list(json.loads(result.to_json())["solution"]) == ["decision.pump_count"]


def test_digits_stop_at_the_tolerance_also_in_a_cost_that_reads_the_metric():
    cost = {"use": "formula", "metrics": {"sales": "100 * mean_flow"}}
    text = str(study(cost=cost, time_unit="d").evaluate())
    assert re.search(r"Mean flow \(m³ per d\) +123\.5 ", text)
    assert re.search(r"Sales.* 12,350 ", text)


def test_hours_down_keep_the_digits_that_one_less_the_availability_loses():
    assert "down for 8.76e-15 hours" in str(study(model=Pumps(down=1e-18)).evaluate())


def test_inner_workings_are_printed_only_when_asked_for(result, cli):
    assert result.workings == ["rounds", "deviations", "history"]
    assert not re.search("Rounds|State count", str(result))
    assert all(each in result.to_html().partition("Inner workings")[2] for each in ("Rounds", "State count"))
    arguments = ("run", "--example", "air-separation")
    assert ("Solves" in cli(*arguments).out, "Solves" in cli(*arguments, "--workings").out) == (False, True)


def test_todays_plant_is_drawn_beside_the_chosen_only_if_it_differs(result):
    (pair,) = result.drawings
    assert [len(pair[key]["nodes"][0]["parallel"]) for key in ("today", "chosen")] == [1, 2]
    assert all(words in result.to_html() for words in ("The pumps (default)", "The pumps (chosen)", "Per h."))
    assert study(decision={"pump_count": 2}).run().drawings[0]["today"] is None


@pytest.mark.parametrize(
    ("drawings", "warned"), [(lambda self, decision: ["<svg>"], True), (lambda self: 1, False), (3, False)]
)
def test_a_wrong_drawing_or_another_use_of_the_name_costs_no_answer(drawings, warned):
    result = study(model=type("Odd", (Pumps,), {"drawings": drawings})()).evaluate()
    assert (result.objective, result.drawings, bool(result.warnings)) == (60, [], warned)


def test_a_studys_labels_override_and_stay_text():
    labels = {
        "total_cost": HOSTILE,
        "unit_cost": HOSTILE + "2",
        "decision": {"pump_count": {"unit": HOSTILE}},
    }
    result = study(currency=HOSTILE, labels=labels).run()
    assert f"Pumps installed ({HOSTILE.replace('{time}', 'h')})" in str(result)
    assert f"is 25 {HOSTILE}," in text_of(page := result.to_html())
    assert "<b>" not in page


def test_a_value_is_named_by_its_path_with_its_fields_unit():
    variables = {"model.down": ramopt.Real(low=0.1, high=0.2, label="Chance of being down")}
    swept = study(variables=variables).sweep({"model.mtbf.feed_pump": [1, 2], "model.head": [3]})
    assert all(words in str(swept) for words in ("MTBF: feed pump (h)", "Head (m)", "Total cost (k€)"))
    assert "Chance of being down" in str(study(variables=variables).evaluate())


def test_labels_are_saved_set_and_extended(write):
    write("base.toml", f"extends = '{installed().find('example', 'air-separation')}'")
    more = 'extends = "base.toml"\ncurrency = "€"\n'
    more += '[labels]\npenalty.LO2 = "Oxygen"\ndecision.tank.LO2.unit = "t"'
    loaded = ramopt.load(write("more.toml", more), {"labels.penalty.LO2.unit": "$"})
    wanted = {"penalty.LO2": {"label": "Oxygen", "unit": "$"}, "decision.tank.LO2": {"unit": "t"}}
    again = ramopt.load(loaded.with_values({"seed": 1}).to_dict()).to_dict()
    assert (again["currency"], again["labels"]) == ("€", wanted)


def test_a_label_for_nothing_is_not_ignored():
    (warning,) = study(labels={"totl_cost": "x"}).check()
    assert warning == 'labels.totl_cost: there is no such metric or decision. Did you mean "total_cost"?'
    assert "no such value" in study(labels={"model.hed": "x"}).check()[0]
    with pytest.raises(ramopt.InputError, match=r"labels\.totl_cost"):
        study().with_values({"labels.totl_cost": "x"})
    with pytest.raises(ramopt.InputError, match=r"labels\.total_cost\.unt"):
        study(labels={"total_cost": {"label": "x", "unt": "y"}})


def test_new_words_do_not_stop_a_run_from_resuming(tmp_path):
    first = study().run(journal=tmp_path / "journal")
    again = study(currency="$", labels={"total_cost": "Bill"}).run(journal=tmp_path / "journal", resume=True)
    assert (again.solution, again.warnings) == (first.solution, [])


def test_a_closed_pipe_does_not_cost_the_result(cli, monkeypatch, tmp_path):
    def closed(*arguments):
        raise SystemExit(1)  # as Rich ends on a broken pipe

    monkeypatch.setattr("ramopt._cli.output.print_result", closed)
    cli("evaluate", "--example", "air-separation", "--out", "out")
    assert ramopt.Result.load(tmp_path / "out").objective == pytest.approx(8340.53, abs=0.005)


def test_the_limits_are_stated_and_so_is_why_the_best_is_dearer():
    goal = {"minimize": "unit_cost", "subject_to": ["availability >= 0.995", "total_cost <= 70"]}
    text = str(study(goal=goal).run())
    assert "(200 %) more. The default design misses the limit on availability." in text
    assert "Limits: availability at least 0.995" in text
    assert "total cost at most 70 k€." in text


def test_a_sweep_over_a_sample_shows_no_digit_beyond_its_error():
    laws = {"model.down": {"law": "lognormal", "median": 0.05, "sigma": 0.5}}
    swept = study(uncertainty={"use": "distribution", "samples": 32, "parameters": laws}).sweep(
        {"model.head": [1]}
    )
    (row,), error = swept.tables["sweep"], swept.labels["total_cost"]["error"]
    assert abs(row["total_cost"] - (10 + 25 * math.exp(0.125))) < error
    assert 1 <= error < 10
    assert re.search(rf"evaluated +{row['total_cost']:.0f} ", str(swept))


def test_a_fault_in_a_drawing_costs_no_answer():
    result = study(model=type("Odd", (Pumps,), {"drawings": lambda self, decision: 1 / 0})()).evaluate()
    assert (result.objective, "ZeroDivisionError" in result.warnings[0]) == (60, True)
