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
        parents, failures = [np.zeros(1, np.int32)], [np.zeros(1, np.int32)]
        size = 1
        # A mode is open while more copies may fail in it, and its room is how many.
        open_modes, room = np.zeros(1, np.int32), np.array([max_failed], np.int32)
        for count in counts:
            child_counts = np.minimum(room, count)
            first_children = child_counts.cumsum() - child_counts
            open_parent = np.repeat(np.arange(len(room)), child_counts)
            failed = (np.arange(1, len(open_parent) + 1) - first_children[open_parent]).astype(np.int32)
            parents.append(open_modes[open_parent])
            failures.append(failed)
            room_left = room[open_parent] - failed
            open_children = size + np.flatnonzero(room_left).astype(np.int32)
            open_modes = np.concatenate([open_modes, open_children])
            room = np.concatenate([room, room_left[room_left > 0]])
            self.blocks.append(slice(size, size + len(failed)))
            size += len(failed)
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
        modes_by_component = np.split(modes[order], ends)
        failed_by_component = np.split(self.failed[ancestors][order], ends)
        return list(zip(modes_by_component, failed_by_component, strict=True))

    def after_repair(self, modes: NDArray[np.int32], component: int) -> NDArray[np.int32]:
        """Where each of these modes, which all have the component down, leads when one copy is repaired."""
        repaired = np.where(self.failed[modes] == 1, self.parent[modes], modes - 1)
        if (later := self.component[modes] != component).any():
            modes = modes[later]
            parents = self.after_repair(self.parent[modes], component)
            keys = self.component[modes].astype(np.int64) * self.size + parents
            first_child = np.searchsorted(self._keys, keys)
            repaired[later] = first_child + self.failed[modes] - 1
        return repaired

    @functools.cached_property
    def _keys(self) -> NDArray[np.int64]:
        """Modes are numbered in the order of these."""
        return self.component.astype(np.int64) * self.size + self.parent

    def failures(self, mode: int) -> dict[int, int]:
        """The components that are down in a mode, in order, and how many copies of each."""
        latest_first = []
        while mode:
            latest_first.append((int(self.component[mode]), int(self.failed[mode])))
            mode = int(self.parent[mode])
        return dict(reversed(latest_first))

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


def depth_within(counts: Sequence[int], most_modes: int) -> int:
    """The most copies that may be down if there are to be no more modes than this."""
    sizes = itertools.takewhile(lambda size: size <= most_modes, count_modes(counts, sum(counts)))
    return len(list(sizes)) - 1
