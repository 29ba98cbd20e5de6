"""The risk of wearing out.

On the toy plant as given. The estimates learn from 20 one-period solves and are compared with the rolled
schedules of both units, at four values of α and three levels of demand; the figures are in points.
"""

from concurrent.futures import ProcessPoolExecutor

import numpy as np

import ramopt
from ramopt_plugins.degradation import estimate_accuracy
from tests.benchmarks.bench_scheduling import cell, folder, run
from tests.benchmarks.measuring import Figure, seconds

ALPHAS, LEVELS, UNITS = (0.02, 0.17, 0.34, 0.5), ("average", "low", "high"), ("Heater", "Reactor")
PAPER = {"frequency": "8.0, 17.5, 0.9", "markov-chain": "10.4, 9.6, 2.9"}


def figures():
    with ProcessPoolExecutor(2) as pool:
        tuning = pool.submit(_tune)
        runs = {
            (level, alpha): pool.submit(run, "toy", _values(level, alpha))
            for level in LEVELS
            for alpha in ALPHAS
        }
        results, tuned = {key: each.result() for key, each in runs.items()}, tuning.result()
    for alpha in ALPHAS:
        metrics = results["average", alpha].metrics
        yield Figure(
            f"α = {alpha}: planned + failure cost",
            f"{metrics['planned_cost']:.0f} + {metrics['failure_cost']:.0f} = {metrics['total_cost']:.0f}",
        )
    best = min(results["average", alpha].objective for alpha in ALPHAS)
    measured = f"{tuned.objective:.0f} at α = {tuned.solution['uncertainty.alpha']:.3f}"
    yield Figure("`tune-alpha.toml`: total cost", measured, f"at most {best:.0f}", tuned.objective <= best)
    for level in LEVELS[1:]:
        yield Figure(
            f"{level} demand, α = 0.34: planned cost (shortfall and overflow)",
            cell(results[level, 0.34]),
            "valid",
            True,
        )
    for method, paper in PAPER.items():
        again = [
            ramopt.load(each.study, {"model.estimate.method": method}).evaluate(each.solution)
            for each in results.values()
        ]
        pairs = [
            (
                each.metrics[f"estimated_failure_probability.{unit}"],
                each.metrics[f"failure_probability.{unit}"],
            )
            for each in again
            for unit in UNITS
        ]
        measures = ", ".join(
            f"{100 * value:.1f}" for value in estimate_accuracy(*zip(*pairs, strict=True)).values()
        )
        yield Figure(f"`{method}`: rms_all, p_out, rms_out", measures, f"the paper: {paper}")
    yield _against_simulation(results["average", 0.5])


def _values(level, alpha):
    demand, estimate = str(folder("toy") / f"demand-{level}.csv"), {"solves": 20, "periods": 12}
    return {"model.demand": demand, "uncertainty.alpha": alpha, "model.estimate": estimate}


def _tune():
    return ramopt.load_example("batch-plant/tune-alpha").run()


def _against_simulation(result):
    study = ramopt.load_example(
        "batch-plant", {"uncertainty.alpha": 0.5, "decision.schedule": result.tables["schedule"]}
    )
    model, rng = study.model, np.random.default_rng(0)
    chances = [result.metrics[f"failure_probability.{unit}"] for unit in UNITS]
    runs = int(max(chance * (1 - chance) for chance in chances) * (1.96 / 1e-3) ** 2) + 1
    computed = seconds(lambda: model.evaluate(study.decision))
    ratio = seconds(lambda: model.simulate(study.decision, runs, rng), 1) / computed
    return Figure(
        "Computed, against simulating to ± 1e-3",
        f"{ratio:.0f} × faster ({computed:.3f} s)",
        "at least 10 ×",
        ratio >= 10,
    )
