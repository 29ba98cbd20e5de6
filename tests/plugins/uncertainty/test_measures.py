"""Measures against exact fractions, closed forms and quadrature."""

import math
from fractions import Fraction

import numpy as np
import pytest
from scipy import integrate, stats

import ramopt
from tests.plugins.uncertainty.toys import Ishigami, discrete, sampled
from tests.support import refusal, seeds

LOGNORMAL = {"law": "lognormal", "median": 5, "sigma": 0.5}


def exactly(measure, losses, chances, level):
    cases = [(Fraction(x), p) for x, p in zip(losses, chances, strict=True) if p]
    if measure == "mean":
        return sum(x * p for x, p in cases)
    if measure == "worst" or level == 1:
        return max(x for x, _ in cases)
    if measure == "quantile":
        return min(t for t, _ in cases if sum(p for x, p in cases if x <= t) >= level)
    return min(t + sum(p * max(x - t, 0) for x, p in cases) / (1 - level) for t, _ in cases)


@pytest.mark.parametrize("seed", seeds(12))
def test_discrete_measures_are_exact_at_every_edge(seed):
    rng = np.random.default_rng(seed)
    demands = rng.integers(0, 8, size=6).tolist()
    chances = [Fraction(int(count), 10) for count in rng.multinomial(10, np.full(6, 1 / 6))]
    levels = [Fraction(0), Fraction(1), Fraction(int(rng.integers(100)), 100), *np.cumsum(chances)[1:4]]
    cases = [("mean", None), ("worst", None), *((m, level) for m in ("quantile", "cvar") for level in levels)]
    for measure, level in cases:
        sense, sign = [("minimize", 1), ("maximize", -1)][rng.integers(2)]
        keys = {"measure": measure, "level": None if level is None else float(level)}
        found = discrete({sense: "demand"}, demands, list(map(float, chances)), **keys).evaluate()
        wanted = sign * exactly(measure, [sign * x for x in demands], chances, level)
        assert found.objective == found.metrics["demand"] == pytest.approx(float(wanted), rel=1e-13)


def test_a_very_rare_scenario_keeps_its_weight():
    def objective(**keys):
        return discrete({"minimize": "demand"}, [1, 1e12], [1 - 1e-12, 1e-12], **keys).evaluate().objective

    assert objective() == pytest.approx(2, rel=1e-11)
    assert objective(measure="cvar", level=0.5) == pytest.approx(3, rel=1e-11)
    assert objective(measure="quantile", level=1 - 1e-12) == 1
    assert objective(measure="quantile", level=1 - 1e-13) == objective(measure="worst") == 1e12


@pytest.mark.parametrize(
    ("measure", "sense"),
    [("mean", "minimize"), ("quantile", "maximize"), ("cvar", "minimize"), ("cvar", "maximize")],
)
def test_sampled_measures_agree_with_quadrature(measure, sense):
    law = stats.lognorm(0.5, scale=5)
    edge = law.ppf(0.9 if sense == "minimize" else 0.1)
    tail = integrate.quad(lambda x: x * law.pdf(x), *((edge, np.inf) if sense == "minimize" else (0, edge)))[
        0
    ]
    wanted = {"mean": law.mean(), "quantile": edge, "cvar": tail / 0.1}[measure]
    result = sampled({sense: "demand"}, LOGNORMAL, measure=measure, samples=4096).evaluate()
    assert result.objective == pytest.approx(wanted, rel=0.005)
    assert abs(result.objective - wanted) <= result.tables["measures"][0]["error"]
    (row,) = (row for row in result.tables["percentiles"] if row["metric"] == "demand")
    assert [row["mean"], row["p5"], row["p95"]] == pytest.approx(
        [law.mean(), *law.ppf([0.05, 0.95])], rel=0.005
    )
    assert not result.warnings


