"""The means of Open-PSA's random deviates."""

from collections.abc import Callable

# By tag and number of arguments, the mean as a formula.
MEANS: dict[tuple[str, int], Callable[..., str]] = {
    ("uniform-deviate", 2): lambda low, high: f"(({low} + {high}) / 2)",
    ("normal-deviate", 2): lambda mean, deviation: mean,
    ("lognormal-deviate", 3): lambda mean, error_factor, level: mean,
    ("lognormal-deviate", 2): lambda location, spread: f"exp({location} + {spread} ** 2 / 2)",
    ("gamma-deviate", 2): lambda shape, scale: f"({shape} * {scale})",
    ("beta-deviate", 2): lambda alpha, beta: f"({alpha} / ({alpha} + {beta}))",
}


def mean_of_histogram(edges: list[str], weights: list[str]) -> str:
    bins = zip(edges, edges[1:], weights, strict=False)
    moment = " + ".join(f"({low} + {high}) / 2 * {weight}" for low, high, weight in bins)
    return f"(({moment}) / ({' + '.join(weights)}))"
