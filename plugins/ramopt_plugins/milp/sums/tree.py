"""Branch and bound, always on the region with the lowest bound."""

import heapq
import itertools
import math
import time

import ramopt
from ramopt_plugins.milp.sums.bounding import Bounding, DisagreementError
from ramopt_plugins.milp.sums.goal import Wanted
from ramopt_plugins.milp.sums.region import Region

# In options looked at. Within the first, it goes on from the gap that was asked for to the very optimum.
_EASY_WORK = 100_000
_MOST_WORK = 3_000_000


def solve(search: ramopt.Search, wanted: Wanted, gap: float) -> None:
    today = search.evaluate(search.problem.start())  # something to show, however soon time runs out
    search.report("Bounding")
    started, bounding = time.monotonic(), Bounding(search, wanted)
    try:
        bounding.check(today)
        bounding.descend()
        _branch_and_bound(search, bounding, gap)
    except DisagreementError:
        search.warn("The cost gives other values for numbers than for symbols, so its sums prove nothing.")
    seconds = round(time.monotonic() - started, 3)
    search.add_table("solves", [{"solve": 1, "gap": search.gap, "seconds": seconds}])
    if search.best is not None and not search.best.feasible:
        _come_near(search, bounding)


def _branch_and_bound(search: ramopt.Search, bounding: Bounding, gap: float) -> None:
    order = itertools.count(0, -1)  # among equals, the newest first
    waiting = [(-math.inf, next(order), Region.whole(bounding.options))]
    while waiting and search.seconds_left > 0:
        for part in bounding.split(heapq.heappop(waiting)[2]):
            heapq.heappush(waiting, (part.bound, next(order), part))
        if waiting and waiting[0][0] >= bounding.cutoff:
            waiting.clear()
        search.prove_bound(
            bounding.relaxed.as_objective(waiting[0][0] if waiting else bounding.cutoff), gap=gap
        )
        if bounding.work > (_EASY_WORK if search.is_proved else _MOST_WORK):
            return


def _come_near(search: ramopt.Search, bounding: Bounding) -> None:
    """Where nothing is feasible, show what is best for each limit alone."""
    whole = Region.whole(bounding.options)
    for limit in bounding.relaxed.limits:
        terms, _ = bounding.relaxed.under(limit, whole, math.inf)
        search.evaluate(bounding.candidate(whole.options.best(terms)))
