"""Several methods in one plant.

`whole-site` under each optimizer with its defaults and seed 0, against the proof by `exhaustive`.
"""

import ramopt
from tests.benchmarks.measuring import Figure


def figures():
    best = _run("exhaustive")
    yield Figure(
        f"`exhaustive`, {best.evaluations:,} candidates", f"{best.objective:.3f} in {best.seconds:.0f} s"
    )
    for name in ("annealing", "genetic", "nash"):
        result = _run(name)
        above = result.objective / best.objective - 1
        target = () if name == "nash" else ("within 0.1 %", above <= 1e-3)
        yield Figure(f"`{name}`", f"{100 * above:.3f} % above, {result.evaluations:,} evaluations", *target)
    simulated = ramopt.load_example("whole-site").simulate(best.solution, runs=40_000)
    (low, high), computed = simulated.intervals["availability"], best.metrics["availability"]
    yield Figure(
        "Its availability, and the simulated interval",
        f"{computed:.5f}; {low:.5f} to {high:.5f}",
        "inside",
        low <= computed <= high,
    )


def _run(name):
    return ramopt.load_example("whole-site", {"optimizer.use": name}).run()
