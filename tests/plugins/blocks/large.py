"""Large diagrams, for tests and benchmarks."""

import math

KINDS = ("repaired", "maintained", "aging", "stage", "listed")


def names(count):
    return [f"p{index}" for index in range(count)]


def pairs(count):
    return " and ".join(f"(p{index} or p{index + 1})" for index in range(0, count, 2))


def bridges(count):
    one = "({0} and {3} or {1} and {4} or {0} and {2} and {4} or {1} and {2} and {3})"
    return " and ".join(one.format(*names(count)[first : first + 5]) for first in range(0, count, 5))


def ring(count):
    """Down if any three neighbours are. Each part is shared, so nothing splits off."""
    return " and ".join(f"(p{i} or p{(i + 1) % count} or p{(i + 2) % count})" for i in range(count))


def vote(count, need):
    return f"{' + '.join(names(count))} >= {need}"


def roots(count, share):
    """A capacity whose every sum is different."""
    weights = [math.sqrt(index + 2.5) for index in range(count)]
    terms = (f"{weight!r} * p{index}" for index, weight in enumerate(weights))
    return f"{' + '.join(terms)} >= {share * sum(weights)!r}"


def part(kind, index, horizon):
    """No two have the same rates."""
    mtbf, mttr = 200 + 3 * index, 5 + index / 20
    chain = {"horizon": horizon, "states": ["up", "down"], "initial": "up", "up": ["up"]}
    fails, mends = {"from": "up", "to": "down"}, {"from": "down", "to": "up"}
    if kind == "aging":
        laws = [fails | {"law": "weibull", "scale": mtbf, "shape": 2}]
        laws += [mends | {"law": "lognormal", "median": mttr, "sigma": 0.5}]
        return chain | {"use": "semi-markov", "transitions": laws}
    if kind == "stage":
        unit = {"stage": "s", "unit": "u", "cost": 1, "mtbf": mtbf, "mttr": mttr}
        return {"use": "kronecker-ctmc", "horizon": horizon, "equipment": [unit]}
    if kind == "listed":
        components = [{"name": "c", "mtbf": mtbf, "mttr": mttr}]
        return {"use": "state-enumeration", "components": components, "outputs": {"availability": "c"}}
    chain |= {
        "use": "switching-markov",
        "transitions": [fails | {"rate": 1 / mtbf}, mends | {"rate": 1 / mttr}],
    }
    return chain | ({"maintenance": {"interval": 30 + index}} if kind == "maintained" else {})


def study(up, count, kinds=KINDS, horizon=365):
    parts = {f"p{index}": part(kinds[index % len(kinds)], index, horizon) for index in range(count)}
    return {"time_unit": "d", "model": {"use": "block-diagram", "horizon": horizon, "up": up, "parts": parts}}
