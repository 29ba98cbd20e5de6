"""The redundancy allocation problem of Fyffe, Hines and Lee (1968), as a study and by a dynamic program.

A row has `subsystem`, `type`, `reliability`, `cost` and `weight`.
"""

import csv
import itertools
import math

import numpy as np

import ramopt
from tests.support import REFERENCE

FYFFE_COST, FYFFE_WEIGHTS, MOST_UNITS = 130, range(159, 192), 8


def fyffe_rows():
    with (REFERENCE / "fyffe.csv").open() as file:
        return [
            row
            | {
                "reliability": float(row["reliability"]),
                "cost": int(row["cost"]),
                "weight": int(row["weight"]),
            }
            for row in csv.DictReader(file)
        ]


def made_up_rows(stages, rng):
    return [
        {
            "subsystem": f"s{stage}",
            "type": kind,
            "reliability": round(float(rng.uniform(0.7, 0.99)), 3),
            "cost": int(rng.integers(1, 7)),
            "weight": int(rng.integers(2, 10)),
        }
        for stage in range(stages)
        for kind in "ABC"
    ]


def study_of(rows, limits, most_units=MOST_UNITS, **optimizer):
    equipment = [
        {
            "stage": row["subsystem"],
            "unit": row["type"],
            "mtbf": row["reliability"],
            "mttr": 1 - row["reliability"],
            "copies": most_units,
            "cost": row["cost"],
            "weight": row["weight"],
        }
        for row in rows
    ]
    stages = {row["subsystem"]: {"standby": 1, "max_units": most_units} for row in rows}
    model = {"use": "kronecker-ctmc", "horizon": 1, "installed": "needed", "resources": ["weight"]}
    return ramopt.Study(
        model=model | {"equipment": equipment, "stages": stages},
        goal={"minimize": "unavailability", "subject_to": limits},
        optimizer={"use": "milp", **optimizer},
    )


def least_unreliability(rows, most_cost, most_weight, most_units=MOST_UNITS):
    """For each whole cost and weight up to those."""
    best = np.zeros((most_cost + 1, most_weight + 1))
    for _, kinds in itertools.groupby(rows, lambda row: row["subsystem"]):
        before, best, kinds = best, np.full(best.shape, -math.inf), list(kinds)
        for count in range(1, most_units + 1):
            for units in itertools.combinations_with_replacement(kinds, count):
                cost, weight = (sum(unit[key] for unit in units) for key in ("cost", "weight"))
                if cost <= most_cost and weight <= most_weight:
                    own = math.log1p(-math.prod(1 - unit["reliability"] for unit in units))
                    rest = before[: most_cost + 1 - cost, : most_weight + 1 - weight]
                    np.maximum(best[cost:, weight:], rest + own, out=best[cost:, weight:])
    return -np.expm1(best)
