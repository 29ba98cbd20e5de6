"""Diagrams of hundreds of parts, against closed forms."""

import math

import numpy as np
import pytest
from scipy import integrate
from scipy.stats import binom

import ramopt
from ramopt.numerics import DownSpells, _spells
from ramopt_plugins.blocks import BlockDiagram
from tests.plugins.blocks import large
from tests.plugins.blocks.test_blocks import Mortal, diagram, solved
from tests.support import assert_covers, refusal


def ring_is_up(up):
    """The trace of the matrix that counts the neighbours in a row that are down."""
    step = np.array([[up, 1 - up, 0], [up, 0, 1 - up], [up, 0, 0]])
    return np.trace(np.linalg.matrix_power(step, 200))


def mean_over(chance, rate):
    return integrate.quad(lambda time: chance(math.exp(-rate * time)), 0, 10, epsabs=0, epsrel=1e-11)[0] / 10


@pytest.mark.parametrize(
    ("up", "rate", "chance"),
    [
        (large.pairs(200), 0.02, lambda p: (2 * p - p**2) ** 100),
        (large.bridges(200), 0.02, lambda p: (2 * p**2 + 2 * p**3 - 5 * p**4 + 2 * p**5) ** 40),
        (large.ring(200), 0.03, ring_is_up),
        (large.vote(200, 100), 0.08, lambda p: binom.sf(99, 200, p)),
    ],
    ids=["pairs", "bridges", "ring", "vote"],
)
def test_200_parts_match_closed_forms(up, rate, chance):
    model = diagram(up, large.names(200), rate)
    metrics = model.evaluate({})
    assert metrics["availability"] == pytest.approx(mean_over(chance, rate), rel=1e-8)
    assert metrics["min_availability"] == pytest.approx(chance(math.exp(-10 * rate)), rel=1e-7)
    assert not list(model.result_warnings({}, metrics))


def test_a_large_vote_keeps_the_digits_of_its_unavailability_and_importance():
    model = diagram(large.vote(200, 170), large.names(200), 0.002)
    down = mean_over(lambda p: binom.cdf(169, 200, p), 0.002)
    assert down < 1e-18
    assert model.evaluate({})["unavailability"] == pytest.approx(down, rel=1e-6, abs=0)
    birnbaum = mean_over(lambda p: binom.pmf(169, 199, p), 0.002)
    importance = [row["importance"] for row in model.tables({})["importance"]]
    assert importance == pytest.approx([birnbaum] * 200, rel=1e-6, abs=0)


def test_parts_that_cannot_matter_have_no_importance():
    rows = diagram("a and b >= 0", "ab").tables({})["importance"]
    assert [(row["part"], row["importance"]) for row in rows] == [("a", pytest.approx(1)), ("b", 0)]
    result = ramopt.Study(model=diagram("a + b >= 0", "ab")).evaluate()
    assert (result.metrics["unavailability"], result.tables["curve"][-1]["availability"]) == (0, 1)


def test_a_large_diagram_computes_only_the_part_that_changed():
    rates = {name: 0.0123 + index * 1e-6 for index, name in enumerate(large.names(250))}
    for changed in ({}, {"p0": 0.0456}):
        solved.clear()
        parts = {name: Mortal(rate=rate) for name, rate in (rates | changed).items()}
        BlockDiagram(horizon=10, up=large.pairs(250), parts=parts).evaluate({})
    assert solved == [0.0456]


def test_spells_are_combined_across_stretches(monkeypatch):
    monkeypatch.setattr(_spells, "_STATES_AT_ONCE", 0)
    is_down = np.random.default_rng(0).random((3, 400, 100)) < 0.4  # by part, run and hour
    parts = [DownSpells.from_pieces(400, [(run, hour, hour + 1)]) for run, hour in map(np.nonzero, is_down)]
    whole = DownSpells.combine(parts, lambda down: np.sum(down, axis=0) >= 2)
    assert (whole.metrics(0, 100)["downtime"] == (is_down.sum(axis=0) >= 2).sum(axis=1)).all()


@pytest.mark.slow
def test_every_kind_of_part_in_a_large_diagram_agrees_with_simulation():
    result = ramopt.load(large.study(large.bridges(50), 50, horizon=100)).simulate(runs=10_000)
    assert_covers(result)
    assert not result.warnings


@pytest.mark.parametrize(
    ("up", "message"),
    [
        ("1", "up: it names no part"),
        (f"1 / ({' + '.join(large.names(30))})", "up: it is not a number for some states"),
        (large.vote(30, 31), "up: it is false even with every part up"),
    ],
    ids=["constant", "undefined", "false"],
)
def test_bad_logic_is_refused_at_any_size(up, message):
    assert message in refusal(diagram, up, large.names(30))
