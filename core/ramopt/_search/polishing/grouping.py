"""Which genes act together, such as the kinds of unit in one stage.

A gene belongs with others if moving them changes its own effect. Halving the suspects finds them in few
evaluations, as in the recursive differential grouping of Sun, Kirley and Halgamuge.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ramopt._interfaces.evaluation import Evaluation
from ramopt._search.polishing.lattice import FEW_VALUES, Changes, Lattice
from ramopt._search.polishing.trials import Array, Trials

_LARGEST_GROUP = 8
_STRONG = 0.35  # the share by which an effect must change
_ROUNDING = 1e-13


def by_variable(lattice: Lattice) -> list[tuple[int, ...]]:
    """What is known without a trial: a small subset's items belong together."""
    groups: list[tuple[int, ...]] = []
    for positions in lattice.positions.values():
        groups += [tuple(positions)] if len(positions) <= FEW_VALUES else [(at,) for at in positions]
    return groups


class Grouper:
    def __init__(self, trials: Trials, lattice: Lattice, centre: Evaluation, matters: Any) -> None:
        """`matters` picks the outputs to watch."""
        self._trials, self._lattice, self._centre, self._matters = trials, lattice, centre, matters
        self._code = lattice.encode(centre.solution)
        self._here = trials.outputs(centre)[matters]

    def groups(self) -> list[tuple[int, ...]]:
        apart: list[tuple[int, ...]] = []
        groups: list[tuple[int, ...]] = []
        probes: list[Changes] = []
        for genes in by_variable(self._lattice):
            if (probe := self._probe(genes)) is None:
                apart.append(genes)
                continue
            with_room = [at for at, group in enumerate(groups) if len(group) + len(genes) <= _LARGEST_GROUP]
            # Variables that belong together are mostly declared together.
            partner = self._partner(probe, with_room[-1:], probes)
            if partner is None:
                partner = self._partner(probe, with_room[:-1], probes)
            if partner is None:
                groups.append(genes)
                probes.append(probe)
            else:
                groups[partner] += genes
        return sorted(apart + groups)

    def _probe(self, genes: Sequence[int]) -> Changes | None:
        """A move that the model accepts. A long list of choices is a group by itself."""
        at = genes[0]
        gene = self._lattice.genes[at]
        if len(genes) > 1 or (not gene.is_ordered and gene.size > FEW_VALUES):
            return None
        moves = ({at: value} for value in gene.near(self._code[at])[:2])
        return next((move for move in moves if np.isfinite(self._outputs([move])).all()), None)

    def _partner(self, probe: Changes, suspects: Sequence[int], probes: Sequence[Changes]) -> int | None:
        if not suspects:
            return None
        others = {at: value for suspect in suspects for at, value in probes[suspect].items()}
        alone, without, together = self._outputs([probe, others, {**others, **probe}])
        effect, effect_there = alone - self._here, together - without
        allowed = _STRONG * np.maximum(abs(effect), abs(effect_there)) + _ROUNDING * abs(self._here)
        if (abs(effect_there - effect) <= allowed).all():
            return None
        if len(suspects) == 1:
            return suspects[0]
        half = len(suspects) // 2
        partner = self._partner(probe, suspects[half:], probes)
        return self._partner(probe, suspects[:half], probes) if partner is None else partner

    def _outputs(self, moves: Sequence[Changes]) -> Array:
        moved = [self._lattice.changed(self._centre.solution, move) for move in moves]
        return np.asarray(self._trials.outputs_of(moved)[:, self._matters])
