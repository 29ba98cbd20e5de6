"""Risk sets under each verb and optimizer, and what is refused."""

import concurrent.futures
import math
import time

import attrs
import numpy as np
import pytest

import ramopt
from ramopt import testing
from tests.combinations import names
from tests.plugins.uncertainty.toys import CHANCES, DEMANDS, Coin, Stall, discrete, sampled
from tests.support import refusal

PROFIT = {"maximize": "profit"}
UNIFORM = {"law": "uniform", "low": 0, "high": 9}


def mean_profit(stock, price=3):
    return sum(p * (price * min(stock, x) - stock) for x, p in zip(DEMANDS, CHANCES, strict=True))


@attrs.frozen(kw_only=True)
class Beam(ramopt.StateSpaceModel):
    """It has no value under a load that it cannot bear."""

    load: float = 1.0
    is_real: bool = False

    def variables(self):
        return {"size": (ramopt.Real if self.is_real else ramopt.Integer)(low=0, high=12)}

    def metrics(self):
        return {"cost": ramopt.Metric()}

    def evaluate(self, decision):
        if decision["size"] < self.load:
            raise ramopt.InputError("it breaks.")
        return {"cost": (decision["size"] - 2 * self.load) ** 2}


@pytest.mark.parametrize("name", names("optimizer"))
def test_every_optimizer_finds_the_least_mean_past_rejected_scenarios(name):
    result = ramopt.Study(
        model=Beam(is_real=name == "local"),
        uncertainty={"use": "scenarios", "table": [{"model.load": 1}, {"model.load": 6}]},
        goal={"minimize": "cost"},
        optimizer={"use": name, **({"evaluations": 13} if name == "bayesian" else {})},
    ).run()
    assert (result.solution["decision.size"], result.objective) == pytest.approx((7, 25), rel=1e-4)
    assert any("the model rejected some scenarios" in warning for warning in result.warnings)


def test_the_bad_tail_of_a_gain_is_the_low_one():
    result = discrete(PROFIT, measure="cvar", level=0.7).run()
    assert result.solution == {"decision.stock": 4}
    assert result.objective == pytest.approx((0.1 * -1 + 0.2 * 8) / 0.3)
    assert result.metrics["loss"] == pytest.approx(-mean_profit(4))
    assert "profit (CVaR at 70 %) of the best design is 5," in str(result)
    assert "optimal, proved with no gap over the discrete set of 4 scenarios" in str(result)
    assert "worst" not in str(result).lower()


@pytest.mark.parametrize(
    ("limit", "confidence", "stock"),
    [
        ("spare >= 0", None, 6),
        ("spare >= 0", 0.3, 4),
        ("spare >= 0", 0.7, 6),
        ("spare >= 0", 0.71, 9),
        ("spare > 0", 1, 10),
        ("spare == 0", 0.35, 6),
    ],
)
def test_chance_limits(limit, confidence, stock):
    result = discrete({"minimize": "spare", "subject_to": limit}, confidence=confidence).run()
    assert (result.status, result.solution) == ("optimal", {"decision.stock": stock})
    assert result.tables["measures"][1]["met"]


def test_a_missed_chance_limit_warns():
    result = discrete({**PROFIT, "subject_to": "spare >= 0"}, confidence=0.9).evaluate({"decision.stock": 6})
    assert result.warnings == [
        'The goal "spare >= 0" is not met: it holds with probability 0.7, and 0.9 is asked.'
    ]


def test_each_objective_of_a_front_has_its_own_tail():
    result = discrete({"maximize": "profit", "minimize": "spare"}, measure="quantile", level=0.9).run()
    points = [(each["metrics"]["spare"], each["metrics"]["profit"]) for each in result.front]
    assert points == [(stock - 4, 2 * stock) for stock in range(5)]


def test_a_nested_search_and_a_sweep():
    sections = {
        "variables": {"model.price": {"choices": [2, 5]}},
        "optimizer": {"use": "exhaustive", "inner": {"use": "exhaustive"}},
    }
    assert discrete(PROFIT, sections=sections).run().objective == pytest.approx(mean_profit(9, price=5))
    swept = discrete(PROFIT, measure="cvar").sweep({"uncertainty.level": [0, 0.7, 1]}, optimize=True)
    assert [row["profit"] for row in swept.tables["sweep"]] == pytest.approx([mean_profit(6), 5, 2])
    assert "Profit (mean)" in str(discrete(PROFIT).sweep({"model.price": [2, 3]}))


