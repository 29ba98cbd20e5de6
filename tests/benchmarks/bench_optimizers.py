"""Optimizers with their defaults.

Each figure is the number of the seeds 0 to 19 that reach the mark. The exact front of `lng-power/trade-off`
comes from `local` under 200 limits on availability; hypervolume is measured from the study's own limits.
"""

from concurrent.futures import ProcessPoolExecutor

import numpy as np

import ramopt
from tests.benchmarks.measuring import Figure
from tests.benchmarks.problems import hypervolume

SEEDS = range(20)
CHEAPEST = {"lng-power": 3295.52, "lng-power/transformer": 40.834, "lng-power/ups": 3791.24}
MARKS = [
    *(("air-separation", name, "5924.66", 5924.665) for name in ("nash", "genetic", "annealing")),
    *((example, "genetic", f"within 1 % of {cost}", 1.01 * cost) for example, cost in CHEAPEST.items()),
    *((example, "local", f"within 0.1 % of {cost}", 1.001 * cost) for example, cost in CHEAPEST.items()),
    ("heating", "annealing", "a score of 0.856", -0.856),
    ("heating/availability-only", "annealing", "every slot", -0.999406),
    ("combined-cycle", "bayesian", "within 0.001 % of 52.390679", 52.390679 * 1.00001),
]


def figures():
    with ProcessPoolExecutor() as pool:
        for example, name, mark, limit in MARKS:
            results = pool.map(_run, [example] * len(SEEDS), [name] * len(SEEDS), SEEDS)
            hits = sum(
                each.objective is not None and np.sign(limit) * each.objective <= limit for each in results
            )
            yield Figure(f"`{name}` on `{example}`: {mark}", f"{hits} of 20", "18", hits >= 18)
        cost = _run("fifty-stages", "nash", 0).objective
        yield Figure(
            "`nash` on `fifty-stages`, which draws no random numbers",
            f"{cost:.2f}",
            "46580.41",
            cost <= 46580.41,
        )
        most = ramopt.load_example(
            "lng-power",
            {
                "goal": {"maximize": "min_availability", "subject_to": "total_cost <= 53000"},
                "optimizer.use": "local",
            },
        ).run()
        exact = _area(
            [most.metrics, *pool.map(_cheapest, np.linspace(0.9, most.objective, 200, endpoint=False))]
        )
        results = pool.map(_run, ["lng-power/trade-off"] * len(SEEDS), ["genetic"] * len(SEEDS), SEEDS)
        shares = [_area([point["metrics"] for point in each.front]) / exact for each in results]
        hits = sum(share >= 0.99 for share in shares)
        yield Figure(
            "`genetic` on `lng-power/trade-off`: 99 % of the hypervolume",
            f"{hits} of 20, least {100 * min(shares):.1f} %",
            "18",
            hits >= 18,
        )


def _run(example, name, seed):
    return ramopt.load_example(example, {"optimizer.use": name, "seed": seed}).run()


def _cheapest(availability):
    values = {
        "goal.subject_to": f"min_availability >= {availability}",
        "optimizer": {"use": "local", "starts": 1},
    }
    return ramopt.load_example("lng-power", values).run().metrics


def _area(front):
    return hypervolume(
        [(metrics["total_cost"], -metrics["min_availability"]) for metrics in front], (53000, -0.9)
    )
