"""A common-cause group as independent events, one for each set of members that may fail together."""

import itertools
import math
from collections.abc import Iterator, Sequence

from ramopt import Finding, InputError
from ramopt_plugins.fault_tree.events import FACTORS, CommonCause

_MOST_EVENTS = 5000
_TOTAL_WITHIN = 1e-4
_ROUNDED_TOTAL_WITHIN = 0.01


def method_of(group: CommonCause) -> str:
    return next(key for key in FACTORS if getattr(group, key) is not None)


def factors_of(group: CommonCause) -> Sequence[float | str]:
    return [group.beta] if group.beta is not None else getattr(group, method_of(group))


def sizes_of(group: CommonCause) -> tuple[int, ...]:
    """How many members may fail together."""
    if group.beta is not None:
        return 1, len(group.members)
    return tuple(range(1, len(factors_of(group)) + 1 + (group.mgl is not None)))


def shared_events(name: str, members: Sequence[str], sizes: Sequence[int]) -> dict[str, tuple[str, ...]]:
    """The members of each event that fails several. A member's own failure keeps its name."""
    sets = (failing for size in sizes[1:] for failing in itertools.combinations(members, size))
    return {f"{name}[{', '.join(failing)}]": failing for failing in sets}


def shares(group: CommonCause, factors: Sequence[float]) -> dict[int, float]:
    """By its size, one event's share of a member's total chance (Q_k / Q)."""
    method, count = method_of(group), len(group.members)
    if method == "beta":
        return {1: 1 - factors[0], count: factors[0]}
    total = math.fsum(factors)
    if (method == "phi" and abs(total - 1) > _TOTAL_WITHIN) or (method == "alpha" and not total):
        raise InputError(f"the factors add up to {total:.6g}, not to 1. Correct them.")
    if method == "phi":
        return dict(enumerate(factors, 1))
    if method == "mgl":
        by_size = [math.prod(factors[:index]) * (1 - further) for index, further in enumerate([*factors, 0])]
    else:
        weighted = [size * factor for size, factor in enumerate(factors, 1)]
        by_size = [weight / sum(weighted) for weight in weighted]
    return {size: share / math.comb(count - 1, size - 1) for size, share in enumerate(by_size, 1)}


def group_warnings(group: CommonCause) -> Iterator[Finding]:
    """Only the ratios of α factors count, which would hide a list that lacks α₁."""
    numbers = [factor for factor in group.alpha or () if not isinstance(factor, str)]
    if not group.alpha or len(numbers) < len(group.alpha):
        return
    if abs((total := sum(numbers)) - 1) > _ROUNDED_TOTAL_WITHIN:
        reason = f"the factors add up to {total:.6g}, and are scaled to 1"
        yield Finding("alpha", f"{reason}. Check them: the first is that of one member alone.")


def group_errors(group: CommonCause) -> Iterator[Finding]:
    count, methods = len(group.members), [key for key in FACTORS if getattr(group, key) is not None]
    if count < 2 or len(set(group.members)) < count:
        yield Finding("members", "a group needs two or more events, each named once. List them.")
    elif len(methods) != 1:
        yield Finding("", f"give exactly one of {', '.join(FACTORS)}.")
    elif not 2 <= len(sizes := sizes_of(group)) <= count:
        fewer = methods[0] == "mgl"
        yield Finding(methods[0], f"with {count} members, give from {2 - fewer} to {count - fewer} factors.")
    elif (events := sum(math.comb(count, size) for size in sizes)) > _MOST_EVENTS:
        reason = f"the group makes {events:,} events, and the limit is {_MOST_EVENTS:,}"
        yield Finding(methods[0], f"{reason}. Give fewer factors, or use beta.")
