"""The entries so far, as masses at the nodes of the cells in which they came."""

import itertools
from collections.abc import Callable

import numpy as np

from ramopt_plugins.semi_markov.polynomials import FIT, NODES, TERMS, Array, basis

_FEWEST_TO_MERGE = 12


class History:
    """Times count from the start of the present stretch. A source of no width is an entry at one moment."""

    def __init__(self, problems: int, states: int) -> None:
        self.ends, self.widths = np.empty(0), np.empty(0)
        self.ages: Array = np.empty((0, problems, TERMS))  # by source, problem and node
        self.masses: Array = np.empty((2, problems, states, 0, TERMS))  # first by order of accuracy
        self._next_merge = _FEWEST_TO_MERGE

    def add(self, end: float, width: float, ages: Array, masses: Array) -> None:
        self.ends, self.widths = np.append(self.ends, end), np.append(self.widths, width)
        self.ages = np.concatenate([self.ages, ages[None]])
        self.masses = np.concatenate([self.masses, masses[..., None, :]], axis=3)

    def keep_problems(self, count: int) -> None:
        self.ages, self.masses = self.ages[:, :count], self.masses[:, :count]

    def merge(
        self,
        now: float,
        mesh: Array,
        last_edge: float,
        share: float,
        may_merge: Callable[[float, Array], bool],
    ) -> None:
        """Join sources that together are at most a `share` of any piece of the mesh still ahead of them.

        Those that have yet to pass the `last_edge` of any law stay apart. `may_merge` is asked with the
        lag and the nodes' ages of each join.
        """
        if len(self.ends) < self._next_merge:
            return
        finest_ahead = np.minimum.accumulate(np.append(np.diff(mesh), np.inf)[::-1])[::-1]
        allowed = share * finest_ahead[mesh.searchsorted(now - self.ends, "right") - 1]
        allowed[now - self.ends <= last_edge] = 0
        starts, firsts = self.ends - self.widths, [0]
        for source in range(1, len(self.ends)):
            if self.ends[source] - starts[firsts[-1]] > allowed[source]:
                firsts.append(source)
        kept = np.ones(len(self.ends), bool)
        for first, after in itertools.pairwise([*firsts, len(self.ends)]):
            if after - first > 1 and self._join(slice(first, after), now, may_merge):
                kept[first : after - 1] = False
        self.ends, self.widths, self.ages = self.ends[kept], self.widths[kept], self.ages[kept]
        self.masses = self.masses[..., kept, :]
        self._next_merge = max(_FEWEST_TO_MERGE, int(1.25 * kept.sum()) + 3)

    def _join(self, sources: slice, now: float, may_merge: Callable[[float, Array], bool]) -> bool:
        """Put all their mass into the last of them, so that every moment stays as it is."""
        last, end = sources.stop - 1, self.ends[sources.stop - 1]
        before_end = end - self.ends[sources, None] + self.widths[sources, None] * (1 - NODES)
        width = end - self.ends[sources.start] + self.widths[sources.start]
        age_at_end = self.ages[sources] + before_end[:, None]
        ages = age_at_end[-1, :, :1] - width * (1 - NODES)
        runs_on = np.allclose(age_at_end, age_at_end[-1], rtol=1e-9, atol=1e-9 * width)
        if not width or not may_merge(now - end, ages if runs_on else np.nan * ages):
            return False
        lagrange = basis(1 - before_end.ravel() / width) @ FIT.T
        masses = self.masses[..., sources, :]
        self.masses[..., last, :] = masses.reshape(*masses.shape[:3], -1) @ lagrange
        self.widths[last], self.ages[last] = width, np.maximum(ages, 0)
        return True
