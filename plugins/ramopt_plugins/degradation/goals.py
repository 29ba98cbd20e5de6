"""What a goal asks for and the search for a schedule does not look for."""

from collections.abc import Iterator, Mapping

_LARGE_SHARE = 0.25  # of the objective
_UNSOUGHT = ("shortfall", "overflow", "final_wear.")


def is_a_risk(metric: str) -> bool:
    """The search takes these as 0."""
    return "failure_probability." in metric


def goal_warnings(prices: Mapping[str, float]) -> Iterator[str]:
    priced = [name for name, price in prices.items() if price]
    if priced and all(map(is_a_risk, priced)):
        yield (
            "The goal depends only on the failure probability, which the search for a schedule leaves out. "
            "Minimise a cost, and lower the risk with uncertainty.alpha."
        )
    if rewarded := [name for name in priced if prices[name] < 0 and name.startswith(_UNSOUGHT)]:
        yield (
            f"The goal rewards {', '.join(rewarded)}, which the search cannot seek, so the schedule may be "
            "far from the best. Check the goal's direction and signs."
        )


def weighs_risk_with_costs(prices: Mapping[str, float]) -> bool:
    return {is_a_risk(name) for name, price in prices.items() if price} == {True, False}


def risk_warnings(prices: Mapping[str, float], metrics: Mapping[str, float]) -> Iterator[str]:
    """For a finished schedule with these metrics."""
    costs = {name: abs(price * metrics[name]) for name, price in prices.items() if price}
    of_failures, total = sum(cost for name, cost in costs.items() if is_a_risk(name)), sum(costs.values())
    if of_failures > _LARGE_SHARE * total:
        yield (
            f"The risk of failure makes up {100 * of_failures / total:.0f} % of the cost, but the search for "
            "a schedule leaves it out, so a more cautious schedule may cost far less. Plan for more wear, "
            'with [uncertainty] use = "box" and a lower alpha, or search for alpha.'
        )
