"""For each check of the contract suites, a component that is wrong in just that way."""

import contextlib
import itertools
import random

import attrs
import numpy as np
import pyomo.environ as pyo
import pytest

import ramopt
from ramopt.numerics import DownSpells
from ramopt.testing import CostContract, ModelContract, OptimizerContract, UncertaintyContract

counter = itertools.count()


def drawing(note):
    return ramopt.Drawing(title="Plant", nodes=[ramopt.Node(parallel=[ramopt.Node(label="Pump", note=note)])])


class Model(ramopt.StateSpaceModel):
    def variables(self):
        return {"n": ramopt.Integer(low=1, high=3)}

    def evaluate(self, decision):
        return {"value": decision["n"]}

    def drawings(self, decision):
        yield drawing(f"{decision['n']} {{time}}")

    def timeline(self, decision, horizon):
        return ramopt.Timeline(lambda times: 0 * times + 0.1)


class Cost(ramopt.CostModel):
    def needs(self):
        return ["a"]

    def evaluate(self, values):
        return {"b": 2 * values["a"]}


class Optimizer(ramopt.Optimizer):
    def optimize(self, search):
        search.evaluate(search.problem.start())


class Uncertainty(ramopt.UncertaintySet):
    def paths(self):
        return ["model.a"]


@attrs.frozen(kw_only=True)
class Bare(Model):
    size: float = 1.0


def formulation(self, variables, metrics):
    program = pyo.ConcreteModel()
    program.n = pyo.Var(bounds=(min(variables["n"].values()), max(variables["n"].values())))
    return ramopt.Formulation(
        program=program, metrics={"value": program.n + 1}, read=lambda: {"n": round(program.n.value)}
    )


def sampling(count, rng=None):
    def optimize(self, search):
        space = ramopt.Space(search.problem.variables)
        search.evaluate_many([space.sample(rng or search.rng) for _ in range(count)])

    return optimize


def stubborn(self, search):
    for _ in range(3):
        with contextlib.suppress(BaseException):
            search.evaluate(search.problem.start())


def boastful(self, search):
    search.evaluate(search.problem.start())
    search.prove_bound(float("inf"))


def doubling(self, values):
    values["a"] *= 2
    return {"b": values["a"]}


def risk(**faults):
    right = {"paths": lambda self: ["model.a"], "scenarios": lambda self, nominal: [nominal]}
    return type("Wrong", (ramopt.RiskSet,), right | faults)()


