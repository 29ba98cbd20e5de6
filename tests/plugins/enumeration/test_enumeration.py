import itertools
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import ramopt
from ramopt_plugins.enumeration import StateEnumeration, links
from ramopt_plugins.enumeration.modes import count_modes, modes_of
from tests.support import assert_covers, expected, refusal

times = st.tuples(st.floats(10, 1e4), st.floats(0.5, 200))


def model_of(data, counts=None, **fields):
    components = [
        {"name": f"c{index}", "mtbf": mtbf, "mttr": mttr, "count": counts[index] if counts else 1}
        for index, (mtbf, mttr) in enumerate(data)
    ]
    return StateEnumeration(components=components, **fields)


def dense_solve(data, max_failed, max_events):
    modes = [up for up in itertools.product([1, 0], repeat=len(data)) if up.count(0) <= max_failed]
    generator = np.zeros((len(modes), len(modes)))
    for (row, before), (column, after) in itertools.permutations(enumerate(modes), 2):
        changes = [1 / data[i][1 - before[i]] for i in range(len(data)) if before[i] != after[i]]
        generator[row, column] = sum(changes) if len(changes) <= max_events else 0
    link_count = np.count_nonzero(generator) // 2
    np.fill_diagonal(generator, -generator.sum(axis=1))
    generator[:, 0] = 1
    return modes, np.linalg.solve(generator.T, np.eye(len(modes))[0]), link_count


@given(st.lists(times, min_size=3, max_size=5))
def test_every_pair_of_limits_agrees_with_a_dense_solve(data):
    total = " + ".join(f"{0.1 * (index + 1)} * c{index}" for index in range(len(data)))
    outputs = {
        "total": total,
        "any": f"{total} > 0",
        "logic": "min(c0 or c1, 1 - c2 / 2) + (c0 and c1 and c2)",
    }
    for max_failed, max_events in itertools.product(range(len(data) + 1), range(1, len(data) + 1)):
        modes, probabilities, link_count = dense_solve(data, max_failed, max_events)
        metrics = model_of(data, max_failed=max_failed, max_events=max_events, outputs=outputs).evaluate({})
        assert (metrics["modes"], metrics["links"]) == (len(modes), link_count)
        assert metrics["total"] == pytest.approx(
            probabilities @ modes @ np.arange(1, len(data) + 1) / 10, rel=1e-9
        )
        assert metrics["any"] == pytest.approx(probabilities @ [any(up) for up in modes], rel=1e-9)
        logic = [min(a or b, 1 - c / 2) + (a and b and c) for a, b, c, *_ in modes]
        assert metrics["logic"] == pytest.approx(probabilities @ logic, rel=1e-9)


@given(st.lists(times, min_size=1, max_size=7), st.integers(0, 7))
def test_the_truncated_probability_is_exact(data, max_failed):
    left_out = sum(
        math.prod(pair[down] / sum(pair) for pair, down in zip(data, mode, strict=True))
        for mode in itertools.product([0, 1], repeat=len(data))
        if sum(mode) > max_failed
    )
    metrics = model_of(data, max_failed=max_failed).evaluate({})
    assert metrics["truncated_probability"] == pytest.approx(left_out, rel=1e-11, abs=0)


@given(st.lists(st.tuples(times, st.integers(1, 4)), min_size=2, max_size=3), st.integers(1, 8))
def test_a_count_equals_its_copies_listed_one_by_one(groups, max_failed):
    data, counts = zip(*groups, strict=True)
    outputs = {"output": "min(g0, 2) * g1 + (g0 + g1 >= 3)"}
    counted = model_of(
        data, counts, max_failed=max_failed, sections={"g0": "c0", "g1": "c1"}, outputs=outputs
    )
    names = iter(f"c{index}" for index in range(sum(counts)))
    sections = {f"g{group}": "+".join(itertools.islice(names, count)) for group, count in enumerate(counts)}
    copies = [pair for pair, count in groups for _ in range(count)]
    listed = model_of(copies, max_failed=max_failed, sections=sections, outputs=outputs)
    for name in ("output", "truncated_probability"):
        assert counted.evaluate({})[name] == pytest.approx(listed.evaluate({})[name], rel=1e-10)
    importance = [model.tables({})["importance"][0]["output"] for model in (counted, listed)]
    assert importance[0] == pytest.approx(importance[1], abs=1e-9)
    assert max(count_modes(counts, max_failed)) == counted.evaluate({})["modes"]


def test_logic_over_many_components_agrees_with_a_loop():
    data = [(100 + 9 * index, 5) for index in range(40)]
    model = model_of(
        data, max_failed=2, outputs={"out": "(c0 + c1 + c2 >= 2) * max(c3, c4 - c5) + (c7 or c0)"}
    )
    weights, values = [], []
    for down in itertools.chain.from_iterable(itertools.combinations(range(40), n) for n in range(3)):
        c = [index not in down for index in range(40)]
        weights.append(math.prod(data[index][1] / data[index][0] for index in down))
        values.append((c[0] + c[1] + c[2] >= 2) * max(c[3], c[4] - c[5]) + (c[7] or c[0]))
    assert model.evaluate({})["out"] == pytest.approx(np.average(values, weights=weights), rel=1e-12)


