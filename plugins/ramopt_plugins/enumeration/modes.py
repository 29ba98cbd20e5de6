"""The modes with at most so many copies down, generated directly."""

import functools
import itertools
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]


class Modes:
    """A tree: each mode is its `parent` with `failed` copies of one later `component` down as well.

    Mode 0 has everything up. The modes that add the same component form one of the `blocks`.
    """

    def __init__(self, counts: Sequence[int], max_failed: int) -> None:
        self.counts, self.blocks = counts, []
        parents, failures, size = [np.zeros(1, np.int32)], [np.zeros(1, np.int32)], 1
        open_modes, room = np.zeros(1, np.int32), np.array([max_failed], np.int32)
        for count in counts:
            children = np.minimum(room, count)
            among_open = np.repeat(np.arange(len(room)), children)
            failed = (np.arange(1, len(among_open) + 1) - (children.cumsum() - children)[among_open]).astype(
                np.int32
            )
            parents.append(open_modes[among_open])
            failures.append(failed)
            left = room[among_open] - failed
            open_modes = np.concatenate([open_modes, size + np.flatnonzero(left).astype(np.int32)])
            room = np.concatenate([room, left[left > 0]])
            self.blocks.append(slice(size, size := size + len(failed)))
        self.size = size
        self.parent, self.failed = np.concatenate(parents), np.concatenate(failures)
        numbers = np.arange(-1, len(counts), dtype=np.int16 if len(counts) < 2**15 else np.int32)
        self.component: NDArray[np.integer] = np.repeat(numbers, [len(block) for block in failures])

    @functools.cached_property
    def down(self) -> list[tuple[NDArray[np.int32], NDArray[np.int32]]]:
        """For each component, the modes in which it is down, and how many of its copies are."""
        if not self.counts:
            return []
        modes = ancestors = np.arange(1, self.size, dtype=np.int32)
        generations = [(modes, ancestors)]
        while len(ancestors):
            ancestors = self.parent[ancestors]
            modes, ancestors = modes[ancestors > 0], ancestors[ancestors > 0]
            generations.append((modes, ancestors))
        modes, ancestors = (np.concatenate(column) for column in zip(*generations, strict=True))
        del generations
        components = self.component[ancestors]
        order = np.argsort(components, kind="stable")
        ends = np.bincount(components, minlength=len(self.counts)).cumsum()[:-1]
        return list(
            zip(np.split(modes[order], ends), np.split(self.failed[ancestors][order], ends), strict=True)
        )

    def after_repair(self, modes: NDArray[np.int32], component: int) -> NDArray[np.int32]:
        """Where each of these modes, which all have the component down, leads when one copy is repaired."""
        repaired = np.where(self.failed[modes] == 1, self.parent[modes], modes - 1)
        if (later := self.component[modes] != component).any():
            modes = modes[later]
            parents = self.after_repair(self.parent[modes], component)
            first_child = np.searchsorted(
                self._keys, self.component[modes].astype(np.int64) * self.size + parents
            )
            repaired[later] = first_child + self.failed[modes] - 1
        return repaired

    @functools.cached_property
    def _keys(self) -> NDArray[np.int64]:
        """Modes are numbered in the order of these."""
        return self.component.astype(np.int64) * self.size + self.parent

    def failures(self, mode: int) -> dict[int, int]:
        """The components that are down in a mode, in order, and how many copies of each."""
        found = []
        while mode:
            found.append((int(self.component[mode]), int(self.failed[mode])))
            mode = int(self.parent[mode])
        return dict(reversed(found))

    def describe(self, mode: int, names: Sequence[str]) -> str:
        return describe(self.failures(mode), names, self.counts)


def describe(failures: Mapping[int, int], names: Sequence[str], counts: Sequence[int]) -> str:
    parts = [
        names[index] if counts[index] == 1 else f"{failed} of {names[index]}"
        for index, failed in failures.items()
    ]
    return ", ".join(parts) or "nothing"


@functools.lru_cache(maxsize=2)
def modes_of(counts: tuple[int, ...], max_failed: int) -> Modes:
    return Modes(counts, max_failed)


def count_modes(counts: Sequence[int], max_failed: int) -> Iterator[int]:
    """How many modes there are with at most 0, 1, 2 ... copies down, without building any."""
    # With f = Π (1 − x^(count + 1)) / (1 − x), n · fₙ = Σ gₖ · fₙ₋ₖ, where g is x f′ / f.
    periods = [(count + 1, len(list(same))) for count, same in itertools.groupby(sorted(counts))]
    exactly, total = [1], 1
    strided = [[0] * min(period, max_failed + 1) for period, _ in periods]
    yield total
    for failed in range(1, max_failed + 1):
        weighted = len(counts) * total
        for (period, components), sums in zip(periods, strided, strict=True):
            if failed >= period:
                sums[failed % period] += exactly[failed - period]
                weighted -= components * period * sums[failed % period]
        exactly.append(weighted // failed)
        total += exactly[-1]
        yield total
