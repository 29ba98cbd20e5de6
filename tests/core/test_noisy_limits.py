"""What the histories leave in doubt is said, of the very figure that a limit tests."""

import attrs
import numpy as np
import pytest

import ramopt


@attrs.frozen(kw_only=True)
class Normal(ramopt.Noisy):
    mu: float = ramopt.field("The true mean of x.", default=1.0)

    def simulate(self, decision, runs, rng):
        noise = rng.normal(size=runs)
        return {"x": self.mu + noise, "y": noise - self.mu}


def judged(means, limit="x <= 0", **keys):
    uncertainty = {"use": "scenarios", "table": [{"model.mu": mu} for mu in means], **keys}
    goal = {"minimize": "y", "subject_to": [limit]}
    result = ramopt.Study(model=Normal(histories=1000), goal=goal, uncertainty=uncertainty).evaluate()
    return result.tables["measures"], [each for each in result.warnings if "cannot tell" in each]


@pytest.mark.parametrize(("limit", "means"), [("x <= 0", (-1, 0.005, 9)), ("x >= 0", (1, -0.005, -9))])
def test_a_chance_limit_that_hangs_on_the_noise_is_in_doubt(limit, means):
    (objective, row), (doubt,) = judged(means, limit, confidence=0.6)
    assert row["error"] == pytest.approx(1 / 3)
    assert "from 0.333" in doubt
    assert objective["error"] == pytest.approx(1.96 / np.sqrt(1000), rel=0.4)


def test_a_chance_limit_is_not_doubted_for_its_mean():
    (_, row), doubts = judged((-1, -1, 2), confidence=0.6)
    assert (row["value"], row["error"], doubts) == (pytest.approx(2 / 3), 0, [])
    assert "its mean lies from" in judged((-1, -1, 2))[1][0]


def test_a_limit_is_doubted_in_its_own_worst_case():
    box = {"use": "box", "parameters": {"model.mu": {"low": -5, "high": 1}}}
    model = Normal(histories=100)
    highest = ramopt.Study(model=model).evaluate().metrics["x"]
    goal = {"minimize": "y", "subject_to": [f"x <= {highest + 0.01}"]}
    assert "cannot tell" in " ".join(
        ramopt.Study(model=model, goal=goal, uncertainty=box).evaluate().warnings
    )


def test_tables_without_intervals_say_how_noisy_they_are():
    study = ramopt.Study(model=Normal(histories=400), goal={"minimize": "x"})
    for result in (study.sweep({"model.mu": [1, 2]}), study.sensitivity()):
        (warning,) = result.warnings
        assert float(warning.split("x ± ")[1][:4].rstrip(",. ")) == pytest.approx(1.96 / 20, rel=0.4)


@attrs.frozen(kw_only=True)
class Rare(ramopt.Noisy):
    def variables(self):
        return {"n": ramopt.Integer(low=0, high=1)}

    def simulate(self, decision, runs, rng):
        return {"cost": float(decision["n"]), "x": rng.normal(size=runs) - 9 * decision["n"]}


def test_a_runner_up_that_is_ahead_is_called_so():
    goal = {"minimize": "cost", "subject_to": ["x <= 0"]}
    studies = (
        ramopt.Study(model=Rare(histories=40), goal=goal, optimizer={"use": "exhaustive"}, seed=seed)
        for seed in range(30)
    )
    result = next(
        each for each in map(ramopt.Study.run, studies) if each.objective == 1 and "runner_up" in each.tables
    )
    assert result.tables["runner_up"][0]["told_apart"]
    assert "The runner-up is ahead of the winner on cost by 1 " in " ".join(result.warnings)


def test_simulate_asks_for_runs():
    (warning,) = ramopt.Study(model=Normal()).simulate(runs=5).warnings
    assert warning.endswith("Raise runs.")


@attrs.frozen(kw_only=True)
class Approximate(ramopt.StateSpaceModel):
    def metrics(self):
        return {"x": ramopt.Metric(), "y": ramopt.Metric()}

    def evaluate(self, decision):
        return {"x": 0.0, "y": 0.0}

    def simulate(self, decision, runs, rng):
        return {"x": rng.normal(size=runs)}

    def result_warnings(self, decision, metrics):
        return ["x is rough.", "y is rough."]


def test_a_doubt_about_a_computed_value_lapses_when_it_is_simulated():
    study = ramopt.Study(model={"use": "pipeline", "steps": {"s": Approximate()}})
    assert study.evaluate().warnings == ["s: x is rough.", "s: y is rough."]
    assert study.with_values({"simulation.histories": 100}).evaluate().warnings == ["s: y is rough."]
