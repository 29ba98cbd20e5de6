"""Problems whose optima sit on several limits. To add one, write its function and list a `Case` for it."""

import functools
import math

import attrs
import numpy as np

import ramopt
from tests.support import search


@attrs.frozen
class Case:
    """`function` takes the variables in order, and gives the objective and the amounts that must be <= 0."""

    name: str
    function: object
    variables: list
    best: float

    def study(self, optimizer, seed=0):
        over = {f"x{index}": variable for index, variable in enumerate(self.variables)}
        limits = len(self.function(*(variable.default_value() for variable in self.variables))[1])

        def metrics(decision):
            value, amounts = self.function(*(decision[name] for name in over))
            return {"value": value} | {f"g{index}": amount for index, amount in enumerate(amounts)}

        subject_to = [f"g{index} <= 0" for index in range(limits)]
        return search(metrics, over, optimizer, seed, minimize="value", subject_to=subject_to)

    def gap(self, optimizer, seed=0):
        """How far above the best known a run ends, as a share."""
        objective = self.study(optimizer, seed).run().objective
        return math.inf if objective is None else (objective - self.best) / abs(self.best)


def reals(*ranges):
    return [ramopt.Real(low=low, high=high) for low, high in ranges]


def wholes(*ranges):
    return [ramopt.Integer(low=low, high=high) for low, high in ranges]


def welded_beam(weld, length, height, width):
    direct = 6000 / (2**0.5 * weld * length)
    radius = math.hypot(length, weld + height) / 2
    inertia = 2 * 2**0.5 * weld * length * (length**2 / 12 + (weld + height) ** 2 / 4)
    twist = 6000 * (14 + length / 2) * radius / inertia
    shear = math.sqrt(direct**2 + direct * twist * length / radius + twist**2)
    buckling = 4.013 * 30e6 * height * width**3 / 6 / 196 * (1 - height / 28 * math.sqrt(30 / 48))
    cost = 1.10471 * weld**2 * length + 0.04811 * height * width * (14 + length)
    stress, sag = 504000 / (width * height**2), 2.1952 / (height**3 * width)
    return cost, [shear - 13600, stress - 30000, weld - width, sag - 0.25, 6000 - buckling]


def tension_spring(wire, coil, turns):
    shear = (4 * coil**2 - wire * coil) / (12566 * (coil * wire**3 - wire**4)) + 1 / (5108 * wire**2)
    sag, surge = coil**3 * turns / (71785 * wire**4), 140.45 * wire / (coil**2 * turns)
    return (turns + 2) * coil * wire**2, [1 - sag, shear - 1, 1 - surge, wire + coil - 1.5]


def g01(*x):
    value = 5 * sum(v - v * v for v in x[:4]) - sum(x[4:])
    limits = [2 * x[a] + 2 * x[b] + x[9 + a] + x[9 + b] - 10 for a, b in ((0, 1), (0, 2), (1, 2))]
    limits += [x[9 + a] - 8 * x[a] for a in range(3)]
    return value, limits + [x[9 + a] - 2 * x[3 + 2 * a] - x[4 + 2 * a] for a in range(3)]


def g04(a, b, c, d, e):
    u = 85.334407 + 0.0056858 * b * e + 0.0006262 * a * d - 0.0022053 * c * e
    v = 80.51249 + 0.0071317 * b * e + 0.0029955 * a * b + 0.0021813 * c**2
    w = 9.300961 + 0.0047026 * c * e + 0.0012547 * a * c + 0.0019085 * c * d
    value = 5.3578547 * c**2 + 0.8356891 * a * e + 37.293239 * a - 40792.141
    return value, [u - 92, -u, v - 110, 90 - v, w - 25, 20 - w]


def g06(x, y):
    limits = [100 - (x - 5) ** 2 - (y - 5) ** 2, (x - 6) ** 2 + (y - 5) ** 2 - 82.81]
    return (x - 10) ** 3 + (y - 20) ** 3, limits


