"""Redundancy allocation in the forms that users write, and its exact answer."""

import csv
import itertools
import math

import attrs
import numpy as np

import ramopt
from tests.support import search


@attrs.frozen
class Redundancy:
    """Stages in series, each of 1 to `most` units in parallel. A kind is (reliability, cost, weight)."""

    stages: list
    cost: int
    weight: int
    most: int = 8

    @classmethod
    def drawn(cls, seed, stages=14, most=8, failures=(0.01, 0.25)):
        rng, drawn = np.random.default_rng(seed), []
        for kinds in rng.integers(2, 5, stages):
            chances = np.exp(rng.uniform(*np.log(failures), kinds))
            drawn.append([(1 - float(q), int(rng.integers(1, 8)), int(rng.integers(2, 10))) for q in chances])
        return cls(drawn, *(int(stages * rng.uniform(*each)) for each in ((7, 10), (11, 15))), most)

    @classmethod
    def read(cls, file, cost, weight):
        stages = {}
        for row in csv.DictReader(file.read_text().splitlines()):
            kind = float(row["reliability"]), int(row["cost"]), int(row["weight"])
            stages.setdefault(row["subsystem"], []).append(kind)
        return cls(list(stages.values()), cost, weight)

    def designs(self, stage):
        counts = itertools.product(range(self.most + 1), repeat=len(stage))
        return [each for each in counts if 1 <= sum(each) <= self.most]

    @staticmethod
    def measure(stage, counts):
        """The logarithm of the reliability, the cost and the weight."""
        failing, cost, weight = 1.0, 0, 0
        for (reliability, price, mass), count in zip(stage, counts, strict=True):
            failing, cost, weight = (
                failing * (1 - reliability) ** count,
                cost + price * count,
                weight + mass * count,
            )
        return math.log1p(-failing) if failing < 1 else -math.inf, cost, weight

    def least_unreliability(self):
        """By a dynamic program over cost and weight."""
        best = np.zeros((self.cost + 1, self.weight + 1))
        for stage in self.stages:
            before, best = best, np.full(best.shape, -np.inf)
            for value, cost, weight in (self.measure(stage, counts) for counts in self.designs(stage)):
                if cost <= self.cost and weight <= self.weight:
                    reached = before[: self.cost + 1 - cost, : self.weight + 1 - weight] + value
                    np.maximum(best[cost:, weight:], reached, out=best[cost:, weight:])
        return -math.expm1(best[-1, -1])

    def study(self, optimizer, seed=0, form="counts"):
        """The forms:

        `plant`      the model kronecker-ctmc, with copies
        `counts`     a whole number for each kind, and a limit on the units of a stage
        `rejecting`  the same, but the model refuses a stage with too many units or none
        `lists`      for each stage a choice among tuples of counts
        `words`      for each stage a choice among names such as "AAC"
        `labels`     for each stage a choice among names that say nothing
        """
        if form == "plant":
            return self._plant(optimizer, seed)
        over, design_of = self._counts(form) if form in ("counts", "rejecting") else self._choices(form)

        def metrics(decision):
            design = design_of(decision)
            sizes = list(map(sum, design))
            if form == "rejecting" and not 1 <= min(sizes) <= max(sizes) <= self.most:
                raise ramopt.InputError("a stage has too many units, or none")
            value, cost, weight = map(sum, zip(*map(self.measure, self.stages, design), strict=True))
            return {"unreliability": -math.expm1(value), "cost": cost, "weight": weight, "units": max(sizes)}

        limits = [f"cost <= {self.cost}", f"weight <= {self.weight}", f"units <= {self.most}"]
        return search(metrics, over, optimizer, seed, minimize="unreliability", subject_to=limits)

    def _counts(self, form):
        names = [[f"n{at}_{kind}" for kind in range(len(stage))] for at, stage in enumerate(self.stages)]
        count = ramopt.Integer(low=0, high=self.most, default=1 if form == "rejecting" else None)
        over = {name: count for own in names for name in own}
        return over, lambda decision: [[decision[name] for name in own] for own in names]

    def _choices(self, form):
        def written(number, counts):
            letters = "".join(letter * count for letter, count in zip("ABCD", counts, strict=False))
            return {"lists": counts, "words": letters, "labels": f"design {number}"}[form]

        options = {
            f"s{at}": {written(*each): each[1] for each in enumerate(self.designs(stage))}
            for at, stage in enumerate(self.stages)
        }
        over = {name: ramopt.Choice(choices=list(own)) for name, own in options.items()}
        return over, lambda decision: [own[decision[name]] for name, own in options.items()]

    def _plant(self, optimizer, seed):
        rows = [
            {"stage": f"s{at}", "unit": f"u{kind}", "mtbf": reliability / (1 - reliability), "mttr": 1}
            | {"cost": cost, "weight": weight, "copies": self.most}
            for at, stage in enumerate(self.stages)
            for kind, (reliability, cost, weight) in enumerate(stage)
        ]
        stages = {row["stage"]: {"standby": 1, "max_units": self.most} for row in rows}
        model = {"use": "kronecker-ctmc", "horizon": 100, "equipment": rows, "stages": stages}
        limits = [f"unit_cost <= {self.cost}", f"total.weight <= {self.weight}"]
        goal = {"minimize": "unavailability", "subject_to": limits}
        return ramopt.Study(
            model=model | {"resources": ["weight"]}, goal=goal, optimizer=optimizer, seed=seed
        )
