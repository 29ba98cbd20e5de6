"""Cycles for the tests."""

import ramopt
from ramopt_plugins.steam_cycle import SteamCycle

TABLE_7 = {
    "trains": 2,
    "exhaust": {
        "flow": 629.7,
        "temperature": 889.5,
        "N2": 0.7457,
        "O2": 0.1228,
        "H2O": 0.0929,
        "CO2": 0.0386,
    },
    "high": {"pressure": 12.16, "pinch": 15},
    "intermediate": {"pressure": 1.788, "pinch": 15},
    "low": {"pressure": 0.237, "pinch": 15},
    "approach": 15,
    "superheat_gap": 30,
    "condenser_pressure": 0.005066,
    "turbine_efficiency": 0.88,
    "pump_efficiency": 0.8,
    "net_share": 0.938,
    "heat_transfer": 38.1,
}


def cycle(**changes):
    """Table 7's. A table among the changes is merged with the one there."""
    merged = {key: TABLE_7[key] | new if isinstance(new, dict) else new for key, new in changes.items()}
    return SteamCycle(**TABLE_7 | merged)


def small_study():
    return ramopt.Study(
        model=cycle(),
        cost={"use": "formula", "metrics": {"total_cost": "area / 20000 - power"}},
        variables={"model.intermediate.pressure": {"low": 1, "high": 3}},
        goal={"minimize": "total_cost"},
    )


def random_fields(rng):
    """Far wider than any real plant, so that many cannot work."""
    fractions = dict(
        zip(["N2", "O2", "H2O", "CO2", "Ar"], rng.dirichlet([30, 5, 4, 2, 1]).tolist(), strict=True)
    )
    high = rng.uniform(3, 22)
    intermediate = high * 10 ** rng.uniform(-1.5, -0.2)
    low = intermediate * 10 ** rng.uniform(-1.3, -0.2)
    return {
        "trains": int(rng.integers(1, 5)),
        "exhaust": {"flow": 10 ** rng.uniform(-1, 4), "temperature": rng.uniform(650, 1200), **fractions},
        "high": {"pressure": high, "pinch": 10 ** rng.uniform(-1, 1.6)},
        "intermediate": {"pressure": intermediate, "pinch": 10 ** rng.uniform(-1, 1.6)},
        "low": {"pressure": low, "pinch": 10 ** rng.uniform(-1, 1.6)},
        "approach": max(rng.uniform(-5, 20), 0),
        "superheat_gap": 10 ** rng.uniform(0, 1.7),
        "condenser_pressure": rng.uniform(0.001, min(0.02, low)),
        "turbine_efficiency": min(rng.uniform(0.5, 1.1), 1),
        "pump_efficiency": min(rng.uniform(0.4, 1.1), 1),
        "net_share": rng.uniform(0.8, 1),
        "heat_transfer": rng.uniform(10, 100),
    }


def random_cycle(rng):
    """The first that works."""
    while True:
        model = SteamCycle(**random_fields(rng))
        try:
            model.evaluate({})
        except ramopt.InputError:
            continue
        return model
