import collections
import inspect
import itertools
import math

import attrs
import numpy as np
import pytest

import ramopt
import ramopt.testing
from ramopt._markov import exploring, limits
from ramopt_plugins.blocks import BlockDiagram
from tests import cluster
from tests.support import assert_covers, refusal

Pumps = collections.namedtuple("Pumps", "failed")


@attrs.frozen(kw_only=True)
class Spares(ramopt.MarkovModel):
    """Units that fail and are mended independently, of which one is enough."""

    failure_rate: ramopt.Rate = ramopt.field("Of each unit.", default=0.02)

    def variables(self):
        return {"units": ramopt.Integer(low=1, high=3, default=1)}

    def initial_state(self, decision):
        return Pumps(0)

    def moves(self, state, decision):
        yield Pumps(state.failed + 1), (decision["units"] - state.failed) * self.failure_rate
        yield Pumps(state.failed - 1), state.failed * 0.1

    def rewards(self, state, decision):
        return {"up": state.failed < decision["units"], "power": 40 * (decision["units"] - state.failed)}


@attrs.frozen(kw_only=True)
class Rules(ramopt.MarkovModel):
    first: object = 0
    step: object = lambda state: [(1 - state, 1.0)]
    gives: object = lambda state: {"up": state == 0}

    def initial_state(self, decision):
        return self.first

    def moves(self, state, decision):
        return self.step(state)

    def rewards(self, state, decision):
        return self.gives(state)


class TestInTheLongRun(ramopt.testing.ModelContract):
    component = Spares()


class TestOverAHorizon(ramopt.testing.ModelContract):
    component = Spares(horizon=200)


@pytest.mark.parametrize("failure_rate", [0.02, 1e-14])
def test_one_unit_has_its_closed_forms(failure_rate):
    total = failure_rate + 0.1
    down = failure_rate / total
    mean_up = 1 - down * (1 + math.expm1(-total * 30) / (total * 30))
    wanted = {"availability": 1 - down, "unavailability": down, "up": 1 - down, "power": 40 * (1 - down)}
    wanted |= {"failure_frequency": 0.1 * down, "mttf": 1 / failure_rate}
    wanted |= {"reliability": math.exp(-30 * failure_rate), "up.mean": mean_up, "power.mean": 40 * mean_up}
    found = Spares(failure_rate=failure_rate, horizon=30).evaluate({"units": 1})
    assert found == pytest.approx(wanted, rel=1e-12, abs=0)


def test_the_workstation_cluster_has_its_published_availability():
    model = cluster.Cluster(size=2, need=2)
    assert len(model.state_space({})) == 276
    assert model.evaluate({})["unavailability"] == pytest.approx(1 - 0.9999615335623628, rel=1e-9)
    assert len(inspect.getsource(cluster).splitlines()) < 40


def test_several_closed_classes():
    ways = {"new": {"a1": 1, "b": 3}, "a1": {"a2": 2}, "a2": {"a1": 8}, "b": {}}
    model = Rules(first="new", step=lambda state: ways[state].items(), gives=lambda s: {"up": s != "a2"})
    result = ramopt.Study(model=model).simulate(runs=500)
    wanted = {"up": 0.95, "availability": 0.95, "unavailability": 0.05, "failure_frequency": 0.4}
    assert result.metrics == pytest.approx(wanted | {"mttf": math.inf})
    assert_covers(result)


@pytest.mark.parametrize("is_up", [True, False])
def test_a_chain_of_one_state(is_up):
    result = ramopt.Study(model=Rules(step=lambda _: [], gives=lambda _: {"up": is_up}, horizon=5)).simulate(
        runs=9
    )
    assert (result.metrics["reliability"], result.metrics["mttf"]) == ((1, math.inf) if is_up else (0, 0))


def test_loops_repeats_and_rates_of_zero():
    model = Rules(step=lambda state: [(state, 1e9), (1 - state, 1), (1 - state, 2 * state), ("never", 0)])
    assert model.state_space({}).generator.toarray().tolist() == [[-1, 1], [3, -3]]


