"""Children from parents, with operators that suit each kind of variable."""

import contextlib
import random
import threading
from collections.abc import Iterator, Sequence

import numpy as np
from deap import tools

import ramopt
from ramopt import Candidate, Evaluation

_DIFFERENTIAL_SHARE = 0.5
_MUTATED_SHARE = 0.3
_TRIES_FOR_NOVELTY = 12
_GLOBAL_RANDOM = threading.Lock()


class Breeder:
    def __init__(self, search: ramopt.Search, space: ramopt.Space) -> None:
        self._search, self._space, self._rng = search, space, search.rng
        self._is_number = np.zeros(space.width, bool)
        for path, variable in search.problem.variables.items():
            self._is_number[space.columns[path]] = isinstance(variable, ramopt.Real | ramopt.Integer)

    def children(self, population: Sequence[Evaluation], count: int) -> list[Candidate]:
        """`population` is in order of fitness. No child is a repeat, if that can be helped."""
        genes = np.array([self._space.encode(parent.solution) for parent in population])
        children: list[Candidate] = []
        with _seeded_global_random(self._rng):
            for _ in range(count):
                child = self._space.decode(self._cross(genes))
                mutate = self._rng.random() < _MUTATED_SHARE
                for _ in range(_TRIES_FOR_NOVELTY):
                    if not (mutate or child in children or self._search.has_evaluated(child)):
                        break
                    child, mutate = self._space.neighbour(child, self._rng), False
                children.append(child)
        return children

    def _cross(self, genes: np.ndarray) -> np.ndarray:
        rng, numbers = self._rng, self._is_number
        mother, father = genes[rng.integers(len(genes), size=(2, 2)).min(axis=1)]  # tournaments of two
        child = np.array(tools.cxUniform(mother.tolist(), father.tolist(), 0.5)[0])
        if numbers.any() and rng.random() < _DIFFERENTIAL_SHARE:
            # A difference of two members points along the valley or the limit that they lie in.
            one, other = genes[rng.choice(len(genes), 2, replace=len(genes) < 2)]
            leader = genes[rng.integers(max(len(genes) // 5, 1))]
            child[numbers] = (mother + rng.uniform(0.4, 1) * (leader - mother + one - other))[numbers]
        elif numbers.any():
            blend = tools.cxBlend(mother[numbers].tolist(), father[numbers].tolist(), 0.5)[0]
            child[numbers] = np.where(rng.random(len(blend)) < 0.5, blend, child[numbers])
        # The jitter only breaks ties, where a subset must be cut to size or a choice picked.
        return np.where(numbers, child, 1e-6 + (1 - 2e-6) * child + rng.uniform(-1e-6, 1e-6, len(child)))


@contextlib.contextmanager
def _seeded_global_random(rng: np.random.Generator) -> Iterator[None]:
    """DEAP's operators draw from the `random` module, whose state is put back afterwards."""
    with _GLOBAL_RANDOM:
        state = random.getstate()
        random.seed(int(rng.integers(2**63)))
        try:
            yield
        finally:
            random.setstate(state)