def test_air_separation_agrees_with_quadrature():
    nominal = ramopt.load_example("air-separation")
    scores, weights = np.polynomial.legendre.leggauss(16)
    edge = stats.norm.ppf(0.9)
    scores = edge + (scores + 1) / 2 * (6 - edge)
    rows = nominal.sweep({"model.repair_time_scale": np.exp(0.5 * scores).tolist()}).tables["sweep"]
    cvar = (weights * stats.norm.pdf(scores)) @ [row["total_cost"] for row in rows] * (6 - edge) / 2 / 0.1
    assert ramopt.load_example("air-separation/risk").evaluate().objective == pytest.approx(cvar, rel=0.01)


@pytest.mark.parametrize(
    "law", [{"law": "lognormal", "median": 1, "sigma": 0}, {"law": "uniform", "low": 1, "high": 1}]
)
def test_a_law_of_no_width_gives_the_nominal_answer(law):
    values = {"uncertainty.parameters": {"model.repair_time_scale": law}}
    found = ramopt.load_example("air-separation/risk", values).run()
    nominal = ramopt.load_example("air-separation", {"optimizer.use": "nash"}).run()
    assert (found.solution, found.metrics, found.warnings) == (
        nominal.solution,
        nominal.metrics,
        nominal.warnings,
    )


def test_the_seed_fixes_the_sample():
    def mean(seed):
        return (
            sampled({"minimize": "demand"}, LOGNORMAL, sections={"seed": seed}, samples=50)
            .evaluate()
            .objective
        )

    assert mean(1) == mean(1) != mean(2)


def test_a_small_sample_warns():
    def warnings(goal=None, **keys):
        return " ".join(sampled(goal or {"minimize": "demand"}, LOGNORMAL, **keys).evaluate().warnings)

    assert "too small for a level of 99 %" in warnings(measure="cvar", level=0.99)
    assert "may be off by more than 2 %: demand" in warnings(samples=16)
    assert "only that of 256 samples" in warnings(measure="worst")
    close = {"minimize": "wait", "subject_to": "demand <= 5"}
    assert 'too small to tell whether "demand <= 5"' in warnings(close, confidence=0.5)


def test_rejected_samples_are_counted_and_count_as_the_worst():
    law = {"law": "uniform", "low": -1, "high": 7}  # an eighth of it is negative
    mean = sampled({"minimize": "demand"}, law).evaluate()
    assert mean.objective == math.inf
    assert mean.tables["risk"][0]["rejected"] == sum("error" in row for row in mean.tables["scenarios"]) == 32
    assert "rejected 32 of 256" in mean.warnings[0]
    median = sampled({"minimize": "demand"}, law, measure="quantile", level=0.5).evaluate()
    assert median.objective == pytest.approx(4, abs=0.04)
    limited = {"maximize": "profit", "subject_to": "demand <= 100"}
    for confidence, status in ((0.875, "optimal"), (0.88, "infeasible"), (None, "infeasible")):
        keys = {"measure": "quantile", "level": 0.5, "confidence": confidence}
        assert (
            sampled(limited, law, sections={"optimizer": {"use": "exhaustive"}}, **keys).run().status
            == status
        )
    assert "rejected" in refusal(sampled({"minimize": "demand"}, law).sensitivity)


def test_sobol_indices_of_the_ishigami_function():
    laws = {f"model.{name}": {"law": "uniform", "low": -math.pi, "high": math.pi} for name in "abc"}
    study = ramopt.Study(
        model=Ishigami(), uncertainty={"use": "distribution", "samples": 2048, "parameters": laws}
    )
    result = study.sensitivity(metric="y")
    of_a, of_b, of_both = (1 + 0.1 * math.pi**4 / 5) ** 2 / 2, 49 / 8, 0.01 * math.pi**8 * 8 / 225
    parts = {"model.a": (of_a, of_a + of_both), "model.b": (of_b, of_b), "model.c": (0, of_both)}
    assert [row["input"] for row in result.tables["sensitivity"]] == list(parts)
    for row in result.tables["sensitivity"]:
        for key, part in zip(("first_order", "total"), parts[row["input"]], strict=True):
            index = part / (of_a + of_b + of_both)
            assert row[key] == pytest.approx(index, abs=0.02)
            assert row[f"{key}_low"] <= index <= row[f"{key}_high"]
    assert "“A” moves the Y most" in str(result)
