"""Genes that act together, and what is known of their settings."""

import itertools
from collections.abc import Sequence

import numpy as np

from ramopt._search.polishing.lattice import Changes, Lattice
from ramopt._search.polishing.trials import Array

Setting = tuple[int, ...]

_MEASURED_AGAIN = 2
_YARDSTICKS = 4
_LARGEST_RATIO = 1e3
_MOST_EXCHANGES = 24
_LONGEST_LIST = 1000
_NEXT_TO_GOOD = 10
_ANYWHERE = 6


class Group:
    """`effects` says what each setting would change, were it to replace the `current` one."""

    def __init__(self, lattice: Lattice, positions: Sequence[int], code: Sequence[int], outputs: int) -> None:
        self.positions = positions
        self.current: Setting = tuple(code[at] for at in positions)
        self.effects: dict[Setting, Array] = {self.current: np.zeros(outputs)}
        self.ranking = [self.current]  # the most promising first
        self._genes = [lattice.genes[at] for at in positions]
        self._tried = {self.current}
        self._fresh = {self.current}  # tried since the other groups last moved
        self._explored: set[Setting] = set()
        self._yardstick: Setting | None = None  # the first to be measured again after a move

    def changes(self, setting: Setting) -> Changes:
        values = zip(self.positions, setting, self.current, strict=True)
        return {at: new for at, new, old in values if new != old}

    def settings(self) -> list[Setting]:
        return [self.current, *(setting for setting in self.effects if setting != self.current)]

    def note(self, setting: Setting, effect: Array | None) -> None:
        if setting == self._yardstick and effect is not None:
            self._rescale(effect)
        self._tried.add(setting)
        self._fresh.add(setting)
        if effect is not None and np.isfinite(effect).all():
            self.effects[setting] = effect
        else:
            self.effects.pop(setting, None)

    def move_to(self, setting: Setting) -> None:
        if setting != self.current:
            origin = self.effects[setting]
            self.effects = {other: effect - origin for other, effect in self.effects.items()}
        self.current, self._fresh = setting, {setting}
        others = [other for other in self.ranking if other != setting and other in self.effects]
        self._yardstick = max(others[:_YARDSTICKS], key=lambda each: abs(self.effects[each][0]), default=None)

    def _rescale(self, effect: Array) -> None:
        """In a product, as of stages in series, other groups' moves scale all these effects alike."""
        assert self._yardstick is not None
        with np.errstate(all="ignore"):
            ratios = effect / self.effects[self._yardstick]
        ratios = np.where((ratios > 1 / _LARGEST_RATIO) & (ratios < _LARGEST_RATIO), ratios, 1.0)
        self.effects = {setting: ratios * old for setting, old in self.effects.items()}
        self._yardstick = None

    def worth_trying(self, is_stuck: bool, rng: np.random.Generator) -> list[Setting]:
        """What lies round the most promising settings, and those again whose effects may be out of date."""
        wanted = [self._yardstick] if self._yardstick else []
        if self._genes[0].is_bare_list and (untried := self.untried(rng)):
            return wanted + untried
        unexplored = [
            each for each in dict.fromkeys([self.current, *self.ranking]) if each not in self._explored
        ]
        for setting in unexplored[: 1 + is_stuck]:
            self._explored.add(setting)
            wanted += [each for each in self._around(setting, rng) if each not in self._tried]
        wanted += self.ranking[: _MEASURED_AGAIN * (1 + is_stuck)]
        if is_stuck:
            wanted += self._around(self.current, rng)
        return [setting for setting in dict.fromkeys(wanted) if setting not in self._fresh]

    def untried(self, rng: np.random.Generator) -> list[Setting]:
        """Some more of a long list: mostly next to its promising values, but its order may say nothing."""
        size = self._genes[0].size
        if len(self._genes) > 1 or size > _LONGEST_LIST:
            return []
        left = np.array([value for value in rng.permutation(size) if (value,) not in self._tried], int)
        distances = np.abs(left[:, None] - np.array(self.ranking).T)
        remoteness = (distances * np.arange(1, len(self.ranking) + 1)).min(axis=1)
        chosen = [*left[np.argsort(remoteness, kind="stable")[:_NEXT_TO_GOOD]], *left[:_ANYWHERE]]
        return [(int(value),) for value in dict.fromkeys(chosen)]

    def _around(self, setting: Setting, rng: np.random.Generator) -> list[Setting]:
        """One gene moved, or one up and another down."""
        near = [gene.near(value) for gene, value in zip(self._genes, setting, strict=True)]
        moves = [{at: value} for at, values in enumerate(near) for value in values]
        exchanges = [
            {up: setting[up] + 1, down: setting[down] - 1}
            for up, down in itertools.permutations(range(len(setting)), 2)
            if setting[up] + 1 in near[up] and setting[down] - 1 in near[down]
        ]
        moves += [exchanges[at] for at in rng.permutation(len(exchanges))[:_MOST_EXCHANGES]]
        return [tuple(move.get(at, value) for at, value in enumerate(setting)) for move in moves]
