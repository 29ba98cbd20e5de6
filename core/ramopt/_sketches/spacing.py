"""Things in a row that must share its width."""

import itertools
from collections.abc import Sequence


def shared_widths(least: Sequence[float], natural: Sequence[float], room: float) -> list[float]:
    """Each gets its least width, and the same share of what more it could use."""
    wishes = [max(wide - narrow, 0) for narrow, wide in zip(least, natural, strict=True)]
    spare = max(room - sum(least), 0)
    share = min(spare / sum(wishes), 1) if any(wishes) else 0
    return [narrow + share * wish for narrow, wish in zip(least, wishes, strict=True)]


def spread(wanted: Sequence[float], widths: Sequence[float], left: float, right: float) -> list[float]:
    """The middles nearest to those wanted that keep the order and do not overlap.

    Less the widths before it, each middle must be no smaller than the last. That is isotonic regression,
    which pools adjacent violators.
    """
    ends = itertools.accumulate(widths)
    packed = [end - width / 2 for end, width in zip(ends, widths, strict=True)]
    pools: list[list[float]] = []
    for middle, offset in zip(wanted, packed, strict=True):
        pools.append([middle - offset])
        while len(pools) > 1 and _mean(pools[-2]) > _mean(pools[-1]):
            last = pools.pop()
            pools[-1] += last
    furthest = right - sum(widths)
    shifts = [max(min(_mean(pool), furthest), left) for pool in pools for _ in pool]
    return [shift + offset for shift, offset in zip(shifts, packed, strict=True)]


def _mean(values: Sequence[float]) -> float:
    return sum(values) / len(values)
