"""Random small networks, and their optimum by a time-indexed model that shares no code with the plugin."""

import itertools
import math
from collections import defaultdict
from statistics import NormalDist

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import dok_array

RECIPES = [
    {"make": ({"feed": 1}, {"P": 1})},
    {"make": ({"feed": 1}, {"P": 1}), "other": ({"feed": 1}, {"Q": 1})},
    {"heat": ({"feed": 1}, {"I": 1}), "react": ({"I": 1}, {"P": 1})},
    {"heat": ({"feed": 1}, {"I": 1}), "react": ({"I": 0.6, "feed": 0.4}, {"P": 0.7, "Q": 0.3})},
    {
        "heat": ({"feed": 1}, {"I": 1}),
        "react": ({"I": 0.5, "feed": 0.5}, {"P": 1}),
        "finish": ({"P": 0.4, "I": 0.6}, {"Q": 0.9, "I": 0.1}),
    },
]


def small_study(seed, awkward=False):
    """A study as plain data, with no failure cost, so that `optimum` is the least `total_cost`.

    An awkward one has periods as short as a batch, scarce feed, cheap shortfall and any unit of mass.
    """
    rng = np.random.default_rng(seed)
    recipe = RECIPES[rng.integers(len(RECIPES))]
    mass = 10.0 ** rng.integers(-4, 7) if awkward else 1.0
    steps = int(rng.integers(1, 6) if awkward else rng.integers(5, 9))
    periods = int(rng.integers(1, 5) if awkward else 2 + (steps == 5))
    units = {f"U{n}": _unit(rng, mass) for n in range(rng.integers(1, 3) if len(recipe) < 3 else 2)}
    stocked = sorted({name for _, outputs in recipe.values() for name in outputs})
    materials = {name: _material(rng, mass) for name in stocked}
    materials["feed"] = {"initial": 90 * mass if awkward and rng.random() < 0.3 else math.inf}
    most = mass * max(steps, 3) * 9 * len(units) / len(recipe)
    model = {
        "use": "degrading-network",
        "step": 1,
        "period": steps,
        "materials": materials,
        "tasks": {name: {"inputs": ins, "outputs": outs} for name, (ins, outs) in recipe.items()},
        "units": units,
        "operations": _operations(rng, recipe, list(units)),
        "demand": [
            {name: mass * round(most / mass * rng.uniform(0.1, 0.7)) for name in stocked if name != "I"}
            for _ in range(periods)
        ],
    }
    cost = {
        "use": "production-cost",
        "storage": {name: int(rng.integers(0, 6)) / mass for name in stocked},
        "maintenance": {name: int(rng.integers(100, 600)) for name in units},
        "shortfall": float(rng.choice([0.5, 5, 1000]) if awkward else 1000) / mass,
    }
    sets = [None, {"use": "box", "alpha": 0.2}, {"use": "budget", "alpha": 0.1, "gamma": rng.uniform(0, 2)}]
    uncertainty = sets[rng.integers(3)]
    study = {"model": model, "cost": cost, "goal": {"minimize": "total_cost"}, "optimizer": {"use": "milp"}}
    return study | ({"uncertainty": uncertainty} if uncertainty else {})


def _unit(rng, mass):
    largest, limit = int(rng.integers(30, 70)), int(rng.integers(22, 50))
    return {
        "batch_min": mass * largest * float(rng.choice([0, 0.25, 0.5])),
        "batch_max": mass * largest,
        "wear": int(rng.integers(0, limit + 1)),
        "wear_limit": limit,
        "wear_reset": int(rng.choice([0, 0, 5])),
        "maintenance_time": int(rng.integers(1, 4)),
    }


def _material(rng, mass):
    capacity = float(rng.choice([math.inf, math.inf, 60, 25]))
    return {"initial": mass * float(rng.choice([0, 0, 20])), "capacity": mass * capacity}


def _operations(rng, recipe, units):
    rows = []
    for index, task in enumerate(recipe):
        for unit in units if rng.random() < 0.25 else [units[index % len(units)]]:
            duration, wear = int(rng.integers(1, 3)), float(rng.integers(6, 12))
            modes = {"fast": (duration, wear), "slow": (duration + int(rng.integers(1, 3)), 0.6 * wear)}
            rows += [
                {"task": task, "unit": unit, "mode": mode, "duration": d, "wear_mean": w, "wear_sd": w / 4}
                for mode, (d, w) in list(modes.items())[: rng.integers(1, 3)]
            ]
    return rows


def optimum(study, nodes=20_000):
    """The least total cost and a schedule that has it, or None if so many nodes do not prove it."""
    return _Exact(study).solve(nodes)


