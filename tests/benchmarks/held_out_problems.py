"""Published problems with mixed variables, kept apart: no default or constant may be tuned on them."""

import math

import ramopt
from tests.benchmarks.constrained_problems import Case, reals, wholes


def pressure_vessel(shell_sixteenths, head_sixteenths, radius, length):
    shell, head = shell_sixteenths / 16, head_sixteenths / 16
    cost = 0.6224 * shell * radius * length + 1.7781 * head * radius**2
    cost += 3.1661 * shell**2 * length + 19.84 * shell**2 * radius
    volume = math.pi * radius**2 * (length + 4 / 3 * radius)
    return cost, [0.0193 * radius - shell, 0.00954 * radius - head, 1_296_000 - volume]


def speed_reducer(face, module, teeth, span_in, span_out, shaft_in, shaft_out):
    weight = 0.7854 * face * module**2 * (3.3333 * teeth**2 + 14.9334 * teeth - 43.0934)
    weight += 7.4777 * (shaft_in**3 + shaft_out**3) - 1.508 * face * (shaft_in**2 + shaft_out**2)
    weight += 0.7854 * (span_in * shaft_in**2 + span_out * shaft_out**2)
    pitch = module * teeth
    loads = [
        27 / (face * module * pitch),
        397.5 / (face * pitch**2),
        1.93 * span_in**3 / (pitch * shaft_in**4),
        1.93 * span_out**3 / (pitch * shaft_out**4),
        math.sqrt((745 * span_in / pitch) ** 2 + 16.9e6) / (110 * shaft_in**3),
        math.sqrt((745 * span_out / pitch) ** 2 + 157.5e6) / (85 * shaft_out**3),
        pitch / 40,
        5 * module / face,
        face / (12 * module),
        (1.5 * shaft_in + 1.9) / span_in,
        (1.1 * shaft_out + 1.9) / span_out,
    ]
    return weight, [load - 1 for load in loads]


def coil_spring(turns, coil, wire):
    """The statement's seventh limit is 0 by the definition of the free length, and is left out."""
    index = coil / wire
    wahl_factor = (4 * index - 1) / (4 * index - 4) + 0.615 / index
    stiffness = 11.5e6 * wire**4 / (8 * turns * coil**3)
    free_length = 1000 / stiffness + 1.05 * (turns + 2) * wire
    return math.pi**2 * coil * wire**2 * (turns + 2) / 4, [
        8000 * wahl_factor * coil / (math.pi * wire**3) - 189_000,
        free_length - 14,
        0.2 - wire,
        coil - 3,
        3 - index,
        300 / stiffness - 6,
        1.25 - 700 / stiffness,
    ]


def _stages(x, prices, sizes, masses, most):
    """Counts of units and then their reliabilities: each stage's reliability, and the limits."""
    stages = list(zip(x[: len(prices)], x[len(prices) :], prices, sizes, masses, strict=True))
    volume = sum(size * n**2 for n, _, _, size, _ in stages)
    cost = sum(
        1e-5 * price * (-1000 / math.log(r)) ** 1.5 * (n + math.exp(n / 4)) for n, r, price, *_ in stages
    )
    weight = sum(mass * n * math.exp(n / 4) for n, *_, mass in stages)
    limits = [used - allowed for used, allowed in zip((volume, cost, weight), most, strict=True)]
    return [1 - (1 - r) ** n for n, r, *_ in stages], limits


def overspeed_protection(*x):
    stages, limits = _stages(x, (1, 2.3, 0.3, 2.3), (1, 2, 3, 2), (6, 6, 8, 7), (250, 400, 500))
    return 1 - math.prod(stages), limits


def series_parallel(*x):
    prices = (2.5, 1.45, 0.541, 0.541, 2.1)
    (a, b, c, d, e), limits = _stages(x, prices, (2, 4, 5, 8, 4), (3.5, 4, 4, 3.5, 4.5), (180, 175, 100))
    return (1 - a * b) * (1 - (c + d - c * d) * e), limits


def concrete_beam(steel, depth, width):
    limits = [depth / width - 4, 180 + 7.375 * steel**2 / width - steel * depth]
    return 29.4 * steel + 0.6 * depth * width, limits


def process_synthesis(a, b, c, d, x, y, z):
    value = (a - 1) ** 2 + (b - 2) ** 2 + (c - 1) ** 2 - math.log(d + 1)
    return value + (x - 1) ** 2 + (y - 2) ** 2 + (z - 3) ** 2, [
        a + b + c + x + y + z - 5,
        c * c + x * x + y * y + z * z - 5.5,
        a + x - 1.2,
        b + y - 1.8,
        c + z - 2.5,
        d + x - 1.2,
        b * b + y * y - 1.64,
        c * c + z * z - 4.25,
        b * b + z * z - 4.64,
    ]


def _units(stages):
    return wholes(*[(1, 10)] * stages) + reals(*[(0.5, 1 - 1e-6)] * stages)


_WIRES = (
    *(0.009, 0.0095, 0.0104, 0.0118, 0.0128, 0.0132, 0.014, 0.015, 0.0162, 0.0173, 0.018, 0.02, 0.023, 0.025),
    *(0.028, 0.032, 0.035, 0.041, 0.047, 0.054, 0.063, 0.072, 0.08, 0.092, 0.105, 0.12, 0.135, 0.148),
    *(0.162, 0.177, 0.192, 0.207, 0.225, 0.244, 0.263, 0.283, 0.307, 0.331, 0.362, 0.394, 0.4375, 0.5),
)
_BARS = (6, 6.16, 6.32, 6.6, 7, 7.11, 7.2, 7.8, 7.9, 8, 8.4)
_VESSEL = wholes((1, 99), (1, 99)) + reals((10, 200), (10, 200))
_SHAFTS = reals((7.3, 8.3), (7.3, 8.3), (2.9, 3.9), (5, 5.5))
_REDUCER = reals((2.6, 3.6), (0.7, 0.8)) + wholes((17, 28)) + _SHAFTS
_SPRING = [*wholes((1, 70)), *reals((0.6, 3)), ramopt.Choice(choices=_WIRES)]
_BEAM = [ramopt.Choice(choices=_BARS), *wholes((28, 40)), *reals((5, 10))]
_PROCESS = wholes(*[(0, 1)] * 4) + reals((0, 1.2), (0, 1.8), (0, 2.5))
HELD_OUT = [
    Case("pressure vessel", pressure_vessel, _VESSEL, 6059.714),
    Case("speed reducer", speed_reducer, _REDUCER, 2994.471),
    Case("coil spring", coil_spring, _SPRING, 2.658559),
    Case("overspeed protection", overspeed_protection, _units(4), 1 - 0.99995467),
    Case("series-parallel", series_parallel, _units(5), 1 - 0.99997665),
    Case("concrete beam", concrete_beam, _BEAM, 359.208),
    Case("process synthesis", process_synthesis, _PROCESS, 4.579582),
]
BEST_POINTS = {
    "pressure vessel": (13, 7, 42.0984456, 176.6365958),
    "speed reducer": (3.5, 0.7, 17, 7.3, 7.71532, 3.350215, 5.286654),
    "coil spring": (9, 1.223041, 0.283),
    "overspeed protection": (5, 6, 4, 5, 0.901615, 0.849921, 0.948141, 0.888223),
    "series-parallel": (2, 2, 2, 2, 4, 0.819659, 0.844981, 0.895507, 0.895506, 0.868448),
    "concrete beam": (6.32, 34, 8.5),
    "process synthesis": (1, 1, 0, 1, 0.2, 0.8, 1.907878),
}
