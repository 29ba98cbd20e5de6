"""Random histories of a state space, many side by side."""

import math
from collections.abc import Iterator

import attrs
import numpy as np
from numpy.typing import NDArray

from ramopt._errors import InputError
from ramopt._markov.space import StateSpace
from ramopt.numerics import DownSpells

Array = NDArray[np.float64]
Numbers = NDArray[np.intp]

_LONG_RUN_JUMPS = 500  # expected in each run
_MOST_JUMPS_TO_FAILURE = 5000  # likewise
_MOST_JUMPS = 200_000  # in any run
_MOST_SPELLS = 10_000_000


@attrs.frozen(eq=False)
class Stays:
    """One more stay of each run that is not over. `following` is the next state, or this one at the end."""

    run: Numbers
    state: Numbers
    following: Numbers
    began: Array
    ended: Array


class Simulation:
    def __init__(self, space: StateSpace, runs: int, rng: np.random.Generator) -> None:
        from scipy import sparse

        self._space, self._runs, self._rng = space, runs, rng
        self._exit_rates = -space.generator.diagonal()
        moves = space.generator.maximum(0).tocsr(copy=True)  # it may share the indices
        moves.eliminate_zeros()
        scale = np.divide(1, self._exit_rates, out=np.zeros(len(space)), where=self._exit_rates > 0)
        self._jumps = (sparse.diags_array(scale) @ moves).tocsr()
        self._summed_chances = np.append(0, self._jumps.data.cumsum())

    def metrics(self, horizon: float | None) -> dict[str, Array]:
        """As in the computed metrics, a reward keeps its name against any other."""
        rewards, metrics = self._space.rewards, {}
        # From any other start, no run of finite length would have the long-run mean.
        long_run = self._space.long_run()
        length = _LONG_RUN_JUMPS / (float(long_run @ self._exit_rates) or 1.0)
        means, downtime, failures = self._watch(self._draw(long_run), length)
        if "up" in rewards:
            metrics["availability"], metrics["unavailability"] = 1 - downtime / length, downtime / length
            metrics["failure_frequency"] = failures / length
            if self._jumps_to_failure() <= _MOST_JUMPS_TO_FAILURE:
                metrics["mttf"] = self._times_to_failure()
        if horizon is not None:
            over_horizon, downtime, _ = self._watch(self._draw(self._space.initial), horizon)
            if "up" in rewards:
                metrics["reliability"] = (downtime == 0).astype(float)
            metrics |= {f"{name}.mean": values for name, values in over_horizon.items()}
        return metrics | means

    def down_spells(self, horizon: float) -> DownSpells:
        is_down, pieces, count = self._space.rewards["up"] == 0, [], 0
        starts, down_since = self._draw(self._space.initial), np.zeros(self._runs)
        for stays in self._follow(starts, horizon, self._exit_rates):
            was_down = is_down[stays.state]
            down_since[stays.run[~was_down]] = stays.ended[~was_down]
            is_over = was_down & (~is_down[stays.following] | (stays.ended >= horizon))
            pieces.append((stays.run[is_over], down_since[stays.run[is_over]], stays.ended[is_over]))
            if (count := count + int(is_over.sum())) > _MOST_SPELLS:
                raise InputError(f"the runs fail more than {_MOST_SPELLS:,} times. Shorten the horizon.")
        return DownSpells.from_pieces(self._runs, pieces)

    def _watch(self, starts: Numbers, length: float) -> tuple[dict[str, Array], Array, Array]:
        """Each run's mean rewards, time down and failures."""
        rewards = self._space.rewards
        is_down = rewards.get("up", np.ones(len(self._space))) == 0
        columns = np.column_stack([*rewards.values(), is_down])
        # Counted from the first state's values, so that a reward that never changes has no rounding.
        baselines = columns[starts]
        baselines[:, -1] = 0
        sums, failures = np.zeros(baselines.shape), np.zeros(self._runs)
        for stays in self._follow(starts, length, self._exit_rates):
            durations = stays.ended - stays.began
            sums[stays.run] += durations[:, None] * (columns[stays.state] - baselines[stays.run])
            failures[stays.run] += ~is_down[stays.state] & is_down[stays.following]
        means = (baselines + sums / length).T
        return dict(zip(rewards, means[:-1], strict=True)), sums[:, -1], failures

    def _jumps_to_failure(self) -> float:
        moves, space = self._jumps.tocoo(), self._space
        counting = StateSpace.from_transitions(
            moves.row, moves.col, moves.data, states=space.states, initial=space.initial
        )
        return counting.mean_first_passage(1 - space.rewards["up"])

    def _times_to_failure(self) -> Array:
        up, times = self._space.rewards["up"], np.zeros(self._runs)
        for stays in self._follow(self._draw(self._space.initial), math.inf, self._exit_rates * up):
            was_up = up[stays.state] > 0
            times[stays.run[was_up]] = stays.ended[was_up]
        return times

    def _draw(self, chances: Array) -> Numbers:
        return self._rng.choice(len(chances), self._runs, p=chances / chances.sum())

    def _follow(self, state: Numbers, end: float, exit_rates: Array) -> Iterator[Stays]:
        run, now, jumps = np.arange(self._runs), np.zeros(self._runs), 0
        while len(run):
            if (jumps := jumps + 1) > _MOST_JUMPS:
                raise InputError(
                    f"a run takes more than {_MOST_JUMPS:,} moves, which is too many to simulate. "
                    "Shorten the horizon, or merge the states that are left fastest."
                )
            with np.errstate(divide="ignore"):
                waits = self._rng.exponential(size=len(run)) / np.abs(exit_rates[state])
            later = np.minimum(now + waits, end)
            goes_on, following = later < end, state.copy()
            following[goes_on] = self._next_states(state[goes_on])
            yield Stays(run, state, following, now, later)
            run, state, now = run[goes_on], following[goes_on], later[goes_on]

    def _next_states(self, states: Numbers) -> Numbers:
        first, after = self._jumps.indptr[states], self._jumps.indptr[states + 1]
        drawn = self._summed_chances[first] + self._rng.random(len(states))
        places = np.minimum(self._summed_chances.searchsorted(drawn, "right"), after) - 1
        following: Numbers = self._jumps.indices[places]
        return following
