"""The mean time until the output `availability` first fails, with no cut.

`max_failed` is chosen for the long run, and may leave out every way to go down. So the modes are listed
afresh: only those of the components that matter, and as deep as is quick.
"""

import functools
import itertools
import math

import attrs
import numpy as np

from ramopt import Finding, InputError
from ramopt.numerics import stationary_distribution
from ramopt_plugins.enumeration import cut, links
from ramopt_plugins.enumeration.limits import MOST_COUPLED_LINKS
from ramopt_plugins.enumeration.logic import Logic
from ramopt_plugins.enumeration.modes import Array, Modes, depth_within
from ramopt_plugins.enumeration.simulation import Process
from ramopt_plugins.enumeration.values import is_condition, unchecked_values

MOST_MODES = 20_000


@attrs.frozen(eq=False)
class Listing:
    """The modes with at most `depth` copies down, of the components that are `wanted`."""

    wanted: list[bool]
    depth: int
    modes: Modes
    up: Array

    @property
    def tolerance(self) -> float:
        """What lies beyond the listing is judged like any metric under a cut."""
        return 1e-6 if self.depth == sum(self.modes.counts) else cut.TOLERANCE


@functools.lru_cache(maxsize=4)
def listing_for(logic: Logic, counts: tuple[int, ...], max_failed: int, max_events: int) -> Listing | None:
    """None if `availability` is no condition, or its modes are too many even within the cut."""
    if "availability" not in dict(logic.outputs):
        return None
    behind = logic.behind("availability")
    if max_events > 1:  # then every component changes the rates of the others
        behind = attrs.evolve(behind, components=logic.components)
    wanted = [name in behind.components for name in logic.components]
    counts = tuple(itertools.compress(counts, wanted))
    depth = depth_within(counts, MOST_MODES)
    while max_events > 1 and links.count_links(len(counts), depth, max_events) > MOST_COUPLED_LINKS:
        depth -= 1
    if depth < min(max_failed, sum(counts)):
        return None
    modes = Modes(counts, depth)
    up = unchecked_values(behind, modes)["availability"]
    return Listing(wanted, depth, modes, up) if is_condition(up) else None


def mean_time_to_failure(listing: Listing, process: Process) -> float:
    """A plant that starts afresh whenever it goes down, or beyond the listing, does so once in each life."""
    from scipy import sparse
    from scipy.sparse.csgraph import breadth_first_order

    if not listing.up[0]:
        return 0.0
    failure_rates, repair_rates = process.failure_rates[listing.wanted], process.repair_rates[listing.wanted]
    rates = links.rate_matrix(listing.modes, process.max_events, failure_rates, repair_rates)
    ups = np.flatnonzero(listing.up)
    reached = np.sort(ups[breadth_first_order(rates[ups][:, ups], 0, return_predecessors=False)])
    stopping = rates[reached] @ (1 - listing.up)
    escaping = _escape_rates(listing, failure_rates, process.max_events)[reached]
    if not np.isfinite(escaping).all():
        raise _too_deep(listing, "with coupled failures there is no bound on it")
    if not (ending := stopping + escaping).any():
        return math.inf
    others = np.arange(1, len(reached))
    restarts = sparse.csr_array((ending[1:], (others, np.zeros_like(others))), shape=(len(reached),) * 2)
    restarts.eliminate_zeros()
    shares = stationary_distribution(rates[reached][:, reached] + restarts)
    if not (end_rate := float(shares @ ending)) > 1e-290:
        raise InputError("mttf is above 1e290, which is too long to compute. Read the long-run outputs.")
    least, escaped = 1 / end_rate, float(shares @ escaping) / end_rate
    # A life that escapes goes on at most until all is up again, and then for one more life.
    most_missed = escaped * (least + _return_time(listing, failure_rates, repair_rates)) if escaped else 0.0
    if most_missed > cut.TOLERANCE * least * (1 - escaped):
        raise _too_deep(listing, f"it is only known to be at least {least:.4g}")
    return least


def _escape_rates(listing: Listing, failure_rates: Array, max_events: int) -> Array:
    """Each mode's rate into those that are not listed; infinite where that is unknown."""
    modes = listing.modes
    if listing.depth == sum(modes.counts):
        return np.zeros(modes.size)
    failed_copies, idle_rate = np.zeros((2, modes.size))
    for (where, failed), rate in zip(modes.down, failure_rates.tolist(), strict=True):
        failed_copies[where] += failed
        idle_rate[where] += failed * rate
    if max_events > 1:
        return np.where(failed_copies + max_events > listing.depth, np.inf, 0.0)
    whole_rate = float(failure_rates @ modes.counts)
    running_rate = np.maximum(whole_rate - idle_rate, 1e-12 * whole_rate)  # rounding must not hide an escape
    return np.where(failed_copies == listing.depth, running_rate, 0.0)


def _return_time(listing: Listing, failure_rates: Array, repair_rates: Array) -> float:
    """A bound on the mean time from any mode until all is up."""
    counts = listing.modes.counts
    # After this wait, the chance that all is up is at least half of what it is in the long run.
    wait = math.log(2 * sum(counts)) / float((failure_rates + repair_rates).min())
    log_all_up = -float(np.log1p(failure_rates / repair_rates) @ counts)
    return 2 * wait * math.exp(-log_all_up) if log_all_up > -700 else math.inf


def _too_deep(listing: Listing, known: str) -> InputError:
    return InputError(
        Finding(
            "components",
            f"mttf depends on modes with more than {listing.depth} down, which are too many to list, so "
            f"{known}. Give like components as one with a count, or use fewer.",
        )
    )
