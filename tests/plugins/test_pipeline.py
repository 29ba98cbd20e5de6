"""Links, and the model `pipeline`."""

import math

import attrs
import pytest

import ramopt
from ramopt_plugins.pipeline import Pipeline
from tests.support import refusal

CALLS = []


@attrs.frozen(kw_only=True)
class Line(ramopt.StateSpaceModel):
    """y = slope · x + offset, where x is a decision."""

    label: str
    slope: float = 1.0
    offset: ramopt.NonNegative = 0.0

    def variables(self):
        return {"x": ramopt.Integer(low=0, high=3, default=1)}

    def evaluate(self, decision):
        CALLS.append(self.label)
        return {"y": self.slope * decision["x"] + self.offset}


def chain(**sections):
    """Listed against the order in which the steps must run."""
    model = Pipeline(steps={"last": Line(label="last"), "first": Line(label="first", slope=2)})
    cost = {"use": "power-law", "terms": {"miss": {"of": "last.y", "factor": 1}}}
    links = {"model.steps.last.offset": "10 * first.y", "cost.terms.miss.factor": "1 + first.y"}
    return ramopt.Study(
        **{"model": model, "cost": cost, "links": links, "goal": {"maximize": "total_cost"}} | sections
    )


def test_one_step_feeds_another_and_the_cost():
    result = chain().evaluate({"decision.first.x": 3, "decision.last.x": 2})
    assert result.metrics == {"first.y": 6, "last.y": 62, "miss_cost": 434, "total_cost": 434}
    assert [row["value"] for row in result.tables["links"]] == [60, 7]


@pytest.mark.parametrize("optimizer", ["exhaustive", "milp", "nash", "genetic", "annealing", "random"])
def test_under_any_optimizer_each_step_runs_once_for_each_input(optimizer):
    study = chain(optimizer={"use": optimizer})
    CALLS.clear()
    assert study.run().objective == 7 * 63
    assert CALLS.count("first") <= 4
    assert CALLS.count("last") <= 16


def test_changing_the_last_step_does_not_run_the_first():
    study = chain()
    study.evaluate()
    CALLS.clear()
    rows = study.sweep({"model.steps.last.slope": [2, 3]}).tables["sweep"]
    assert [row["last.y"] for row in rows] == [22, 23]
    assert study.with_values({"model.steps.last.slope": 5}).evaluate().metrics["last.y"] == 25
    assert "first" not in CALLS


def test_a_changed_input_is_never_served_from_memory():
    study = chain(variables={"model.steps.first.slope": {"choices": [2, 5]}}, optimizer={"use": "exhaustive"})
    assert study.run().objective == 16 * 153
    box = {"use": "box", "parameters": {"model.steps.first.slope": {"low": 1, "high": 4}}}
    assert chain(uncertainty=box).evaluate().objective == 2 * 11
    effects = {row["input"]: row["when_higher"] for row in chain().sensitivity().tables["sensitivity"]}
    assert effects["model.steps.first.slope"] == pytest.approx(3.4 * 25)
    assert "cost.terms.miss.factor" not in effects


def test_pipelines_nest():
    inner = Pipeline(steps={"a": Line(label="a", slope=3)})
    links = {"model.steps.b.slope": "inner.a.y + decision.b.x"}
    study = ramopt.Study(model=Pipeline(steps={"b": Line(label="b"), "inner": inner}), links=links)
    assert study.evaluate({"decision.b.x": 2}).metrics["b.y"] == 10


def test_one_price_follows_another_with_the_formulation_kept(write):
    study = ramopt.load_example("air-separation", {"optimizer.route": "formulation"})
    tied = study.with_values({"links.cost.penalty.LN2": "cost.penalty.LO2 / 2", "cost.penalty.LO2": 900})
    by_hand = study.with_values({"cost.penalty.LO2": 900, "cost.penalty.LN2": 450}).run()
    result = ramopt.load(tied.to_dict()).run()
    assert (result.status, result.objective) == ("optimal", by_hand.objective)


def test_bundled_models_with_their_tables_extras_and_simulation():
    unit = {"use": "switching-markov", "horizon": 100, "states": ["u", "d"], "initial": "u", "up": ["u"]}
    steps = {
        "pump": unit | {"transitions": [{"from": "u", "to": "d", "rate": 0.01}]},
        "spare": unit | {"transitions": [{"from": "u", "to": "d", "rate": 1}]},
    }
    study = ramopt.Study(
        model={"use": "pipeline", "steps": steps},
        links={"model.steps.spare.transitions.0.rate": "2 / pump.mttf"},
    )
    result = study.simulate(runs=2000)
    assert result.metrics["spare.reliability"] == pytest.approx(math.exp(-2))
    assert (result.metrics["spare.mttf"], len(result.figures)) == (pytest.approx(50), 2)
    assert result.tables["spare.curve"][-1]["availability"] == pytest.approx(math.exp(-2))
    for row in result.tables["simulation"]:
        assert abs(row["simulated"] - row["computed"]) <= row["high"] - row["low"]  # twice the half-width