class _Exact:
    """Masses count in fiftieths of the largest batch, whatever the study's unit."""

    def __init__(self, study):
        self.study, self.model = study, study["model"]
        self.end = self.model["period"] * len(self.model["demand"])
        self.mass = max(unit["batch_max"] for unit in self.model["units"].values()) / 50
        self.columns, self.rows, self.jobs = [], [], []
        self.flow = defaultdict(lambda: defaultdict(float))  # by material, instant and "in" or "out"
        for name, unit in self.model["units"].items():
            self.add_unit(name, unit)
        for name, material in self.model["materials"].items():
            if material["initial"] < math.inf:
                self.add_material(name, material)

    def column(self, low=0.0, high=math.inf, price=0.0, whole=False):
        self.columns.append((low, high, price, whole))
        return len(self.columns) - 1

    def add_unit(self, name, unit):
        own = [each for each in self.model["operations"] if each["unit"] == name]
        price, limit = self.study["cost"]["maintenance"][name], unit["wear_limit"]
        starts = [[self.add_batch(each, unit, t) for t in range(self.end)] for each in own]
        stops = [self.column(high=1, price=price, whole=True) for _ in range(self.end)]
        self.jobs += [
            ({"unit": name, "task": "maintenance", "start": t}, x, None) for t, x in enumerate(stops)
        ]
        lengths = [*(each["duration"] for each in own), unit["maintenance_time"]]
        for t in range(self.end):
            works = zip([*starts, stops], lengths, strict=True)
            self.rows.append(({x: 1 for xs, n in works for x in xs[max(t - n + 1, 0) : t + 1]}, 0, 1))
        final = self.column(price=price / limit)
        for wears in self.worst_wears(own):
            wear = self.column(unit["wear"], unit["wear"])
            for t, stop in enumerate(stops):
                before, wear = wear, self.column(high=limit)
                added = {xs[t]: -each for xs, each in zip(starts, wears, strict=True)}
                self.rows.append(
                    ({wear: 1, before: -1, stop: limit - unit["wear_reset"]} | added, 0, math.inf)
                )
                self.rows.append(({wear: 1, stop: -unit["wear_reset"]}, 0, math.inf))
            self.rows.append(({final: 1, wear: -1}, 0, math.inf))

    def worst_wears(self, own):
        """The wear of each operation, at every corner of the set that can be the worst."""
        given = self.study.get("uncertainty", {"alpha": 0.5})
        spread = NormalDist().inv_cdf(1 - given["alpha"])
        shares = [min(max(given.get("gamma", math.inf) - rank, 0), 1) for rank in range(len(own))]
        return [
            [each["wear_mean"] + z * spread * each["wear_sd"] for each, z in zip(own, corner, strict=True)]
            for corner in sorted(set(itertools.permutations(shares)))
        ]

    def add_batch(self, operation, unit, t):
        start, batch = self.column(high=1, whole=True), self.column()
        self.rows.append(({batch: 1, start: -unit["batch_min"] / self.mass}, 0, math.inf))
        self.rows.append(({batch: 1, start: -unit["batch_max"] / self.mass}, -math.inf, 0))
        task = self.model["tasks"][operation["task"]]
        for name, share in task["inputs"].items():
            self.flow[name, t, "out"][batch] = share
        for name, share in task["outputs"].items():
            self.flow[name, t + operation["duration"], "in"][batch] = -share
        self.jobs.append(
            ({key: operation[key] for key in ("unit", "task", "mode")} | {"start": t}, start, batch)
        )
        return start

    def add_material(self, name, material):
        cost, initial = self.study["cost"], material["initial"] / self.mass
        left = self.column(initial, initial)
        for t in range(self.end + 1):
            period, into = divmod(t, self.model["period"])
            is_due = t and not into
            due = self.model["demand"][period - 1].get(name, 0) / self.mass if is_due else 0
            held = self.column(price=cost["storage"].get(name, 0) * self.mass if is_due else 0)
            lost = self.column(high=due, price=cost["shortfall"] * self.mass)
            self.rows.append(({held: 1, left: -1, lost: -1} | self.flow[name, t, "in"], -due, -due))
            if due:  # demand cannot be refused while there is stock
                runs_out, plenty = self.column(high=1, whole=True), initial + 100 * t
                self.rows.append(({lost: 1, runs_out: -due}, -math.inf, 0))
                self.rows.append(({held: 1, runs_out: plenty}, -math.inf, plenty))
            left, over = self.column(), self.column(price=cost["shortfall"] * self.mass)
            self.rows.append(({left: 1, held: -1} | self.flow[name, t, "out"], 0, 0))
            self.rows.append(({left: 1, over: -1}, -math.inf, material.get("capacity", math.inf) / self.mass))

    def solve(self, nodes):
        matrix = dok_array((len(self.rows), len(self.columns)))
        for index, (terms, _, _) in enumerate(self.rows):
            for column, factor in terms.items():
                matrix[index, column] = factor
        low, high, prices, whole = np.array(self.columns, float).T
        rules = LinearConstraint(matrix.tocsr(), *zip(*(row[1:] for row in self.rows), strict=True))
        options = {"node_limit": nodes, "mip_rel_gap": 1e-7}
        found = milp(prices, integrality=whole, bounds=Bounds(low, high), constraints=rules, options=options)
        if found.status != 0:
            return None
        schedule = [
            job | ({} if batch is None else {"batch": max(float(found.x[batch]), 0.0) * self.mass})
            for job, start, batch in self.jobs
            if found.x[start] > 0.5
        ]
        return found.fun, schedule
