import math

import attrs
import numpy as np

import ramopt


@attrs.frozen(kw_only=True)
class Stall(ramopt.StateSpaceModel):
    """A newsvendor, who buys at 1 and sells at `price`."""

    demand: ramopt.NonNegative = 5.0
    price: float = 3.0
    wait: ramopt.Duration = 8.0
    days: int = 1

    def variables(self):
        return {"stock": ramopt.Integer(low=0, high=10)}

    def evaluate(self, decision):
        profit = self.price * min(decision["stock"], self.demand) - decision["stock"]
        spare = decision["stock"] - self.demand
        return {"profit": profit, "loss": -profit, "spare": spare, "demand": self.demand, "wait": self.wait}


@attrs.frozen(kw_only=True)
class Ishigami(ramopt.StateSpaceModel):
    a: float = 0.0
    b: float = 0.0
    c: float = 0.0

    def evaluate(self, decision):
        return {"y": math.sin(self.a) * (1 + 0.1 * self.c**4) + 7 * math.sin(self.b) ** 2}


@attrs.frozen(kw_only=True)
class Coin(ramopt.StateSpaceModel):
    chance: ramopt.Probability = 0.3

    def evaluate(self, decision):
        return {"heads": self.chance}

    def simulate(self, decision, runs, rng):
        return {"heads": np.asarray(rng.random(runs) < self.chance, float)}


DEMANDS, CHANCES = [1, 4, 6, 9], [0.1, 0.2, 0.4, 0.3]


def discrete(goal, demands=DEMANDS, chances=CHANCES, sections=None, **keys):
    rows = [{"model.demand": x, "probability": p} for x, p in zip(demands, chances, strict=True)]
    uncertainty = {"use": "scenarios", "table": rows, **keys}
    return ramopt.Study(
        model=Stall(),
        uncertainty=uncertainty,
        goal=goal,
        **{"optimizer": {"use": "exhaustive"}, **(sections or {})},
    )


def sampled(goal, law, path="model.demand", sections=None, **keys):
    uncertainty = {"use": "distribution", "parameters": {path: law}, **keys}
    return ramopt.Study(model=Stall(), uncertainty=uncertainty, goal=goal, **(sections or {}))
