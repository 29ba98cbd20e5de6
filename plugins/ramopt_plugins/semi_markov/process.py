"""The diagram and its maintenance, by numbers."""

import functools
import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from ramopt import InputError, Law
from ramopt.numerics import SAME_TIME
from ramopt_plugins.semi_markov.diagram import Maintenance, Transition, by_age, law_of
from ramopt_plugins.semi_markov.landscape import Landscape
from ramopt_plugins.semi_markov.polynomials import Array

Policy = Sequence[int]  # the slots at whose ends a maintenance finishes, rising
Numbers = NDArray[np.intp]

_SMALL_RISE = 1e-6


@attrs.frozen(cache_hash=True)
class Stay:
    """The laws that compete in a state, whatever they lead to. States that have the same share the work."""

    exits: tuple[Transition, ...]
    deadline: float  # the time at which the exit `on_time` is certain, if no other came first
    on_time: int
    edges: tuple[float, ...]  # the times at which a law starts, ends or bends

    @functools.cached_property
    def ages(self) -> bool:
        return any(way.ages for way in self.exits)


@attrs.frozen(eq=False)
class Process:
    """The outcomes of an entry are numbered state by state: each exit, and then staying."""

    horizon: float
    initial: int
    is_up: NDArray[np.bool_]
    is_restored: NDArray[np.bool_]
    exits: Sequence[Sequence[tuple[int, Transition]]]  # by state: each target and its transition
    parameters: Mapping[str, float]
    maintenance: Maintenance
    ages_until: float | None = None  # where the laws are known only up to an earlier horizon

    @property
    def slots(self) -> int:
        """How many slots there are. The last one ends at the horizon, and may be cut short."""
        return max(math.ceil(self.horizon / self.maintenance.slot * (1 - SAME_TIME)), 1)

    @property
    def slot(self) -> float:
        return min(self.maintenance.slot, self.horizon)

    @property
    def stop(self) -> float:
        """The time down that each maintenance causes."""
        return self.maintenance.duration if self.maintenance.stops else 0.0

    @functools.cached_property
    def ages(self) -> bool:
        return any(stay.ages for stay in self.stays)

    @functools.cached_property
    def stay_of(self) -> list[Stay]:
        return [self._stay([way for _, way in ways]) for ways in self.exits]

    @functools.cached_property
    def edges(self) -> Array:
        """The lags at which some stay is not smooth."""
        lags = np.unique([lag for stay in self.stays for lag in (*stay.edges, stay.deadline)])
        return lags[(lags > 0) & (lags < self.horizon)]

    @functools.cached_property
    def stays(self) -> dict[Stay, tuple[Numbers, Numbers]]:
        """Each kind of stay with the states that have it, and their outcomes by state."""
        members = defaultdict(list)
        for state, stay in enumerate(self.stay_of):
            members[stay].append(state)
        return {
            stay: (np.array(states), self.staying_outcomes[states, None] + np.arange(-len(stay.exits), 1))
            for stay, states in members.items()
        }

    @functools.cached_property
    def outcome_states(self) -> Numbers:
        return np.repeat(np.arange(len(self.exits)), [len(ways) + 1 for ways in self.exits])

    @functools.cached_property
    def staying_outcomes(self) -> Numbers:
        return np.flatnonzero(np.diff(self.outcome_states, append=-1))

    @functools.cached_property
    def exit_outcomes(self) -> Numbers:
        return np.flatnonzero(np.diff(self.outcome_states, append=-1) == 0)

    @functools.cached_property
    def targets(self) -> Numbers:
        return np.array([target for ways in self.exits for target, _ in ways], np.intp)

    @functools.cached_property
    def arrivals(self) -> Array:
        """By state and exit, 1 where the exit leads there."""
        matrix: Array = (np.arange(len(self.exits))[:, None] == self.targets).astype(float)
        return matrix

    @functools.cached_property
    def failure_outcomes(self) -> Numbers:
        exits = self.exit_outcomes
        return exits[self.is_up[self.outcome_states[exits]] & ~self.is_up[self.targets]]

    @functools.cached_property
    def oldest(self) -> float:
        """No policy passes the horizon, but a table over ages is smoother where the laws go on beyond it."""
        if self.ages_until is not None:
            return self.ages_until
        beyond = np.linspace(self.horizon, 1.5 * self.horizon, 1001)
        ways = (way for stay in self.stays for way in stay.exits if way.expressions)
        is_valid = not any(list(way.invalid_values(beyond, self.parameters)) for way in ways)
        return 1.25 * self.horizon if is_valid and self.maintenance.rejuvenation else self.horizon

    @functools.cached_property
    def landscape(self) -> Landscape:
        if not self.ages:
            return Landscape(*np.empty((3, 0)))
        formulas = {
            way.expressions[name] for stay in self.stays for way in stay.exits for name in by_age(way)
        }
        return Landscape.of(formulas, self.parameters, self.oldest)

    def probed_ages(self, count: int) -> Array:
        """Evenly spread, on both sides of each kink, and wherever a parameter changes fast."""
        sides = np.outer(self.landscape.kinks, [1 - 1e-9, 1 + 1e-9]).ravel()
        beyond = np.geomspace(self.oldest, max(self.horizon, self.oldest), 10)
        pieces = (self.landscape.starts + self.landscape.ends) / 2
        return np.unique(np.concatenate([np.linspace(0, self.oldest, count), sides, pieces, beyond]))

    def law(self, transition: Transition, ages: Any) -> Law:
        """The law for a state that is entered at these ages."""
        ageing = by_age(transition)
        ages = np.clip(ages, 0, self.oldest) if ageing else ages
        values = transition.law_at(ages, self.parameters)
        is_doubtful = any(not 0 < values[name].min() <= values[name].max() < math.inf for name in ageing)
        if is_doubtful and (invalid := list(transition.invalid_values(ages, self.parameters))):
            raise InputError(*(finding.message for finding in invalid))
        return law_of(transition, values)

    def hazards(self, transition: Transition, ages: Array, lags: Array) -> tuple[Any, Any]:
        """The hazard and the cumulative hazard, some time after an entry at some age. A deadline has none."""
        law, start = self.law(transition, ages), ages if transition.clock == "age" else np.zeros(1)
        if law.certain_value() is not None:
            return 0 * lags, 0 * lags
        (first_rate, before), (rate, cumulative) = law.hazards(start), law.hazards(start + lags)
        if not np.any(before):
            return rate, cumulative
        # The law is conditioned on having lasted until the start. A small difference would lose its digits.
        rise = cumulative - before
        return rate, np.where(rise < _SMALL_RISE * before, (first_rate + rate) / 2 * lags, rise)

    def starting_ages(self, policy: Policy) -> list[float]:
        """The virtual age at the start of each stretch between maintenances (Kijima's second model)."""
        ages, slot, kept = [0.0], self.slot, self.maintenance.rejuvenation
        for before, finish in zip((0, *policy), policy, strict=False):
            ages.append(kept * (ages[-1] + (finish - before) * slot))
        return ages

    def _stay(self, ways: Sequence[Transition]) -> Stay:
        laws = [law_of(way, way.law_at(0.0, self.parameters)) for way in ways]
        certain = [law.certain_value() or math.inf for law in laws] or [math.inf]
        return Stay(
            exits=tuple(attrs.evolve(way, source="", target="") for way in ways),
            deadline=float(min(certain)),
            on_time=int(np.argmin(certain)),
            edges=tuple(float(edge) for law in laws for edge in law.edges()),
        )
