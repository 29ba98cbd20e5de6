"""The random numbers of a noisy study, and the tally of the histories that are drawn with them."""

import enum
import functools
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
        size = min(max(-(-runs // _BATCHES), _SMALLEST_BATCH), _LARGEST_BATCH)
        key = [self.seed, self.stream, zlib.crc32(name.encode())]
        batches = [(first, min(size, runs - first), [*key, first]) for first in range(0, runs, size)]
        task = functools.partial(_tallies, model, decision, self.stream is Stream.REPORT)
        return functools.reduce(Tally.plus, self.spread(task, batches) if self.spread else task(batches))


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
            # The rule of three: an event that was seldom or never seen may be this much likelier.
            if (kind := declared().get(name, Metric()).kind) in ("probability", "count"):
                means[name] += (-3 if kind == "probability" and means[name] > 0.5 else 3) / self.runs
        return {**means, **self.exact}


def _tallies(
    model: Any, decision: Decision, with_notes: bool, batches: Sequence[tuple[int, int, list[int]]]
) -> list[Tally]:
    return [_tally(model, decision, with_notes and isinstance(model, Noisy), *batch) for batch in batches]


def _tally(model: Any, decision: Decision, with_notes: bool, first: int, runs: int, seed: list[int]) -> Tally:
    rng = np.random.default_rng(seed)
    given, notes = (
        model.simulate_with_notes(decision, runs, rng)
        if with_notes
        else (model.simulate(decision, runs, rng), None)
    )
    if not isinstance(given, Mapping) or any(np.shape(each) not in ((), (runs,)) for each in given.values()):
        raise broken(model, "must give, from simulate, a dict with a value for each run under each name")
    random = {name: np.asarray(values, float) for name, values in given.items() if np.ndim(values)}
    groups = (first + np.arange(runs)) % GROUPS
    return Tally(
        counts=np.bincount(groups, minlength=GROUPS).astype(float),
        sums={name: np.bincount(groups, values, GROUPS).astype(float) for name, values in random.items()},
        telling={
            name: runs - int(np.unique(each, return_counts=True)[1].max()) for name, each in random.items()
        },
        exact={name: np.asarray(value).item() for name, value in given.items() if name not in random},
        notes=(notes,),
    )