WRONG = {
    ModelContract: {
        "it_survives_pickling": {},  # a class made in a function cannot be pickled
        "its_fields_are_described": Bare(),
        "it_gives_the_metrics_that_it_declares": {"metrics": lambda self: {"other": ramopt.Metric()}},
        "evaluating_again_gives_the_same": {"evaluate": lambda self, decision: {"value": next(counter)}},
        "it_changes_nothing": {"evaluate": lambda self, decision: {"value": decision.pop("n")}},
        "its_tables_are_rows_of_plain_data": {"tables": lambda self, decision: {"t": {"column": [1]}}},
        "its_figures_can_be_drawn": {"figures": lambda self, decision, tables, measure: ["<svg>"]},
        "labels_and_units_are_text": {"metrics": lambda self: {"value": ramopt.Metric(unit="per {year}")}},
        "its_drawings_repeat_and_can_be_drawn": {"drawings": lambda self, decision: ["<svg>"]},
        "a_batch_equals_single_evaluations": {
            "evaluate_batch": lambda self, decisions: {"value": [1] * len(decisions)}
        },
        "the_simulation_repeats_with_its_seed": {
            "simulate": lambda self, d, runs, rng: {"value": np.random.default_rng().random(runs)}
        },
        "the_simulation_agrees_with_evaluate": {
            "simulate": lambda self, d, runs, rng: {"value": rng.normal(d["n"] + 0.5, 1, runs)}
        },
        "the_formulation_agrees_with_evaluate": {"formulate": formulation},
        "the_sums_agree_with_evaluate": {
            "separate": lambda self, variables: ramopt.Separation(
                products=lambda metric, options, near: [ramopt.SumProduct(sums=options[None] + 2.0)],
                exact=["value"],
            )
        },
        "teams_are_made_of_its_variables": {"teams": lambda self: {"all": ["m"]}},
        "starting_decisions_are_valid": {"starting_decisions": lambda self, variables, score: [{"n": 7}]},
        "the_timeline_is_a_probability": {
            "timeline": lambda self, decision, horizon: ramopt.Timeline(lambda times: times)
        },
        "the_simulated_timeline_agrees": {
            "simulate_timeline": lambda self, d, horizon, runs, rng: DownSpells.from_pieces(
                runs, [(np.arange(runs), 0, horizon * rng.random(runs))]
            )
        },
        "steps_give_a_decision_with_no_solver": {
            "solve_in_steps": lambda self, solver: solver.solve(None, {})
        },
        "under_uncertainty_it_is_still_a_model": {"under_uncertainty": lambda self, uncertainty: None},
    },
    CostContract: {
        "it_reads_only_what_it_needs": {"needs": lambda self: []},
        "it_gives_the_metrics_that_it_declares": {"metrics": lambda self: {"c": ramopt.Metric()}},
        "labels_and_units_are_text": {"metrics": lambda self: {"b": ramopt.Metric(label=None)}},
        "parts_add_up": {"metrics": lambda self: {"b": ramopt.Metric(parts=["a"])}},
        "arrays_give_the_same_as_numbers": {"evaluate": lambda self, values: {"b": max(values["a"], 0)}},
        "symbols_give_the_same_or_fail": {
            "evaluate": lambda self, values: {"b": isinstance(values["a"], float) + 1.0}
        },
        "it_changes_nothing": {"evaluate": doubling},
    },
    OptimizerContract: {
        "it_finds_a_feasible_candidate": {"optimize": lambda self, search: None},
        "a_seed_repeats": {"optimize": sampling(5, np.random.default_rng(0))},
        "it_changes_nothing": {"optimize": lambda self, search: random.random()},
        "candidates_stay_within_the_variables": {
            "optimize": lambda self, search: search.evaluate(dict.fromkeys(search.problem.variables, 99))
        },
        "it_keeps_its_budget": {"evaluations": 3, "optimize": sampling(9)},
        "it_stops_when_time_is_up": {"optimize": stubborn},
        "its_proofs_are_true": {"optimize": boastful},
    },
    UncertaintyContract: {
        "each_scenario_has_a_number_for_each_path": {"scenarios": lambda self, nominal: [{"model.b": 1}]},
        "the_scenarios_repeat": {"scenarios": lambda self, nominal: [{"model.a": next(counter)}]},
        "it_changes_nothing": {
            "scenarios": lambda self, nominal: [nominal.update({"model.a": 2}) or nominal]
        },
        "the_polytope_holds_the_nominal_case": {
            "polytope": lambda self, n: ramopt.Polytope(matrix=np.ones((1, n)), limits=-np.ones(1))
        },
        "the_tail_probability_is_at_most_a_half": {"tail_probability": lambda self: 0.95},
        "probabilities_add_up_to_1": risk(probabilities=lambda self: [0.5]),
        "a_sample_is_fixed_by_its_seed": risk(draw=lambda self, nominal, seed: [{"model.a": next(counter)}]),
        "laws_are_given_for_all_paths_or_none": risk(laws=lambda self: {"model.b": None}),
    },
}
RIGHT = {
    ModelContract: Model,
    CostContract: Cost,
    OptimizerContract: Optimizer,
    UncertaintyContract: Uncertainty,
}


def run_check(suite, check, component):
    test = getattr(type("Suite", (suite,), {"component": component})(), f"test_{check}")
    return test and test()


@pytest.mark.parametrize(("suite", "check"), [(suite, check) for suite in WRONG for check in WRONG[suite]])
def test_the_check_passes_the_right_component_and_catches_the_wrong_one(suite, check):
    run_check(suite, check, RIGHT[suite]())
    fault = WRONG[suite][check]
    with pytest.raises(AssertionError):
        run_check(suite, check, type("Wrong", (RIGHT[suite],), fault)() if isinstance(fault, dict) else fault)


@pytest.mark.parametrize(
    ("check", "fault", "message"),
    [
        (
            "its_drawings_repeat_and_can_be_drawn",
            {"drawings": lambda self, d: [drawing(str(next(counter)))]},
            "other drawings",
        ),
        (
            "its_drawings_repeat_and_can_be_drawn",
            {"drawings": lambda self, d: [drawing("{hours}")]},
            "has {hours}",
        ),
        (
            "its_drawings_repeat_and_can_be_drawn",
            {"drawings": lambda self, d: [drawing("") if d["n"] < 3 else None]},
            "None is not",
        ),
        (
            "labels_and_units_are_text",
            {"variables": lambda self: {"n": ramopt.Integer(low=1, high=3, label="{n} pumps")}},
            "has {n}",
        ),
    ],
)
def test_other_faults_of_drawings_and_labels(check, fault, message):
    with pytest.raises(AssertionError, match=message):
        run_check(ModelContract, check, type("Wrong", (Model,), fault)())


@pytest.mark.parametrize("suite", WRONG)
def test_every_check_has_a_wrong_component(suite):
    checks = {name.removeprefix("test_") for name in dir(suite) if name.startswith("test_")}
    assert checks == WRONG[suite].keys() | {"it_survives_pickling", "its_fields_are_described"}
