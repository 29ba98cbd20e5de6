"""Searching on random numbers, and reporting honestly."""

from concurrent.futures import ThreadPoolExecutor

import attrs
import numpy as np
import pytest

import ramopt
from tests.support import refusal


@attrs.frozen(kw_only=True)
class Valley(ramopt.Noisy):
    """The mean loss is depth · (x − 7)². Only `shared` of the noise is the same for every x."""

    depth: float = 0.002
    shared: float = 0.0

    def variables(self):
        return {"x": ramopt.Integer(low=0, high=14, default=0)}

    def simulate(self, decision, runs, rng):
        noise = rng.normal(size=(16, runs))
        own = (1 - self.shared) * noise[decision["x"]] + self.shared * noise[-1]
        return {"loss": self.depth * (decision["x"] - 7) ** 2 + own, "size": decision["x"]}


def study(seed=0, goal=None, **fields):
    model = Valley(**{"histories": 100} | fields)
    return ramopt.Study(
        model=model, goal=goal or {"minimize": "loss"}, optimizer={"use": "exhaustive"}, seed=seed
    )


def test_the_interval_covers_the_winners_true_value():
    """The search's own value, being the luckiest of 15, would be covered in about half the seeds."""
    covered = 0
    for seed in range(100):
        result = study(seed).run()
        low, high = result.intervals["loss"]
        covered += low <= 0.002 * (result.solution["decision.x"] - 7) ** 2 <= high
        assert (result.status, result.bound, list(result.intervals)) == ("feasible", None, ["loss"])
    assert 90 <= covered <= 99


def test_common_numbers_tell_near_designs_apart():
    result = study(shared=1).run()
    (runner_up,) = result.tables["runner_up"]
    assert (result.solution, result.warnings, runner_up["told_apart"]) == ({"decision.x": 7}, [], True)
    assert runner_up["behind_by"] == pytest.approx(0.002)
    assert "cannot be told from the winner" in study().run().warnings[0]


def test_workers_change_nothing_and_the_answer_can_be_judged_again(tmp_path):
    alone = study(histories=1000).run()
    with ThreadPoolExecutor(2) as executor:
        shared = study(histories=1000).run(executor=executor)
    assert attrs.evolve(shared, seconds=0) == attrs.evolve(alone, seconds=0)
    assert study(histories=1000).evaluate(alone.solution).metrics == alone.metrics
    alone.save(tmp_path)
    assert ramopt.Result.load(tmp_path) == alone


def test_a_front_and_a_limit_are_judged_afresh():
    front = study(goal={"minimize": ["loss", "size"]}, depth=1).run().front
    assert [point["solution"]["decision.x"] for point in front] == [7, 6, 5, 4, 3, 2, 1, 0]
    close = study(goal={"minimize": "size", "subject_to": "loss <= 4"}, depth=1).evaluate({"decision.x": 5})
    assert any("cannot tell whether" in warning for warning in close.warnings)


def test_noise_passes_through_links_into_later_steps():
    model = {
        "use": "pipeline",
        "steps": {"a": Valley(histories=400), "b": Valley(shared=1, histories=100_000)},
    }
    result = ramopt.Study(model=model, links={"model.steps.b.depth": "a.loss"}).evaluate()
    assert np.ptp(result.intervals["b.loss"]) == pytest.approx(
        49 * np.ptp(result.intervals["a.loss"]), rel=0.01
    )


def test_any_model_that_simulates_can_be_optimised_on_its_simulation():
    values = {
        "variables.model.maintenance.interval": {"choices": [1000, 40_000]},
        "optimizer": {"use": "exhaustive"},
    }
    exact = ramopt.load_example(
        "proof-test", {"variables": {}, "goal": {"minimize": "unavailability"}} | values
    )
    result = exact.with_values({"simulation.histories": 4000}).run()
    low, high = result.intervals["unavailability"]
    assert (result.status, result.solution) == ("feasible", exact.run().solution)
    assert low < exact.run().objective < high


def test_a_rare_event_gets_a_warning_and_a_wide_interval():
    result = ramopt.load_example("proof-test", {"simulation.histories": 20}).evaluate()
    assert any("Too few of the 20 histories" in warning for warning in result.warnings)
    assert result.intervals["unavailability"][1] >= 3 / 20
    assert "set model.histories" in refusal(study().with_values, {"simulation.histories": 9})
