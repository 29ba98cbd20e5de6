import itertools
import math

import attrs
import numpy as np
import pytest
from scipy import integrate

import ramopt
from ramopt_plugins.blocks import BlockDiagram
from tests.plugins.kronecker.explicit import ProductChain
from tests.plugins.kronecker.plants import study_of
from tests.support import Function, assert_covers, problem_of, refusal

solved = []


@attrs.frozen(kw_only=True)
class Mortal(ramopt.StateSpaceModel):
    rate: float

    def evaluate(self, decision):
        solved.append(self.rate)
        return {"life": 1 / self.rate}

    def timeline(self, decision, horizon):
        return ramopt.Timeline(lambda times: -np.expm1(-self.rate * times))


def diagram(up, names, rate=0.1, horizon=10):
    return BlockDiagram(horizon=horizon, up=up, parts=dict.fromkeys(names, Mortal(rate=rate)))


TWENTY = [f"p{number}" for number in range(20)]


@pytest.mark.parametrize(
    ("up", "names", "polynomial"),
    [
        ("a and b", "ab", {2: 1}),
        ("a or b", "ab", {1: 2, 2: -1}),
        ("a + b + c >= 2", "abc", {2: 3, 3: -2}),
        ("a and d or b and e or a and c and e or b and c and d", "abcde", {2: 2, 3: 2, 4: -5, 5: 2}),
        (f"{' + '.join(TWENTY)} >= 19", TWENTY, {19: 20, 20: -19}),
    ],
)
def test_closed_forms(up, names, polynomial):
    metrics = diagram(up, names).evaluate({})
    mean = sum(factor * -math.expm1(-power) / power for power, factor in polynomial.items())
    final = sum(factor * math.exp(-power) for power, factor in polynomial.items())
    assert [
        metrics[name] for name in ("availability", "final_availability", "min_availability")
    ] == pytest.approx([mean, final, final], abs=1e-9)


def test_a_tiny_unavailability_keeps_its_digits():
    assert diagram("a or b or c", "abc", rate=1e-8).evaluate({})["unavailability"] == pytest.approx(
        1e-21 / 4, rel=1e-6, abs=0
    )


def test_a_diagram_can_be_a_part_and_importance_is_birnbaums():
    outer = BlockDiagram(
        horizon=10, up="pair and c", parts={"pair": diagram("a or b", "ab"), "c": Mortal(rate=0.1)}
    )
    flat = diagram("(a or b) and c", "abc")
    assert outer.evaluate({})["availability"] == pytest.approx(flat.evaluate({})["availability"], abs=1e-9)
    first = flat.tables({})["importance"][0]
    assert (first["part"], first["importance"]) == (
        "c",
        pytest.approx(diagram("a or b", "ab").evaluate({})["availability"]),
    )


def test_an_unchanged_part_is_not_computed_again():
    study = ramopt.Study(
        model=BlockDiagram(horizon=3, up="a or b", parts={"a": Mortal(rate=0.21), "b": Mortal(rate=0.22)})
    )
    study.evaluate()
    problem = problem_of(study)
    solved.clear()
    problem.evaluate([{"model.parts.b.rate": rate} for rate in (0.23, 0.22, 0.24)])
    assert solved == [0.23, 0.24]


@pytest.mark.parametrize(
    ("example", "values", "tolerance"),
    [
        ("lng-power", {"model.maintenance.interval": 1000}, 1e-9),
        ("heating", {}, 2e-5),
        (
            "heating",
            {"model.maintenance.stops": True, "model.maintenance.restores": ["failed", "normal"]},
            1e-4,
        ),
    ],
)
def test_a_part_alone_has_its_own_metrics(example, values, tolerance):
    study = ramopt.load_example(example, values)
    alone = BlockDiagram(horizon=study.model.horizon, up="x", parts={"x": study.model})
    metrics = alone.evaluate({f"x.{name}": value for name, value in study.decision.items()})
    for name in ("availability", "min_availability", "final_availability"):
        assert metrics[name] == pytest.approx(metrics[f"x.{name}"], abs=tolerance)


def test_kronecker_and_enumeration_parts_start_with_everything_up():
    plant = [{"units": [[(50, 10)], [(30, 5)]], "standby": 1}, {"units": [[(200, 1e-3)]]}]
    study = study_of(plant, [], horizon=40)
    components = [
        {"name": "a", "mtbf": 50, "mttr": 10},
        {"name": "b", "mtbf": 30, "mttr": 5},
        {"name": "c", "mtbf": 200, "mttr": 1e-3},
    ]
    parts = {
        "k": study.model,
        "e": {
            "use": "state-enumeration",
            "components": components,
            "outputs": {"availability": "(a or b) and c"},
        },
    }
    decision = {f"k.{name}": value for name, value in study.decision.items()}
    both = ramopt.load(
        {
            "model": {"use": "block-diagram", "horizon": 40, "up": "k and e", "parts": parts},
            "decision": decision,
        }
    )
    chain = ProductChain(plant)
    expected = integrate.quad(lambda time: chain.availability_at(time) ** 2, 0, 40, points=[0.01])[0] / 40
    result = both.simulate(runs=20_000)
    assert result.metrics["availability"] == pytest.approx(expected, abs=1e-8)
    assert_covers(result)


def test_the_whole_site():
    study = ramopt.load_example("whole-site")
    # Every policy with maintenance on at most even months is few enough to search whole.
    policies = [list(each) for size in range(6) for each in itertools.combinations(range(30, 180, 30), size)]
    study = study.with_values({"variables.decision.heating.maintain_at": {"choices": policies}})
    best = study.with_values({"optimizer": {"use": "exhaustive"}}).run()
    for name in ("annealing", "genetic"):
        assert study.with_values(
            {"optimizer": {"use": name, "evaluations": 600}}
        ).run().objective == pytest.approx(best.objective, rel=1e-3)
    assert [row["part"] for row in best.tables["costs"]][:2] == ["lost_production", "upkeep"]
    assert_covers(study.simulate(best.solution, runs=20_000))


def test_bad_diagrams():
    assert 'up: unknown name "d"' in refusal(diagram, "a or d", "ab")
    assert "no availability over time" in refusal(
        BlockDiagram, horizon=1, up="a", parts={"a": Function(function=len, over={})}
    )
    assert "model.parts.power.horizon: 90 is not the diagram's" in refusal(
        ramopt.load_example, "whole-site", {"model.parts.power.horizon": 90}
    )
    assert "has no simulation over time" in refusal(ramopt.Study(model=diagram("a", "a")).simulate)
