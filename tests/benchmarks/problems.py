"""Standard test problems as studies, and the hypervolume of a front."""

import math

import numpy as np

import ramopt
from tests.support import search


def branin(optimizer, seed=0):
    def value(d):
        valley = d["y"] - 5.1 / (4 * math.pi**2) * d["x"] ** 2 + 5 / math.pi * d["x"] - 6
        return valley**2 + 10 * (1 - 1 / (8 * math.pi)) * math.cos(d["x"]) + 10

    return search(
        value, {"x": ramopt.Real(low=-5, high=10), "y": ramopt.Real(low=0, high=15)}, optimizer, seed
    )


def zdt1(optimizer, seed=0):
    def values(d):
        first, *rest = d.values()
        distance = 1 + 9 * sum(rest) / len(rest)
        return {"f1": first, "f2": distance - math.sqrt(first * distance)}

    over = {f"x{index}": ramopt.Real(low=0, high=1) for index in range(30)}
    return search(values, over, optimizer, seed, minimize=["f1", "f2"])


def knapsack(optimizer, seed=0):
    weights, worths = np.random.default_rng(1).integers(1, 100, (2, 40)).tolist()

    def totals(d):
        return {"weight": sum(weights[i] for i in d["items"]), "worth": sum(worths[i] for i in d["items"])}

    over = {"items": ramopt.Subset(items=range(40))}
    return search(
        totals, over, optimizer, seed, maximize="worth", subject_to=f"weight <= {2 * sum(weights) // 5}"
    )


def hypervolume(points, corner):
    """The area that two-objective points, both minimised, dominate up to the corner."""
    area, ceiling = 0.0, corner[1]
    for first, second in sorted(points):
        if first < corner[0] and second < ceiling:
            area, ceiling = area + (corner[0] - first) * (ceiling - second), second
    return area
