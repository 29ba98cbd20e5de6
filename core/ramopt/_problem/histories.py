"""The random numbers of a noisy study, and the tally of the histories that are drawn with them."""

import enum
import math
import zlib
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import attrs
import numpy as np
from numpy.typing import NDArray

from ramopt._errors import broken
from ramopt._interfaces.metrics import Metric
from ramopt._interfaces.noisy import Noisy
from ramopt._interfaces.protocols import Simulates
from ramopt._interfaces.variables import Decision
from ramopt._problem.confidence import unseen_margin

GROUPS = 20  # of histories, which are left out in turn for an interval
FEWEST_TELLING_RUNS = 20
_BATCHES, _SMALLEST_BATCH, _LARGEST_BATCH = 8, 250, 2000

Spread = Callable[[Callable[[Sequence[Any]], Sequence[Any]], Sequence[Any]], Iterable[Any]]


class Stream(enum.IntEnum):
    """Choosing by some numbers flatters the choice, so each stage has its own."""

    SEARCH, CHOICE, REPORT = range(3)


@attrs.frozen(kw_only=True)
class Luck:
    """With `histories`, every model that can simulate is judged on that many."""

    seed: int
    time_unit: str
    histories: int | None = None
    stream: Stream = Stream.SEARCH
    left_out: int | None = None
    with_unseen: bool = False  # as if rare events were as frequent as the runs still allow
    spread: Spread | None = attrs.field(default=None, eq=False)

    def runs_of(self, model: object) -> int:
        """0 for a model that is computed."""
        if isinstance(model, Noisy):
            return self.histories or model.histories
        return (self.histories or 0) if isinstance(model, Simulates) else 0

    def tally(self, model: Any, decision: Decision, name: str) -> "Tally":
        runs = self.runs_of(model)
        even_size = math.ceil(runs / _BATCHES)
        size = min(max(even_size, _SMALLEST_BATCH), _LARGEST_BATCH)
        key = [self.seed, self.stream, zlib.crc32(name.encode())]
        batches = [(first, min(size, runs - first), [*key, first]) for first in range(0, runs, size)]
        with_notes = self.stream is Stream.REPORT and isinstance(model, Noisy)
        task = _Batches(model, decision, with_notes, self.time_unit)
        tallies = iter(self.spread(task, batches) if self.spread else (task([each])[0] for each in batches))
        total: Tally = next(tallies)
        for tally in tallies:
            total = total.plus(tally)
            total = attrs.evolve(total, notes=tuple(model.join_notes(total.notes)) if with_notes else ())
        return total


@attrs.frozen(eq=False)
class Tally:
    """`sums` are by group. A run is telling if it differs from its batch's commonest."""

    counts: NDArray[np.float64]
    sums: Mapping[str, NDArray[np.float64]]
    telling: Mapping[str, int]
    exact: Mapping[str, float]
    notes: tuple[Any, ...]

    @property
    def runs(self) -> int:
        return int(self.counts.sum())

    @property
    def rare(self) -> list[str]:
        return [name for name, count in self.telling.items() if count < FEWEST_TELLING_RUNS]

    def plus(self, other: "Tally") -> "Tally":
        return Tally(
            counts=self.counts + other.counts,
            sums={name: own + other.sums[name] for name, own in self.sums.items()},
            telling={name: own + other.telling[name] for name, own in self.telling.items()},
            exact=self.exact,
            notes=(*self.notes, *other.notes),
        )

    def means(self, luck: Luck, declared: Callable[[], Mapping[str, Metric]]) -> dict[str, float]:
        kept = np.arange(GROUPS) != luck.left_out
        means = {name: float(sums[kept].sum() / self.counts[kept].sum()) for name, sums in self.sums.items()}
        for name in self.rare if luck.with_unseen else ():
            kind = declared().get(name, Metric()).kind
            is_nearly_sure = kind == "probability" and means[name] > 0.5  # then its failing is the rare event
            margin = unseen_margin(kind, self.runs)
            means[name] += -margin if is_nearly_sure else margin
        return {**means, **self.exact}


@attrs.frozen(eq=False)
class _Batches:
    """The task of simulating batches, each given by its first run, its size and its seed."""

    model: Any
    decision: Decision
    with_notes: bool
    time_unit: str

    @property
    def releases_gil(self) -> bool:
        return isinstance(self.model, Noisy) and self.model.releases_gil

    def __call__(self, batches: Sequence[tuple[int, int, list[int]]]) -> list[Tally]:
        return [
            _tally(self.model, first, runs, *self._simulate(runs, np.random.default_rng(seed)))
            for first, runs, seed in batches
        ]

    def _simulate(self, runs: int, rng: np.random.Generator) -> tuple[Any, Any]:
        if not self.with_notes:
            return self.model.simulate(self.decision, runs, rng), None
        given, notes = self.model.simulate_with_notes(self.decision, runs, rng, self.time_unit)
        return given, notes


def telling_runs(values: NDArray[Any]) -> int:
    """How many differ from the commonest."""
    return int(len(values) - np.unique(values, return_counts=True)[1].max())


def _tally(model: Any, first: int, runs: int, given: Any, notes: Any) -> Tally:
    if not isinstance(given, Mapping) or any(np.shape(each) not in ((), (runs,)) for each in given.values()):
        raise broken(model, "must give, from simulate, a dict with a value for each run under each name")
    random = {name: np.asarray(values, float) for name, values in given.items() if np.ndim(values)}
    groups = (first + np.arange(runs)) % GROUPS
    return Tally(
        counts=np.bincount(groups, minlength=GROUPS).astype(float),
        sums={name: np.bincount(groups, values, GROUPS).astype(float) for name, values in random.items()},
        telling={name: telling_runs(each) for name, each in random.items()},
        exact={name: np.asarray(value).item() for name, value in given.items() if name not in random},
        notes=(notes,),
    )
