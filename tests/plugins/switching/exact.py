"""Random small chains, and their metrics from eigenvalues in 80 digits. It shares no code with ramopt."""

import itertools
import math
from collections import defaultdict
from fractions import Fraction

import mpmath

mp = mpmath.mp.clone()
mp.dps = 80
MINUTE, YEAR = 1 / 60, 8760


def between(rng, low, high):
    return math.exp(rng.uniform(math.log(low), math.log(high)))


def random_chain(rng, horizon, most_states=5):
    """The fields of a model. Its stays last from a second to the horizon, or end with a chance from 1e-12."""
    states = [f"s{number}" for number in range(rng.integers(2, most_states + 1))]
    up = states[: rng.integers(1, len(states))]

    def rate(source):
        if rng.random() < (0.2 if source in up else 0.8):
            return 1 / between(rng, MINUTE / 60, horizon)
        return between(rng, 1e-12, 0.5) / horizon

    def kind():
        interval = horizon / rng.choice([2, 3, 4, 6, rng.uniform(0.8, 5)])
        fields = {"interval": interval, "duration": interval / 100}
        if rng.random() < 0.5:
            fields["first"] = rng.choice([interval / 2, between(rng, MINUTE / 2, horizon)])
        if rng.random() < 0.7:
            fields["moves"] = [
                {"from": state, "to": str(rng.choice(states)), "probability": rng.choice([1, chance()])}
                for state in states
                if rng.random() < 0.6
            ]
        if rng.random() < 0.3:
            fields |= {"failure_probability": chance(), "undetected": chance()}
        return fields

    def chance():
        return between(rng, 1e-12, 0.5)

    pairs = {
        *itertools.pairwise(states),
        *(p for p in itertools.permutations(states, 2) if rng.random() < 0.3),
    }
    return {
        "horizon": horizon,
        "states": states,
        "initial": states[0],
        "up": up,
        "transitions": [{"from": a, "to": b, "rate": rate(a)} for a, b in sorted(pairs)],
        "maintenance": [kind() for _ in range(rng.integers(0, 3))],
    }


def dates(kind, horizon):
    """As fractions of the horizon, rounded so that equal times are equal."""
    times = itertools.count(Fraction(kind.get("first", kind["interval"])), Fraction(kind["interval"]))
    shares = (time / Fraction(horizon) for time in times)
    simple = (s.limit_denominator(24) if abs(s.limit_denominator(24) / s - 1) < 1e-14 else s for s in shares)
    return [
        mp.mpf(horizon) * s.numerator / s.denominator for s in itertools.takewhile(lambda s: s < 1, simple)
    ]


class Chain:
    """The last two states are a failed maintenance, noticed and not. `absorbing` ends at the first stop."""

    def __init__(self, fields, absorbing=False):
        self.number = {name: number for number, name in enumerate(fields["states"])}
        self.size, self.initial = len(self.number) + 2, self.number[fields["initial"]]
        self.up = [self.number[name] for name in fields["up"]]
        self.down = [state for state in range(self.size) if state not in self.up]
        self.rates = mp.zeros(self.size)
        for row in fields["transitions"]:
            if not absorbing or row["from"] in fields["up"]:
                self.rates[self.number[row["from"]], self.number[row["to"]]] += row["rate"]
                self.rates[self.number[row["from"]], self.number[row["from"]]] -= row["rate"]
        # A leak far below any tolerance keeps the eigenvalues apart.
        leaks = mp.diag([mp.mpf(10) ** -45 * (state + 1) for state in range(self.size)])
        self.exponents, self.vectors = mp.eig(self.rates - leaks)
        self.inverse = self.vectors**-1
        switches = defaultdict(lambda: mp.eye(self.size))
        for kind in fields["maintenance"]:
            for time in dates(kind, fields["horizon"]):
                switches[time] *= self._switch(kind)
        self.edges = [mp.mpf(0), *sorted(switches), mp.mpf(fields["horizon"])]
        self.starts, self.falls = [mp.eye(self.size)[self.initial, :]], 0
        for start, end in itertools.pairwise(self.edges[:-1]):
            before = self.after(self.starts[-1], end - start)
            self.falls += sum(before[a] * switches[end][a, b] for a in self.up for b in self.down)
            if absorbing:
                before *= mp.diag([state in self.up for state in range(self.size)])
            self.starts.append(before * switches[end])
        self.final = self.after(self.starts[-1], self.edges[-1] - self.edges[-2])

    def after(self, start, time):
        decays = mp.diag([mp.exp(exponent * time) for exponent in self.exponents])
        return (start * self.vectors * decays * self.inverse).apply(mp.re)

    def terms(self, time, weights):
        """From that time to the next switch, the states' weighted sum is a sum of factor · e^(exponent t)."""
        stretch = max(index for index, edge in enumerate(self.edges[:-1]) if edge <= time)
        left = self.after(self.starts[stretch], time - self.edges[stretch]) * self.vectors
        right = self.inverse * mp.matrix(weights)
        terms = [(left[k] * right[k], exponent) for k, exponent in enumerate(self.exponents)]
        return [term for term in terms if abs(term[0]) > 1e-60]

    def up_terms(self, time):
        return self.terms(time, [state in self.up for state in range(self.size)])

    def _switch(self, kind):
        moves, noticed, unnoticed = mp.eye(self.size), self.size - 2, self.size - 1
        resets = [
            {"from": name, "to": list(self.number)[self.initial], "probability": 1} for name in self.number
        ]
        for move in kind.get("moves", resets):
            moves[self.number[move["from"]], self.number[move["from"]]] -= move["probability"]
            moves[self.number[move["from"]], self.number[move["to"]]] += move["probability"]
        failing, overlooking = mp.eye(self.size), mp.eye(self.size)
        for state in self.number.values():
            failing[state, unnoticed] = kind.get("failure_probability", 0)
            failing[state, state] -= failing[state, unnoticed]
        overlooking[unnoticed, unnoticed] = kind.get("undetected", 0)
        overlooking[unnoticed, noticed] = 1 - overlooking[unnoticed, unnoticed]
        return moves * failing * overlooking


