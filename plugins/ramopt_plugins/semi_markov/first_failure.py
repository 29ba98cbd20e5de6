"""The mean time to the first failure, under the planned maintenances and none after them.

Beyond the horizon, parameters that depend on the age at entry keep their values there.
"""

import itertools
import math

import attrs
import numpy as np
from numpy.typing import NDArray

from ramopt import InputError, StateSpace
from ramopt_plugins.semi_markov.curves import FINAL_UP, UPTIME
from ramopt_plugins.semi_markov.march import March, Precision
from ramopt_plugins.semi_markov.polynomials import Array
from ramopt_plugins.semi_markov.process import Policy, Process
from ramopt_plugins.semi_markov.stays import Stays

_NEVER = 1e25  # in horizons
_FOLLOWED = 1e8  # in mean times to failure, which leaves nothing of a long tail
_ROUNDING_PER_STAY = 1e-15
_TOO_HEAVY = "a law's tail is too long for it to be found within the tolerance."


def mean_time_to_failure(process: Process, tolerance: float, policy: Policy) -> float:
    if not process.is_up[process.initial]:
        return 0.0
    exits = [ways if is_up else [] for ways, is_up in zip(process.exits, process.is_up, strict=True)]
    absorbing = attrs.evolve(
        process, exits=exits, is_restored=process.is_restored & process.is_up, ages_until=process.horizon
    )
    unlimited = attrs.evolve(absorbing, horizon=_NEVER * process.horizon)
    rates, mean_stays, has_heavy_tail = _jump_chain(unlimited, tolerance)
    starts = range(len(exits)) if absorbing.ages or policy else [process.initial]
    passages = {state: _first_passage(rates, process.is_up, state) for state in starts}
    when_old = list(passages.values())
    restarts_afresh = not absorbing.ages and (not policy or absorbing.is_restored[process.is_up].all())
    if passages[process.initial] == math.inf and not absorbing.ages:
        return math.inf
    if restarts_afresh and not policy:
        return passages[process.initial]
    if has_heavy_tail and not restarts_afresh:
        raise InputError(_TOO_HEAVY)
    longest = max(process.horizon, *(passage for passage in when_old if passage < math.inf))
    endless = absorbing if restarts_afresh else attrs.evolve(absorbing, horizon=_FOLLOWED * longest)
    precision = Precision(tolerance / 4, 1e-3 if math.inf not in when_old else 1e-15)
    uptime, error, surviving, time_in_states = _follow(endless, precision, policy, not restarts_afresh)
    if restarts_afresh:
        uptime += surviving * passages[process.initial]
    elif surviving * endless.horizon > (tolerance if math.inf in when_old else 0.5) * uptime:
        # What has stopped failing by now never will.
        return math.inf
    else:
        error += abs(surviving) * endless.horizon
    if error + uptime * _ROUNDING_PER_STAY * (time_in_states / mean_stays).sum() > tolerance * uptime:
        raise InputError("it lies too many changes of state away to be found within the tolerance.")
    return uptime


def _jump_chain(process: Process, tolerance: float) -> tuple[Array, Array, bool]:
    """The rates of a Markov chain with the oldest system's chances and mean stays, and those stays.

    Last comes whether a finite mean owes something to stays too long for any march to follow.
    """
    stays, size = Stays(process, tolerance / 100, 1e-15), len(process.is_up)
    age = np.full((1, 1), process.oldest)
    weighed, rates, mean_stays = stays.weigh(age), np.zeros((size, size)), np.full(size, math.inf)
    has_heavy_tail = False
    for state, stay in enumerate(process.stay_of):
        chances = weighed[stay].pending[: len(stay.exits), 0, 0, 0]
        if chances.sum() > 0.5:
            within = stays.mean(stay, age)
            outlasting, beyond = stays.tail(stay, age, within)
            if beyond < math.inf and outlasting > tolerance:
                raise InputError(_TOO_HEAVY)
            mean_stays[state] = within + beyond
            has_heavy_tail |= tolerance * within < beyond < math.inf
            targets = [target for target, _ in process.exits[state]]
            np.add.at(rates[state], targets, chances / mean_stays[state])
    return rates, mean_stays, has_heavy_tail


def _first_passage(rates: Array, is_up: NDArray[np.bool_], start: int) -> float:
    sources, targets = np.nonzero(rates)
    chain = StateSpace.from_transitions(
        sources,
        targets,
        rates[sources, targets],
        states=[{"state": n} for n in range(len(rates))],
        initial=start,
    )
    return chain.mean_first_passage(~is_up)


def _follow(
    process: Process, precision: Precision, policy: Policy, to_the_end: bool
) -> tuple[float, float, float, Array]:
    """The time up and its error, the chance of still being up, and the time in each state."""
    march = March(process, precision, 1)
    restarted: Array = np.ones(2)
    ends = [*(slot * process.slot for slot in policy), *([process.horizon] if to_the_end else [])]
    uptime, error, time_in_states = 0.0, 0.0, np.zeros(len(process.is_up))
    for (begin, end), age in zip(itertools.pairwise([0, *ends]), process.starting_ages(policy), strict=False):
        curves = march.stretch(np.array([age]), np.array([end - begin]), restarted)
        values, errors = curves.summary(end - begin, 0.0)
        uptime += values[UPTIME]
        error += errors[UPTIME] if curves.is_resolved else math.inf
        time_in_states += curves.states[0, 0, :, :, 0] @ np.diff(curves.edges)
        restarted = curves.states_at(end - begin) @ process.is_restored
        march.maintain(end - begin)
    return float(uptime), float(error), float(values[FINAL_UP]), time_in_states