def g07(a, b, c, d, e, f, g, h, i, j):
    value = a * a + b * b + a * b - 14 * a - 16 * b + (c - 10) ** 2 + 4 * (d - 5) ** 2 + (e - 3) ** 2
    value += 2 * (f - 1) ** 2 + 5 * g * g + 7 * (h - 11) ** 2 + 2 * (i - 10) ** 2 + (j - 7) ** 2 + 45
    return value, [
        4 * a + 5 * b - 3 * g + 9 * h - 105,
        10 * a - 8 * b - 17 * g + 2 * h,
        -8 * a + 2 * b + 5 * i - 2 * j - 12,
        3 * (a - 2) ** 2 + 4 * (b - 3) ** 2 + 2 * c * c - 7 * d - 120,
        5 * a * a + 8 * b + (c - 6) ** 2 - 2 * d - 40,
        a * a + 2 * (b - 2) ** 2 - 2 * a * b + 14 * e - 6 * f,
        0.5 * (a - 8) ** 2 + 2 * (b - 4) ** 2 + 3 * e * e - f - 30,
        -3 * a + 6 * b + 12 * (i - 8) ** 2 - 7 * j,
    ]


def _five_stages(x):
    """Five counts of units and their five reliabilities: each stage's reliability, and the limits."""
    stages = list(
        zip(x[:5], x[5:], (2.33, 1.45, 0.541, 8.05, 1.95), (1, 2, 3, 4, 2), (7, 8, 8, 6, 9), strict=True)
    )
    volume = sum(size * n**2 for n, _, _, size, _ in stages)
    cost = sum(
        1e-5 * price * (-1000 / math.log(r)) ** 1.5 * (n + math.exp(n / 4)) for n, r, price, *_ in stages
    )
    weight = sum(mass * n * math.exp(n / 4) for n, *_, mass in stages)
    return [1 - (1 - r) ** n for n, r, *_ in stages], [volume - 110, cost - 175, weight - 200]


def series(*x):
    stages, limits = _five_stages(x)
    return 1 - math.prod(stages), limits


def bridge(*x):
    (a, b, c, d, e), limits = _five_stages(x)
    crossed = (1 - (1 - a) * (1 - c)) * (1 - (1 - b) * (1 - d))
    return 1 - e * crossed - (1 - e) * (1 - (1 - a * b) * (1 - c * d)), limits


def planted(seed, whole=4, real=4, limits=4):
    """A convex problem built round a point that meets the Kuhn-Tucker conditions on all its limits."""
    rng, size = np.random.default_rng(seed), whole + real
    optimum = np.concatenate([rng.integers(2, 19, whole), rng.uniform(2, 18, real)])
    normals, bends = rng.normal(size=(limits, size)), rng.uniform(0, 0.1, (limits, size))
    slope, mixing = -rng.uniform(0.5, 2, limits) @ normals, rng.normal(size=(size, size)) / size**0.5
    units = 10.0 ** rng.integers(-4, 5, limits)

    function = functools.partial(_bowl, optimum, slope, mixing, normals, bends, units)
    return Case(f"planted {seed}", function, wholes(*[(0, 20)] * whole) + reals(*[(0, 20)] * real), 20)


def _bowl(optimum, slope, mixing, normals, bends, units, *x):
    away = np.array(x) - optimum
    value = 20 + slope @ away + 0.2 * np.sum((mixing @ away) ** 2)
    return float(value), (units * (normals @ away + bends @ away**2)).tolist()


_STAGES = wholes(*[(1, 10)] * 5) + reals(*[(0.5, 1 - 1e-6)] * 5)
DEVELOPMENT = [
    Case("welded beam", welded_beam, reals((0.1, 2), (0.1, 10), (0.1, 10), (0.1, 2)), 1.724852),
    Case("tension spring", tension_spring, reals((0.05, 0.2), (0.25, 1.3), (2, 15)), 0.01266523),
    Case("g01", g01, reals(*[(0, 1)] * 9, *[(0, 100)] * 3, (0, 1)), -15),
    Case("g04", g04, reals((78, 102), (33, 45), *[(27, 45)] * 3), -30665.539),
    Case("g06", g06, reals((13, 100), (0, 100)), -6961.81388),
    Case("g07", g07, reals(*[(-10, 10)] * 10), 24.306209),
    Case("series", series, _STAGES, 1 - 0.93168239),
    Case("bridge", bridge, _STAGES, 1 - 0.99988964),
    *map(planted, range(3)),
]