def value(terms, time):
    return mp.re(mp.fsum(factor * mp.exp(exponent * time) for factor, exponent in terms))


def integral(terms, time):
    return mp.re(mp.fsum(factor * mp.expm1(exponent * time) / exponent for factor, exponent in terms))


def over_time(chains, is_up):
    """The metrics of independent chains. `is_up` takes a truth value for each."""
    edges = sorted({edge for chain in chains for edge in chain.edges})
    cases = [case for case in itertools.product([0, 1], repeat=len(chains)) if is_up(*case)]
    uptime, lows, dips = 0, [], []
    for start, end in itertools.pairwise(edges):
        parts = [chain.up_terms(start) for chain in chains]
        for chosen in itertools.product([0, 1], repeat=len(chains)):
            # The factor of this product of availabilities, by inclusion and exclusion.
            factor = sum((-1) ** (sum(chosen) - sum(c)) for c in cases if all(map(int.__le__, c, chosen)))
            products = itertools.product([(factor, mp.mpf(10) ** -70)], *itertools.compress(parts, chosen))
            terms = [(mp.fprod(f for f, _ in each), mp.fsum(e for _, e in each)) for each in products]
            uptime += integral(terms, end - start) if factor else 0

        def chance(time, parts=parts):
            ups = [value(terms, time) for terms in parts]
            return mp.fsum(
                mp.fprod(u if c else 1 - u for u, c in zip(ups, case, strict=True)) for case in cases
            )

        early = ((end - start) / mp.mpf(1.5) ** power for power in range(5, 80))
        even = mp.linspace(0, end - start, 8)
        times = sorted([*even, (end - start) * 0.9999, *(time for time in early if time > 1e-8)])
        lows += (values := [chance(time) for time in times])
        dips += [
            (values[at], chance, times[at - 1], times[at + 1])
            for at in range(1, len(times) - 1)
            if values[at - 1] > values[at] < values[at + 1]
        ]
    lows += [_bottom(*dip[1:]) for dip in sorted(dips, key=lambda dip: dip[0])[:6]]
    return {
        "availability": uptime / edges[-1],
        "unavailability": 1 - uptime / edges[-1],
        "downtime": edges[-1] - uptime,
        "min_availability": min(lows),
        "final_availability": values[-1],
    }


def _bottom(function, low, high):
    for _ in range(22):
        left, right = low + (high - low) * 0.49, low + (high - low) * 0.51
        low, high = (low, right) if function(left) < function(right) else (left, high)
    return function(low)


def switching_metrics(fields):
    chain, absorbing = Chain(fields), Chain(fields, absorbing=True)
    failing = [sum(chain.rates[a, b] for b in chain.down) * (a in chain.up) for a in range(chain.size)]
    stretches = itertools.pairwise(chain.edges)
    counts = [(len(dates(kind, fields["horizon"])), kind["duration"]) for kind in fields["maintenance"]]
    return over_time([chain], bool) | {
        "failures": chain.falls + sum(integral(chain.terms(a, failing), b - a) for a, b in stretches),
        "reliability": sum(absorbing.final[state] for state in chain.up),
        "undetected_probability": chain.final[chain.size - 1],
        "maintenances": sum(count for count, _ in counts),
        "maintenance_time": sum(count * duration for count, duration in counts),
    }


def misses(metrics, exact, horizon, floor):
    """The metrics that are off by more than 1e-6 of their size, or of a chance's complement.

    Chances below `floor` need only be so small, and a float near 1 has a rounding of its own.
    """
    wrong = {}
    for name, right in exact.items():
        scale = horizon if name == "downtime" else 1
        got, right = metrics[name] / scale, right / scale
        size = right if name in ("failures", "maintenances", "maintenance_time") else min(right, 1 - right)
        if abs(got - right) > (floor if size < floor else 1e-6 * size) + 3e-16 * right:
            wrong[name] = (got, float(right))
    return wrong
