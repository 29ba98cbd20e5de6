"""The model `safety-function`."""

import functools
import math
import warnings
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import attrs
import numpy as np

import ramopt
from ramopt import Decision, Duration, Finding, InputError, Metric, field
from ramopt.numerics import DownSpells
from ramopt_plugins.switching.calendar import Array
from ramopt_plugins.switching.safety import histories, report, series
from ramopt_plugins.switching.safety.chain import GroupChain
from ramopt_plugins.switching.safety.course import Course, course_of
from ramopt_plugins.switching.safety.drawing import drawing_of
from ramopt_plugins.switching.safety.group import VotingGroup, count_states, doubts_about
from ramopt_plugins.switching.safety.schedule import MOST_TESTS, Schedule, count_tests, period_of

_USUAL_ERROR = 1e-8
_MOST_STATES_IN_ALL = 1_000_000


@attrs.frozen(kw_only=True)
class SafetyFunction(ramopt.StateSpaceModel):
    """A low-demand safety function: voting groups of proof-tested channels, all of which must work."""

    groups: Sequence[VotingGroup] | Mapping[str, VotingGroup] = field(
        "The groups in series, such as sensors, logic and valves: by name, or as rows."
    )
    horizon: Duration | None = field("The mission time, from new. Default: the long run.", default=None)

    def validate(self) -> Iterator[Finding]:
        if not self.groups:
            yield Finding("groups", "there are none. Give at least one, such as [model.groups.sensors].")
        for name, count in Counter(name for name, _ in self._listed).items():
            if count > 1:
                yield Finding("groups", f'{count} groups are named "{name}". Give each its own name.')
        for name, group in self._listed:
            if "." in name or not name:
                yield Finding("groups", f'a name cannot be empty or hold a dot, as "{name}" does. Rename it.')
            if group.name and group.name != name:
                yield Finding(f"groups.{name}.name", f'the group is already named "{name}". Remove this key.')
            if group.test_coverage < 1 and not (group.overhaul_interval or self.horizon):
                yield Finding(
                    f"groups.{name}.test_coverage",
                    "what the proof tests miss would stay for ever. Give the group an overhaul_interval, "
                    "or the model a horizon as its mission time.",
                )
        yield from self._too_many_tests(self.horizon)

    def input_warnings(self) -> Iterator[Finding]:
        for name, group in self._listed:
            yield from (finding.under(f"groups.{name}") for finding in doubts_about(group))

    def metrics(self) -> dict[str, Metric]:
        return report.metrics([name for name, _ in self._listed])

    def evaluate(self, decision: Decision) -> dict[str, float]:
        pfd = self._means.pfd
        return {
            "pfd": pfd,
            "risk_reduction": 1 / pfd if pfd else math.inf,
            "sil": report.sil_of(pfd + self._error),
            "availability": 1 - pfd,
            "unavailability": pfd,
        } | {f"{name}.pfd": pfd for name, pfd in zip(self._courses, self._means.of_groups, strict=True)}

    def result_warnings(self, decision: Decision, metrics: Mapping[str, float]) -> Iterator[str]:
        pfd, error = self._means.pfd, self._error
        if error > report.TOLERANCE * pfd:
            yield (
                f"The groups' tests take so long to repeat their pattern that pfd may be off by "
                f"{error / pfd:.0e} of its size. Give a horizon, or round the intervals."
            )
        if (higher := report.sil_of(pfd - error)) != report.sil_of(pfd + error):
            yield f"pfd is on the limit of SIL {higher}, to within its error, so sil is the level below."

    def tables(self, decision: Decision) -> dict[str, ramopt.Table]:
        total = sum(self._means.of_groups)
        groups = [
            {
                "group": name,
                "voting": f"{group.need}oo{group.channels}",
                "pfd": pfd,
                "share": pfd / (total or 1),
            }
            for (name, group), pfd in zip(self._listed, self._means.of_groups, strict=True)
        ]
        return {"groups": groups, "curve": report.curve(self._courses, self.horizon)}

    def figures(
        self, decision: Decision, tables: Mapping[str, ramopt.Table], measure: Any
    ) -> Iterator[ramopt.Figure]:
        return report.figures(tables, self._means.pfd)

    def drawings(self, decision: Decision) -> Iterator[ramopt.Drawing]:
        yield drawing_of(self._listed)

    def state_space(self, decision: Decision) -> ramopt.StateSpace:
        """The chain between tests."""
        if (size := math.prod(count_states(group) for _, group in self._listed)) > _MOST_STATES_IN_ALL:
            message = f"together they have {size:,} states; the limit is {_MOST_STATES_IN_ALL:,}."
            raise InputError(Finding("groups", f"{message} Ask for the state space of fewer groups."))
        warnings.warn(
            "The state space is the chain between tests. It leaves them out, so what is computed from it "
            "is for a function that is never tested, and differs from the study's metrics.",
            stacklevel=2,
        )
        spaces = {name: GroupChain(group).state_space() for name, group in self._listed}
        whole = ramopt.StateSpace.kronecker_sum(spaces)
        is_up = np.all([whole.rewards[f"{name}.up"] for name in spaces], axis=0)
        return whole.with_rewards({**whole.rewards, "up": is_up})

    def simulate(self, decision: Decision, runs: int, rng: np.random.Generator) -> dict[str, Array]:
        groups = [group for _, group in self._listed]
        window = self.horizon or max(period_of(group, None) for group in groups)
        if self.horizon:
            spells = [histories.from_new(group, window, runs, rng) for group in groups]
        else:
            spells = histories.in_the_long_run(groups, window, runs, rng)
        pfd = _in_series(spells).metrics(0, window)["unavailability"]
        return {"pfd": pfd, "availability": 1 - pfd, "unavailability": pfd} | {
            f"{name}.pfd": of_group.metrics(0, window)["unavailability"]
            for (name, _), of_group in zip(self._listed, spells, strict=True)
        }

    def timeline(self, decision: Decision, horizon: float) -> ramopt.Timeline:
        if findings := list(self._too_many_tests(horizon)):
            raise InputError(findings[0])
        groups = [group for _, group in self._listed]
        courses = functools.cache(lambda: [course_of(group, horizon) for group in groups])
        tests = np.unique(np.concatenate([Schedule.of(group, horizon).starts(horizon) for group in groups]))
        return ramopt.Timeline(
            lambda times: series.any_failed(course.exactly(times) for course in courses()),
            # If none comes before the horizon, a later one must tell a diagram that this is no Markov chain.
            jumps=tests[1:].tolist() or [min(group.test_interval for group in groups)],
        )

    def simulate_timeline(
        self, decision: Decision, horizon: float, runs: int, rng: np.random.Generator
    ) -> DownSpells:
        return _in_series([histories.from_new(group, horizon, runs, rng) for _, group in self._listed])

    @property
    def _listed(self) -> list[tuple[str, VotingGroup]]:
        if isinstance(self.groups, Mapping):
            return list(self.groups.items())
        return [(group.name or str(index), group) for index, group in enumerate(self.groups)]

    def _too_many_tests(self, horizon: float | None) -> Iterator[Finding]:
        for name, group in self._listed:
            until = horizon or period_of(group, None)
            if (count := count_tests(group, until)) > MOST_TESTS:
                key = "partial_interval" if group.partial_interval else "test_interval"
                message = f"this makes {count:.6g} tests in a time of {until:g}; the limit is {MOST_TESTS:,}."
                mend = "Check its unit. A test as frequent as a diagnostic belongs in coverage."
                yield Finding(f"groups.{name}.{key}", f"{message} {mend}")

    @functools.cached_property
    def _courses(self) -> dict[str, Course]:
        return {name: course_of(group, self.horizon) for name, group in self._listed}

    @functools.cached_property
    def _means(self) -> series.Means:
        courses = list(self._courses.values())
        return series.over(courses, self.horizon) if self.horizon else series.in_the_long_run(courses)

    @property
    def _error(self) -> float:
        return self._means.error + _USUAL_ERROR * self._means.pfd


def _in_series(spells: Sequence[DownSpells]) -> DownSpells:
    return DownSpells.combine(spells, lambda down: np.any(down, axis=0))
