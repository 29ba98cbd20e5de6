"""A semi-Markov model whose laws are Erlang's, as the Markov chain of their phases. It shares no code."""

import itertools
import math

import numpy as np


def exponential(generator, time):
    """By Taylor's series and squaring, with no negative number, so that tiny ones keep their digits."""
    fastest = max(-generator.diagonal().min(), 1 / time)
    squarings = max(math.ceil(math.log2(4 * fastest * time)), 6)
    step = (generator + fastest * np.eye(len(generator))) * (time / 2**squarings)
    power = term = np.eye(len(generator))
    for count in range(1, 25):
        power = power + (term := term @ step / count)
    for _ in range(squarings):
        power = power / power.sum(axis=1, keepdims=True)
        power = power @ power
    return power / power.sum(axis=1, keepdims=True)


class Phases:
    def __init__(self, model):
        self.model = model
        ways = {
            state: [way for way in model["transitions"] if way["from"] == state] for state in model["states"]
        }
        self.phases = [
            (state, phase)
            for state in model["states"]
            for phase in itertools.product(*(range(way.get("shape", 1)) for way in ways[state]))
        ]
        first = {state: self.phases.index((state, (0,) * len(ways[state]))) for state in ways}
        self.initial = first[model["initial"]]
        self.up = np.array([state in model["up"] for state, _ in self.phases])
        rates = np.zeros((len(self.phases),) * 2)
        for source, (state, phase) in enumerate(self.phases):
            for number, way in enumerate(ways[state]):
                later = (state, (*phase[:number], phase[number] + 1, *phase[number + 1 :]))
                target = self.phases.index(later) if later in self.phases else first[way["to"]]
                rates[source, target] += way["rate"] if "rate" in way else 1 / way["scale"]
        self.generator = rates - np.diag(rates.sum(axis=1))
        self.failing = self.up * (rates @ ~self.up)

    def metrics(self, maintain_at):
        horizon, restores = self.model["horizon"], self.model["maintenance"].get("restores")
        restored = np.array([restores is None or state in restores for state, _ in self.phases])
        now, spent, failures, seen = np.eye(len(self.up))[self.initial], 0, 0, []
        for begin, end in itertools.pairwise([0, *maintain_at, horizon]):
            times, weights, chances = self._sampled(now, end - begin)
            spent += weights @ chances
            seen += [now, *chances, *self._round_the_worst(now, times, chances)]
            seen.append(now := now @ exponential(self.generator, end - begin))
            if end < horizon:
                failures += now @ (restored & self.up) * (not self.up[self.initial])
                now = now * ~restored + now @ restored * np.eye(len(now))[self.initial]
        seen = np.array(seen)
        return {
            "availability": (spent @ self.up / horizon, spent @ ~self.up / horizon),
            "min_availability": ((seen @ self.up).min(), (seen @ ~self.up).max()),
            "final_availability": (now @ self.up, now @ ~self.up),
            "failures": (failures + spent @ self.failing, math.inf),
        }

    def _sampled(self, start, length):
        """At Gauss points, in pieces that grow from far below the shortest stay."""
        shortest = min(1e-3 / max(-self.generator.diagonal().min(), 1e-300), length / 1e3)
        nodes, shares = np.polynomial.legendre.leggauss(6)
        width, begin, rows = length / 2 ** math.ceil(math.log2(length / shortest)), 0.0, []
        while begin < length * (1 - 1e-12):
            *inner, whole = (exponential(self.generator, width * place) for place in [*(nodes + 1) / 2, 1])
            for _ in range(8 if begin else 16):
                pairs = zip(nodes, shares, inner, strict=True)
                rows += [
                    (begin + width * (x + 1) / 2, width * share / 2, start @ each) for x, share, each in pairs
                ]
                begin, start = begin + width, start @ whole
            width *= 2
        return map(np.array, zip(*rows, strict=True))

    def _round_the_worst(self, start, times, chances):
        down = chances @ ~self.up
        at = int(down.argmax() if down.max() < 0.5 else (chances @ self.up).argmin())
        low, high = times[max(at - 1, 0)], times[min(at + 1, len(times) - 1)]
        step, now = exponential(self.generator, (high - low) / 100), start @ exponential(self.generator, low)
        return [now := now @ step for _ in range(100)]
