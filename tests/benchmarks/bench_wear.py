"""The risk of wearing out.

On the toy plant as given, by the example `risk_curves.py`. The estimates learn from 200 sampled periods and
are compared with the schedules of both units, at four values of α and three levels of demand, in points.
"""

import runpy
from concurrent.futures import ProcessPoolExecutor

import numpy as np

import ramopt
from tests.benchmarks.measuring import Figure, seconds
from tests.support import example_file

STUDY = example_file("batch-plant")
EXAMPLE = runpy.run_path(str(STUDY.with_name("risk_curves.py")))
ALPHAS, UNITS = EXAMPLE["ALPHAS"], ("Heater", "Reactor")
PAPER = {"frequency": (8.0, 17.5, 0.9), "markov-chain": (10.4, 9.6, 2.9)}


def figures():
    with ProcessPoolExecutor(2) as pool:
        tuning = pool.submit(_tune)
        runs = {alpha: pool.submit(_run, alpha) for alpha in ALPHAS}
        risks = [pool.submit(_risks, level, alpha) for level in EXAMPLE["LEVELS"] for alpha in ALPHAS]
        results, tuned = {alpha: each.result() for alpha, each in runs.items()}, tuning.result()
        rows = [row for each in risks for row in each.result()]
    for alpha, result in results.items():
        metrics = result.metrics
        yield Figure(
            f"α = {alpha}: planned + failure cost",
            f"{metrics['planned_cost']:.0f} + {metrics['failure_cost']:.0f} = {metrics['total_cost']:.0f}",
        )
    best = min(result.objective for result in results.values())
    measured = f"{tuned.objective:.0f} at α = {tuned.solution['uncertainty.alpha']:.3f}"
    yield Figure("`tune-alpha.toml`: total cost", measured, f"at most {best:.0f}", tuned.objective <= best)
    for errors in EXAMPLE["errors"](rows):
        method = errors.pop("method")
        yield Figure(
            f"`{method}`: rms_all, p_out, rms_out",
            ", ".join(f"{100 * value:.1f}" for value in errors.values()),
            f"the paper: {', '.join(map(str, PAPER[method]))}",
            100 * errors["rms_all"] <= PAPER[method][0],
        )
    yield _against_simulation(results[0.5])


def _run(alpha):
    return ramopt.load(STUDY, {"uncertainty.alpha": alpha}).run()


def _risks(level, alpha):
    return list(EXAMPLE["risks"](STUDY, level, alpha))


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