def test_a_pipeline_carries_each_scenario_through_its_links():
    study = ramopt.Study(
        model={"use": "pipeline", "steps": {"toss": Coin(), "stall": Stall()}},
        links={"model.steps.stall.demand": "10 * `toss.heads`"},
        uncertainty={
            "use": "scenarios",
            "table": [
                {"model.steps.toss.chance": x / 10, "probability": p}
                for x, p in zip(DEMANDS, CHANCES, strict=True)
            ],
        },
        goal={"maximize": "stall.profit"},
        optimizer={"use": "exhaustive"},
    )
    assert study.run().objective == pytest.approx(mean_profit(6))
    assert "median stall profit is 9.3" in str(study.compare(["random", "genetic"], evaluations=8, seeds=2))


def test_other_inputs_move_the_measure():
    study = discrete(PROFIT, measure="worst")
    (row,) = study.sensitivity("model.price", solution={"decision.stock": 4}).tables["sensitivity"]
    assert (row["when_lower"], row["when_higher"]) == pytest.approx((2.4 - 4, 3.6 - 4))


@pytest.mark.parametrize("links", [{}, {"cost.terms.bill.factor": "10 * heads"}])
def test_a_simulation_checks_the_means(links):
    table = [{"model.chance": 0.1, "probability": 0.75}, {"model.chance": 0.5, "probability": 0.25}]
    study = ramopt.Study(
        model=Coin(),
        cost={"use": "power-law", "terms": {"bill": {"of": "heads", "factor": 1, "exponent": 2}}},
        links=links,
        uncertainty={"use": "scenarios", "table": table, "measure": "worst"},
        goal={"minimize": "heads"},
    )
    result = study.simulate()
    wanted = {"heads": 0.2, "bill_cost": 10 * (0.75e-3 + 0.25 * 0.125) if links else 0.07}
    for row in (row for row in result.tables["simulation"] if row["metric"] != "total_cost"):
        assert row["computed"] == pytest.approx(wanted.pop(row["metric"]))
        assert 0.7 * row["computed"] < row["low"] < row["computed"] < row["high"] < 1.3 * row["computed"]
    assert not wanted
    assert (result.objective, "heads" in result.intervals, result.warnings) == (0.5, False, [])


def test_a_noisy_study_under_risk():
    study = ramopt.Study(
        model=Coin(),
        simulation={"histories": 4000},
        uncertainty={
            "use": "scenarios",
            "table": [{"model.chance": 0.1}, {"model.chance": 0.5}],
            "measure": "worst",
        },
        goal={"minimize": "heads"},
    )
    low, high = study.evaluate().intervals["heads"]
    assert 0.45 < low < 0.5 < high < 0.55


class Counting(concurrent.futures.ThreadPoolExecutor):
    tasks = 0

    def submit(self, *arguments):
        self.tasks += 1
        return super().submit(*arguments)


@pytest.mark.parametrize("verb", ["evaluate", "run", "sensitivity"])
def test_samples_go_over_the_workers(verb):
    sections = {"optimizer": {"use": "exhaustive"}, "decision": {"stock": 3}}
    study = sampled(PROFIT, UNIFORM, sections=sections, samples=32, measure="cvar")
    with Counting(2) as executor:
        shared = getattr(study, verb)(executor=executor)
    alone = getattr(study, verb)()
    assert executor.tasks > 2
    assert (shared.metrics, shared.tables, shared.warnings) == (alone.metrics, alone.tables, alone.warnings)


CALLS = []


@attrs.frozen(kw_only=True)
class SlowStall(Stall):
    def evaluate(self, decision):
        CALLS.append(decision["stock"])
        time.sleep(0.002)
        return super().evaluate(decision)


def test_a_resumed_run_and_a_stored_result(tmp_path):
    study = attrs.evolve(discrete(PROFIT, measure="cvar", level=0.7), model=SlowStall())
    first = study.run(journal=tmp_path / "journal")
    CALLS.clear()
    again = study.run(journal=tmp_path / "journal", resume=True)
    assert set(CALLS) == {5, 4}  # today's design and the answer
    assert (again.metrics, again.tables) == (first.metrics, first.tables)
    first.save(tmp_path / "out")
    assert str(ramopt.Result.load(tmp_path / "out")) == str(first)
    assert "Distribution of profit" in (tmp_path / "out" / "report.html").read_text()


