"""A safety function computed and simulated channel by channel, with no code of the plugin's.

Each channel is a set of faults. Dates are exact fractions, and the groups share one joint chain.
"""

import itertools
from fractions import Fraction

import mpmath
import numpy as np

FINDS = {"partial": {"shallow"}, "proof": {"shallow", "deep"}}


def modes(group):
    hidden = group["dangerous_rate"] * (1 - group["coverage"])
    partial, full = group.get("partial_coverage", 0), group.get("test_coverage", 1)
    rates = {"shallow": hidden * partial, "deep": hidden * (full - partial), "missed": hidden * (1 - full)}
    listed = [(fault, rate, group["beta"]) for fault, rate in rates.items()]
    listed.append(("known", group["dangerous_rate"] * group["coverage"], group["beta_detected"]))
    return [mode for mode in listed if mode[1] > 0]


def struck(faults, fault):
    if "known" in faults or (fault == "known" and faults):
        return faults
    return faults | {fault}


def after_test(faults, kind):
    if kind == "overhaul":
        return frozenset()
    return frozenset({"known"}) if faults and faults <= FINDS[kind] else faults


def dates(group, end):
    """Of each test up to the end: its time, its kind and its channel."""
    interval, count = Fraction(group["test_interval"]), group["channels"]
    life, stroke = (
        Fraction(group.get("overhaul_interval", 2 * end)),
        Fraction(group.get("partial_interval", interval)),
    )
    for channel, lives in itertools.product(range(count), range(int(end / life) + 1)):
        new = lives * life
        yield from [(new, "overhaul", channel)] if lives else []
        proof = new + (interval * (channel + 1) / count - interval if group.get("staggered") else 0)
        while proof <= min(new + life, end):
            for step in range(-(-interval // stroke)):
                if new < (time := proof + step * stroke) < new + life and time <= end:
                    yield time, "partial" if step else "proof", channel
            proof += interval


def _changed(state, channel, faults):
    return (*state[:channel], faults, *state[channel + 1 :])


def _moves(group, state):
    for fault, rate, beta in modes(group):
        yield tuple(struck(faults, fault) for faults in state), rate * beta
        for channel, faults in enumerate(state):
            yield _changed(state, channel, struck(faults, fault)), rate * (1 - beta)
    for channel, faults in enumerate(state):
        if "known" in faults:
            yield _changed(state, channel, frozenset()), 1 / group["mttr"]


def _chain(group):
    hidden = [fault for fault, _, _ in modes(group) if fault != "known"]
    sets = [frozenset(some) for size in range(4) for some in itertools.combinations(hidden, size)]
    states = list(itertools.product([*sets, frozenset({"known"})], repeat=group["channels"]))
    rates = np.zeros((len(states), len(states)))
    for row, state in enumerate(states):
        for target, rate in _moves(group, state):
            rates[row, states.index(target)] += rate * (target != state)
    return states, rates


def _flow(rates, length, precise):
    """The chances after a time, and the time spent in each state, from one larger exponential."""
    from scipy.linalg import expm

    size = len(rates)
    block = np.block([[rates, np.eye(size)], [np.zeros((size, 2 * size))]])
    if precise:
        with mpmath.workdps(40):
            matrix = mpmath.matrix(block.tolist())
            for row in range(size):
                matrix[row, row] = -mpmath.fsum(rates[row].tolist())
            whole = np.array(mpmath.expm(matrix * length).tolist(), float)
    else:
        block[range(size), range(size)] = -rates.sum(axis=1)
        whole = expm(block * length)
    return whole[:size, :size], whole[:size, size:]


def exact_pfd(groups, end, start=0, precise=False):
    """The mean between two times, from new."""
    chains = [_chain(group) for group in groups]
    rates, is_up = np.zeros((1, 1)), np.ones(1)
    for group, (states, own) in zip(groups, chains, strict=True):
        rates = np.kron(rates, np.eye(len(own))) + np.kron(np.eye(len(rates)), own)
        is_up = np.kron(is_up, [sum(not faults for faults in state) >= group["need"] for state in states])
    tests = [(*date, number) for number, group in enumerate(groups) for date in dates(group, Fraction(end))]
    marks = [(Fraction(time), "", 0, 0) for time in (start, end)]
    chances, now, down, flows = np.eye(len(rates))[0], 0, 0.0, {}
    for time, kind, channel, number in sorted(tests + marks):
        if length := float(time - now):
            flows[length] = flows.get(length) or _flow(rates, length, precise)
            down += (now >= start) * (chances @ flows[length][1] @ (1 - is_up))
            chances, now = chances @ flows[length][0], time
        if kind:
            states = chains[number][0]
            targets = [states.index(_changed(s, channel, after_test(s[channel], kind))) for s in states]
            joint = chances.reshape([len(each) for each, _ in chains])
            moved = np.tensordot(joint, np.eye(len(states))[targets], (number, 0))
            chances = np.moveaxis(moved, -1, number).ravel()
    return down / (end - start)


def simulated_pfd(groups, end, runs, rng):
    """Each run's share of time failed, one event at a time."""
    tests = [(*date, number) for number, group in enumerate(groups) for date in dates(group, Fraction(end))]
    tests = sorted([(float(time), *rest) for time, *rest in tests] + [(float(end), "", 0, 0)])
    shares = []
    for _ in range(runs):
        states, now, down = [(frozenset(),) * group["channels"] for group in groups], 0.0, 0.0
        for time, kind, channel, number in tests:
            while now < time:
                wait, which, target = min(
                    (rng.expovariate(rate), index, target)
                    for index, group in enumerate(groups)
                    for target, rate in _moves(group, states[index])
                    if rate
                )
                is_failed = any(s.count(frozenset()) < g["need"] for g, s in zip(groups, states, strict=True))
                down += is_failed * min(wait, time - now)
                if (now := min(now + wait, time)) < time:
                    states[which] = target
            if kind:
                states[number] = _changed(states[number], channel, after_test(states[number][channel], kind))
        shares.append(down / end)
    return np.array(shares)
