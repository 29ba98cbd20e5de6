"""Copies of a row, against the same units as separate rows and against closed forms."""

import math

import numpy as np
import pytest

import ramopt
from ramopt_plugins.kronecker.designs import Designs
from tests.support import seeds

TANKS = {"t": {"draw": 1, "sizes": [3], "costs": [0]}}


def random_stage(rng, most_modes=2, scales=(-7, 0)):
    """Each kind's copies and modes, and the stage's rules."""
    kinds = []
    for copies in rng.integers(1, 4, rng.integers(1, 3)).tolist():
        repairs = 10 ** rng.uniform(-1, 2, rng.integers(1, most_modes + 1))
        modes = [(mttr / 10 ** rng.uniform(*scales), mttr) for mttr in repairs.tolist()]
        kinds.append((copies, modes if rng.random() < 0.9 else [(math.inf, 1)]))
    need = int(rng.integers(1, min(sum(copies for copies, _ in kinds), 3) + 1))
    return kinds, {
        "need": need,
        "standby": [0, 0.3, 1][rng.integers(3)],
        "crews": [None, 1, 2][rng.integers(3)],
    }


def study_of(stages, written_out=False, **keys):
    rows = [
        {"stage": f"s{s}", "unit": f"u{u}" + f"-{copy}" * written_out, "mode": f"m{m}"}
        | {"cost": 3 + u, "weight": 1.5 + u + s, "mtbf": mtbf, "mttr": mttr}
        | ({} if written_out else {"copies": copies})
        for s, (kinds, _) in enumerate(stages)
        for u, (copies, modes) in enumerate(kinds)
        for copy in range(copies if written_out else 1)
        for m, (mtbf, mttr) in enumerate(modes)
    ]
    model = {"use": "kronecker-ctmc", "horizon": 200, "equipment": rows, "installed": "all"}
    model |= {"resources": ["weight"], "stages": {f"s{s}": rules for s, (_, rules) in enumerate(stages)}}
    return ramopt.load({"model": model | keys})


def everything(model):
    return {name: variable.default_value() for name, variable in model.variables().items()}


@pytest.mark.parametrize("seed", seeds(40))
def test_copies_give_what_separate_rows_give(seed):
    rng = np.random.default_rng(seed)
    stages = [random_stage(rng) for _ in range(rng.integers(1, 3))]
    keys = {"tanks": TANKS, "outage": ["whole", "sojourn"][seed % 2]}
    counted, listed = (study_of(stages, written_out, **keys).model for written_out in (False, True))
    ours, theirs = (model.evaluate(everything(model)) for model in (counted, listed))
    assert ours.pop("states") <= theirs.pop("states")
    assert ours == pytest.approx(theirs, rel=1e-8, abs=0)
    ours, theirs = (model.tables(everything(model))["stages"] for model in (counted, listed))
    for own, other in zip(ours, theirs, strict=True):
        assert own | {"stage": 0} == pytest.approx(other | {"stage": 0}, rel=1e-8, abs=0)


@pytest.mark.parametrize("seed", seeds(4))
def test_so_they_do_over_time(seed):
    rng = np.random.default_rng(seed)
    stages, times = [random_stage(rng, scales=(-3, 0)) for _ in range(2)], np.array([0.5, 20, 200])
    models = [study_of(stages, written_out).model for written_out in (False, True)]
    ours, theirs = (model.evaluate_extras(everything(model)) for model in models)
    assert ours == pytest.approx(theirs, rel=2e-6)
    ours, theirs = (model._plant.unavailability_at(everything(model), times) for model in models)
    assert ours == pytest.approx(theirs, rel=1e-6, abs=0)


@pytest.mark.parametrize(("need", "standby", "crews"), [(1, 0, 1), (3, 0.4, 2), (38, 1, None)])
def test_many_copies_are_a_birth_and_death_chain(need, standby, crews):
    copies, odds = 40, 0.5
    weights = [1.0]
    for failed in range(copies - need + 1):
        load = need + standby * (copies - failed - need)
        weights.append(weights[-1] * odds * load / min(failed + 1, crews or copies))
    study = study_of([([(copies, [(1 / odds, 1)])], {"need": need, "standby": standby, "crews": crews})])
    metrics = study.evaluate().metrics
    assert metrics["unavailability"] == pytest.approx(weights[-1] / sum(weights), rel=1e-10, abs=0)
    assert (metrics["states"], metrics["total.weight"]) == (len(weights), 60)