def test_a_journal_and_workers_change_nothing(tmp_path):
    study, grid = chain(), {"model.steps.first.slope": [1, 2, 3]}
    rows = study.sweep(grid, journal=tmp_path / "j", workers=2).tables["sweep"]
    assert rows == chain().sweep(grid, journal=tmp_path / "j", resume=True).tables["sweep"]
    other = study.with_values({"links.cost.terms.miss.factor": "first.y"})
    assert "changed" in refusal(other.sweep, grid, journal=tmp_path / "j", resume=True)


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (
            {"links.model.steps.first.slope": "last.y"},
            "model.steps.last → model.steps.first.slope → model.steps.first → model.steps.last.offset",
        ),
        ({"links.model.steps.first.slope": "model.steps.first.slope + 1"}, "go round in a circle"),
        ({"links.model.steps.last.slope": "frist.y"}, 'no metric "frist.y". Did you mean "first.y"?'),
        ({"links.model.steps.last.slop": "1"}, 'Did you mean "slope"?'),
        ({"links.model.steps.last.label": "1"}, "not a number"),
        ({"links.decision.last.x": "1"}, "this is a variable too"),
        ({"variables.model.steps.last.offset": {"low": 0, "high": 1}}, "this is a variable too"),
        ({"model.steps.last.offset": 3}, "a link sets this value"),
        (
            {"uncertainty": {"use": "box", "parameters": {"model.steps.last.offset": {"relative": 0.1}}}},
            "the uncertainty set has this value too",
        ),
    ],
)
def test_bad_links(values, words):
    assert words in refusal(chain().with_values, values)


def test_a_value_that_a_step_refuses_rejects_the_candidate():
    study = chain().with_values(
        {"links.model.steps.last.offset": "3 - first.y", "optimizer": {"use": "exhaustive"}}
    )
    assert "model.steps.last.offset: with what its links give, -1 is not" in study.run().warnings[0]


def two_modes(**sections):
    rows = [{"stage": "p", "unit": "P", "mode": mode, "cost": 10, "mtbf": 100, "mttr": 1} for mode in "ab"]
    model = {"use": "kronecker-ctmc", "horizon": 1000, "equipment": rows}
    links = {"model.equipment.0.cost": "50"}
    return ramopt.Study(model=model, links=links, goal={"minimize": "unit_cost"}, **sections)


def test_a_linked_number_cannot_be_varied_through_another_row_that_repeats_it():
    span = {"model.equipment.1.cost": {"low": 40, "high": 90}}
    assert "a link sets" in refusal(two_modes().sweep, {"model.equipment.1.cost": [1, 2]})
    assert "a link sets" in refusal(two_modes, variables=span)
    assert "a link sets" in refusal(two_modes, uncertainty={"use": "box", "parameters": span})


def fed(value, step, path):
    model = {"use": "pipeline", "steps": {"source": lambda: value, "fed": step}}
    return ramopt.Study(model=model, links={f"model.steps.fed.{path}": "source.value"})


UNIT = {"horizon": 300, "states": ["u", "d"], "initial": "u", "up": ["u"]}
UNIT["transitions"] = [{"from": "u", "to": "d", "rate": 1e-3}]


def test_a_link_cannot_change_the_choices_behind_a_searchs_back():
    step = {"use": "semi-markov", **UNIT, "maintenance": {"slot": 100}}
    assert 'what the decision "maintain_at" may be' in refusal(fed, 600, step, "horizon")


@pytest.mark.parametrize(("written", "linked", "warnings"), [(50, 5000, 1), (5000, 50, 0), (5000, 5000, 1)])
def test_a_steps_warnings_judge_the_linked_value(written, linked, warnings):
    step = {"use": "switching-markov", **UNIT, "maintenance": {"interval": 100, "first": written}}
    assert len(fed(linked, step, "maintenance.first").evaluate().warnings) == warnings


def test_a_linked_count_stays_whole():
    assert fed(0.3 / 0.1, lambda count=2: sum(range(count)), "count").evaluate().metrics["fed.value"] == 3


def test_another_time_unit_cannot_change_what_a_link_means(write):
    model = 'use = "state-enumeration"\ncomponents = [{name="m", mtbf="9 d", mttr="1 d"}]\noutputs.up = "m"'
    write("base.toml", f'[model]\n{model}\n[links]\n"model.components.m.mttr" = "24"')
    assert "Give the link again" in refusal(
        ramopt.load, write("d.toml", 'extends = "base.toml"\ntime_unit = "d"')
    )