def test_a_result_without_a_value_can_be_stored(tmp_path):
    law = {"law": "normal", "mean": 1, "sd": 1}
    result = sampled(PROFIT, law, sections={"optimizer": {"use": "random"}}, samples=8).run()
    result.save(tmp_path)
    assert (result.status, ramopt.Result.load(tmp_path).metrics["profit"]) == ("unknown", -math.inf)


def test_a_table_from_a_file_and_its_stored_study(tmp_path):
    rows = "case,model.equipment.0.mttr (d),cost.penalty.LO2 (k$),probability\n"
    rows += "usual,1,2000,0.75\nbad,5,3000,0.25\n"
    (tmp_path / "cases.csv").write_text(rows)
    values = {"uncertainty": {"use": "scenarios", "table": str(tmp_path / "cases.csv")}}
    result, nominal = (
        ramopt.load_example("air-separation", values).evaluate(),
        ramopt.load_example("air-separation"),
    )
    each = [
        nominal.with_values({"model.equipment.0.mttr": hours, "cost.penalty.LO2": penalty}).evaluate()
        for hours, penalty in ((24, 2000), (120, 3000))
    ]
    for name in ("total_cost", "mttf"):
        assert result.metrics[name] == pytest.approx(
            0.75 * each[0].metrics[name] + 0.25 * each[1].metrics[name]
        )
    assert ramopt.load(result.study).evaluate().metrics == result.metrics
    for header, words in (("(/d)", "this is a rate"), ("(dys)", "not a time unit")):
        (tmp_path / "cases.csv").write_text(rows.replace("(d)", header))
        message = refusal(ramopt.load_example, "air-separation", values)
        assert "cases.csv, row 2" in message
        assert words in message


@pytest.mark.parametrize(
    ("build", "words"),
    [
        (lambda: discrete(PROFIT, [1, 2], [0.5, 0.4]), "add up to 0.9, not to 1"),
        (lambda: discrete(PROFIT, [1, 2], [1.5, -0.5]), "is negative"),
        (lambda: discrete(PROFIT, [], []), "no rows"),
        (lambda: discrete(PROFIT, [1, -2], [0.5, 0.5]), "-2"),
        (lambda: discrete(PROFIT, [1, 2], ["0.5 h", 0.5]), "probability"),
        (lambda: discrete(PROFIT, table=[{"model.demand": 1}, {"model.price": 1}]), "missing"),
        (lambda: discrete(PROFIT, table=[{"model.demnd": 1}]), "demand"),
        (lambda: discrete(PROFIT, measure="cvar", level=90), "at most 1"),
        (lambda: sampled(PROFIT, {"law": "constant", "value": "2 h"}), "is a plain number"),
        (lambda: sampled(PROFIT, {"law": "exponential", "rate": "2 /h"}), "is a plain number"),
        (lambda: sampled(PROFIT, {"law": "constant", "value": "2 /h"}, "model.wait"), "is a duration"),
        (lambda: sampled(PROFIT, {"law": "uniform", "low": 1, "high": 5}, "model.days"), "whole number"),
    ],
)
def test_bad_input(build, words):
    assert words in refusal(build)


def test_units_and_likely_slips():
    exponential = sampled({"minimize": "wait"}, {"law": "exponential", "rate": "2 /d"}, "model.wait")
    assert exponential.evaluate().objective == pytest.approx(12, rel=0.02)
    assert (
        "Check the units" in sampled(PROFIT, {"law": "uniform", "low": 1, "high": 2}, "model.wait").check()[0]
    )
    assert "uncertainty.level" in discrete(PROFIT, level=0.95).check()[0]


@attrs.frozen(kw_only=True)
class Together(ramopt.RiskSet):
    """An outside author's set, in which the price follows the demand."""

    def paths(self):
        return ["model.demand", "model.price"]

    def draw(self, nominal, seed):
        factors = np.random.default_rng(seed).uniform(0.5, 1.5, 2000)
        return [{path: value * factor for path, value in nominal.items()} for factor in factors]


class TestTogether(testing.UncertaintyContract):
    component = Together()


def test_an_outside_set():
    result = ramopt.Study(
        model=Stall(), uncertainty=Together(), goal=PROFIT, decision={"stock": 10}
    ).evaluate()
    (row,) = result.tables["measures"]
    assert abs(result.objective - (15 * (1 + 1 / 12) - 10)) < row["error"] < 0.8
    assert "over a sample of 2000 scenarios" in str(result)