def test_a_fleet_of_thousands_is_binomial():
    metrics = model_of([(30, 10)], [5000], outputs={"up": "c0", "square": "c0 ** 2"}).evaluate({})
    assert (metrics["up"], metrics["square"] - 3750**2) == pytest.approx((3750, 5000 * 3 / 16), rel=1e-7)


def test_importance_in_series_is_the_availability_of_the_rest():
    rows = model_of([(9, 1), (4, 1)], outputs={"up": "c0 and c1"}).tables({})["importance"]
    assert [row["up"] for row in rows] == pytest.approx([0.8, 0.9])


def test_a_large_coupled_chain_balances():
    failure, repair = 10 ** np.random.default_rng(0).uniform((-6, -3), (-2, 0), (16, 2)).T
    model = model_of(list(zip(1 / failure, 1 / repair, strict=True)), max_failed=4, max_events=2)
    rates = links.rate_matrix(modes_of((1,) * 16, 4), 2, failure, repair)
    assert model._listed.probabilities == pytest.approx(
        ramopt.numerics.stationary_distribution(rates.toarray()), rel=1e-9
    )


@pytest.mark.parametrize(("max_events", "counts"), [(1, [3, 9, 12]), (2, [6, 18, 24]), (3, [6, 21, 28])])
def test_the_papers_figure_3(max_events, counts):
    found = [model_of([(9, 1)] * 3, max_failed=n, max_events=max_events).evaluate({}) for n in (1, 2, 3)]
    assert [(each["modes"], each["links"]) for each in found] == list(zip([4, 7, 8], counts, strict=True))


def test_the_combined_cycle_plant():
    result = ramopt.load_example("combined-cycle").evaluate()
    shares = [round(100 * result.metrics[f"status.P{number}"], 2) for number in (1, 2, 3, 4, 6)]
    assert shares == [92.25, 2.15, 2.34, 2.39, 0.87]
    assert [round(result.metrics[name] / 1e6, 2) for name in ("operating_cost", "annual_capital")] == [
        242.52,
        106.60,
    ]
    assert round(result.metrics["levelized_cost"], 2) == 52.54
    assert any("max_failed = 1 leaves out" in warning for warning in result.warnings)
    assert round(ramopt.load_example("combined-cycle/reference-plant").evaluate().objective, 2) == 54.07


@pytest.mark.reference
def test_every_reference_case():
    (cases,) = expected("studies/combined-cycle/study.toml").values()
    for limits, figures in cases.items():
        values = dict(zip(("model.max_failed", "model.max_events"), map(int, limits.split(",")), strict=True))
        study = ramopt.load_example("combined-cycle", values)
        best = study.evaluate({"model.maintenance.budget": figures.pop("best_budget")})
        metrics = study.evaluate().metrics | {"best_levelized_cost": best.objective}
        assert {name: metrics[name] for name in figures} == pytest.approx(figures, abs=1e-6)


def test_the_annuity_at_no_interest_is_the_life():
    for interest in (0, 1e-14):
        metrics = ramopt.load_example("combined-cycle", {"cost.interest": interest}).evaluate().metrics
        assert metrics["annual_capital"] == pytest.approx(5 * (258.3 * (2 * 257800 + 268300) + 25.105e6) / 25)


@pytest.mark.parametrize(("max_failed", "max_events"), [(1, 1), (7, 1), (3, 2)])
def test_the_simulation_covers_the_computed_values(max_failed, max_events):
    limits = {"model.max_failed": max_failed, "model.max_events": max_events}
    result = ramopt.load_example("combined-cycle", limits).simulate(runs=500)
    assert "levelized_cost" in result.intervals
    assert_covers(result)


@pytest.mark.parametrize(
    ("path", "value", "reason"),
    [
        ("model.outputs.power", "GT1 + GT3", 'unknown name "GT3"'),
        ("model.sections.GT1", "ST1", 'unknown name "ST1"'),
        ("model.outputs.power", "1 / GT1", "with gas_auxiliaries down it is inf"),
        ("model.statuses.P6", "GT1 + GT2 == 3", "a gap: none holds with gas_auxiliaries down"),
        ("model.statuses.P6", "GT1 == 0", "overlap: P4 and P6 hold with gas_turbine_1 down"),
        ("model.components.boiler_1.mttr", math.inf, '"boiler_1" is never repaired'),
        ("model.outputs.modes", "1", "uses this name itself"),
        ("cost.maintenance_factor", "model.maintenance.budgt", 'Did you mean "budget"'),
        ("cost.output", "powr", 'Did you mean "power"'),
    ],
)
def test_bad_input(path, value, reason):
    assert reason in refusal(ramopt.load_example, "combined-cycle", {path: value})


def test_too_many_modes_are_refused_with_the_count_and_what_would_fit():
    message = refusal(model_of, [(9, 1)] * 100, max_failed=5)
    assert "79,375,496 modes; the limit is 5,000,000. With max_failed = 4 it would fit" in message
    assert "With max_failed = 2 it would fit" in refusal(model_of, [(9, 1)] * 100, max_events=2)


def test_evaluating_needs_no_installed_optimizer(cli):
    sets = ("--example", "combined-cycle", "--set", "optimizer.use=elsewhere")
    assert [cli(command, *sets).status for command in ("evaluate", "check", "run")] == [0, 2, 2]