@pytest.mark.parametrize("seed", seeds(30))
def test_the_arrays_of_all_designs_agree_with_their_chains(seed):
    kinds, rules = random_stage(np.random.default_rng(seed), scales=(-12, 1))
    rules |= {"standby": 1, "max_units": 4} if seed % 3 else {}
    model = study_of([(kinds, rules)]).model
    values, designs = list(model.variables()["units.s0"].values()), Designs(model._stages["s0"])
    assert [designs.units(row) for row in range(len(designs))] == values
    assert (Designs(model._stages["s0"], values).counts == designs.counts).all()
    chains = [model._stages["s0"].chain(units) for units in values]
    assert designs.log_availability == pytest.approx([c.log_availability for c in chains], rel=1e-11, abs=0)
    batch = model.evaluate_batch([{"units.s0": units} for units in values])
    assert designs.cost == pytest.approx(batch["unit_cost"])
    assert designs.resources[:, 0] == pytest.approx(batch["total.weight"])


def test_the_simulation_of_single_units_agrees():
    study = study_of([([(3, [(9, 2), (30, 6)]), (2, [(8, 3)])], {"need": 3, "standby": 0.5, "crews": 2})])
    decision = everything(study.model)
    samples, exact = (
        study.model.simulate(decision, 600, np.random.default_rng(0)),
        study.model.evaluate(decision),
    )
    for name in ("unavailability", "stops"):
        assert abs(samples[name].mean() - exact[name]) < 4.5 * samples[name].std() / math.sqrt(600)


@pytest.mark.parametrize(
    ("crews", "state"),
    [
        (None, {"s0.u0": "1 failed: m0, 1 failed: m1"}),
        (1, {"s0.u0 #1": "failed: m1", "s0.u0 #2": "failed: m0"}),
    ],
)
def test_the_state_space_counts_copies_unless_their_order_matters(crews, state):
    space = study_of([([(2, [(9, 2), (30, 6)])], {"crews": crews})]).state_space()
    assert len(space.states) == (9 if crews else 6)
    assert state in list(space.states)


def test_what_is_installed():
    stages = [([(2, [(9, 1)]), (3, [(8, 1)])], {"need": 3})]
    assert everything(study_of(stages).model) == {"units.s0": ("u0", "u0", "u1", "u1", "u1")}
    assert everything(study_of(stages, installed="needed").model) == {"units.s0": ("u0", "u0", "u1")}
    assert "none of the listed spares" in study_of([([(2, [(9, 1)])], {})], installed=None).check()[0]
    by_hand = study_of(stages).with_values({"decision.units.s0": ["u1", "u0", "u1"]})
    assert by_hand.evaluate().metrics["unit_cost"] == 11
    with pytest.raises(ramopt.InputError, match='"u0" is listed 3 times, but its copies are 2'):
        by_hand.with_values({"decision.units.s0": ["u0"] * 3})


def test_the_limits_count_designs_and_states_without_arrangements():
    kinds = [(20, [(9, 1)]), (20, [(8, 1)])]
    assert study_of([(kinds, {})]).evaluate().metrics["states"] == 21**2
    with pytest.raises(ramopt.InputError, match=r"9,?260 designs.*fewer units or copies"):
        study_of([([*kinds, kinds[0]], {})])
    with pytest.raises(ramopt.InputError, match="its largest design has"):
        study_of([([(9, [(9, 1), (8, 2)])], {"crews": 1})])


def test_the_example_has_the_optimum_of_the_product_formula():
    study = ramopt.load_example("platform-weight")
    totals = [(0.0, 0.0, 1.0)]
    for first, second in zip(study.model.equipment[::2], study.model.equipment[1::2], strict=True):
        down = [row.mttr / (row.mtbf + row.mttr) for row in (first, second)]
        totals = [
            (
                cost + a * first.cost + b * second.cost,
                weight + a * first.amount("weight") + b * second.amount("weight"),
                up * (1 - down[0] ** a * down[1] ** b),
            )
            for cost, weight, up in totals
            for a in range(4)
            for b in range(4 - a)
        ]
    best = max(up for cost, weight, up in totals if cost <= 850 and weight <= 60)
    result = study.run()
    assert (result.status, result.objective) == ("optimal", pytest.approx(1 - best, rel=1e-9))
