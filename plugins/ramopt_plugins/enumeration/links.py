"""The links between modes, and their rates (the paper's equations 12 to 14)."""

import functools
import math
from typing import Any

import numpy as np

from ramopt_plugins.enumeration.modes import Array, Modes


def count_links(components: int, max_failed: int, max_events: int) -> int:
    """How many pairs of modes differ in at most `max_events` single components."""
    ordered = sum(
        math.comb(components, down) * math.comb(down, repaired) * math.comb(components - down, failing)
        for down in range(max_failed + 1)
        for repaired in range(min(down, max_events) + 1)
        for failing in range(min(max_events - repaired, max_failed - down + repaired) + 1)
        if repaired + failing
    )
    return ordered // 2


def rate_matrix(modes: Modes, max_events: int, failure_rates: Array, repair_rates: Array) -> Any:
    """Each link's rate is the sum of the rates of the components that change."""
    from scipy import sparse

    if modes.size == 1:
        return sparse.csr_array((1, 1))
    sources, targets, failing, repaired = _links(modes, max_events)
    rates = failing @ failure_rates + repaired @ repair_rates
    return sparse.csr_array((rates, (sources, targets)), shape=(modes.size, modes.size))


@functools.lru_cache(maxsize=1)
def _links(modes: Modes, max_events: int) -> tuple[Any, Any, Any, Any]:
    """The two ends of each link, and for each the weight of every component's failure and repair rate."""
    from scipy import sparse

    down = sparse.csc_array(
        (
            np.concatenate([failed for _, failed in modes.down]),
            np.concatenate([where for where, _ in modes.down]),
            np.cumsum([0, *(len(where) for where, _ in modes.down)]),
        ),
        shape=(modes.size, len(modes.counts)),
    ).tocsr()
    step = reach = _one_change_apart(modes)
    for _ in range(min(max_events, len(modes.counts)) - 1):
        reach = reach + reach @ step
    sources, targets = reach.nonzero()
    sources, targets = sources[sources != targets], targets[sources != targets]
    before = down[sources]
    change = down[targets] - before
    failing, repaired = (change > 0).astype(np.int32), (change < 0).astype(np.int32)
    # Any of a component's working copies may fail, and any of its failed ones be repaired.
    working = failing @ sparse.diags(np.array(modes.counts, float)) - failing.multiply(before)
    return sources, targets, working, repaired.multiply(before).tocsr()


def _one_change_apart(modes: Modes) -> Any:
    from scipy import sparse

    sources = np.concatenate([where for where, _ in modes.down])
    targets = np.concatenate(
        [modes.after_repair(where, index) for index, (where, _) in enumerate(modes.down)]
    )
    repairs = sparse.csr_array(
        (np.ones(len(sources), bool), (sources, targets)), shape=(modes.size, modes.size)
    )
    return repairs + repairs.T