def test_a_reward_keeps_its_name():
    model = Rules(gives=lambda s: {"up": s == 0, "mttf": 7, "up.mean": 3, "time": 1, "state": 2}, horizon=1)
    result = ramopt.Study(model=model).simulate(runs=50)
    assert (result.metrics["mttf"], result.metrics["up.mean"]) == (7, 3)
    assert_covers(result)
    assert model.tables({})["curve"][0]["time"] == 0


def test_loading_explores_nothing_and_an_evaluation_once():
    asked = []
    ring = Rules(step=lambda state: asked.append(state) or [((state + 1) % 40, 1)], horizon=3)
    study = ramopt.Study(model=ring)
    assert not asked
    assert study.evaluate().tables.keys() == {"states", "down_states", "curve"}
    assert asked == [*range(40), *range(12)]  # the drawing asks again, but only for its own states


def test_a_search_over_its_variables():
    goal = {"minimize": "power", "subject_to": ["unavailability <= 0.05"]}
    result = ramopt.Study(model=Spares(), goal=goal, optimizer={"use": "exhaustive"}).run()
    assert (result.solution, result.metrics["unavailability"]) == (
        {"decision.units": 2},
        pytest.approx(1 / 36),
    )


def test_as_a_part_of_a_diagram():
    diagram = BlockDiagram(horizon=50, parts={"a": Spares(), "b": Spares(horizon=50)}, up="a or b")
    result = ramopt.Study(model=diagram).simulate(runs=2000)
    assert result.metrics["final_availability"] == pytest.approx(1 - (math.expm1(-6) / 6) ** 2, rel=1e-9)
    assert_covers(result)


@pytest.mark.parametrize(
    ("rules", "message"),
    [
        ({"step": lambda s: [(1, -2)]}, "moves, in the state 0: the rate to 1 is -2"),
        ({"step": lambda s: [(1, math.nan)]}, "the rate to 1 is nan"),
        ({"step": lambda s: [(1, math.inf)]}, "the rate to 1 is inf"),
        ({"step": lambda s: [(0.5, "down")]}, "the rate to 0.5 is 'down'. Yield the next state, and then"),
        ({"step": lambda s: [([1], 1)]}, "in the state 0: [1] cannot be a state"),
        ({"step": lambda s: [1]}, "it yields 1. Yield pairs"),
        ({"step": lambda s: None}, "it gives None. Yield pairs"),
        (
            {"first": np.zeros(1), "gives": lambda s: {"up": 1}},
            "initial_state: array([0.]) cannot be a state",
        ),
        ({"gives": lambda s: {f"r{s}": 1}}, 'rewards, in the state 1: it gives ["r1"], but ["r0"]'),
        ({"gives": lambda s: dict.fromkeys("ab"[: s + 1], 1)}, 'it gives ["a", "b"], but ["a"]'),
        ({"gives": lambda s: {"up": 0.5}}, '"up" is 0.5. Give True or False'),
        ({"gives": lambda s: {"power": [0, math.nan][s]}}, 'in the state 1: "power" is nan'),
        ({"gives": lambda s: {"power": "high"}}, "Give a number"),
        ({"gives": lambda s: True}, "it gives True. Return numbers by name"),
    ],
)
def test_bad_rules_are_told_with_their_state(rules, message):
    assert message in refusal(Rules(**rules).evaluate, {})


@pytest.mark.parametrize(
    ("first", "step", "message"),
    [
        (0, lambda s: [(s + 1, 1)], "more than 2,000 states"),
        (0, lambda s: ((n, 1) for n in itertools.count()), "more than 2,000 states"),
        (0, lambda s: itertools.repeat((1, 0)), "more than 20,000 moves"),
        ((), lambda s: [((*s, 0), 1)], "take more than"),
        ("x", lambda s: [(s + s, 1)], "take more than"),
    ],
)
def test_an_endless_chain_is_refused(monkeypatch, first, step, message):
    for name, limit in {"MOST_STATES": 2000, "MOST_MOVES": 20_000, "_MOST_BYTES": 10**6}.items():
        monkeypatch.setattr(limits, name, limit)
    monkeypatch.setattr(exploring, "MOST_MOVES", 20_000)
    assert message in refusal(Rules(first=first, step=step).evaluate, {})
