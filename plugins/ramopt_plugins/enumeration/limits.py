"""Refusing a model that is too large, before any of it is built."""

import math
from collections.abc import Iterator, Sequence

from ramopt import Finding, format_number
from ramopt_plugins.enumeration.links import count_links
from ramopt_plugins.enumeration.modes import count_modes

MOST_MODES = 5_000_000
MOST_LEVELS = 12_000_000  # of a lattice
MOST_COUPLED_MODES = 200_000
MOST_COUPLED_LINKS = 5_000_000


def size_findings(counts: Sequence[int], max_failed: int, max_events: int) -> Iterator[Finding]:
    most_modes = MOST_MODES if max_events == 1 else MOST_COUPLED_MODES
    for level, modes in enumerate(count_modes(counts, max_failed)):
        if modes > most_modes:
            size = f"{format_number(_all_modes(counts, max_failed))} modes; the limit is {most_modes:,}"
        elif max_events > 1 and count_links(len(counts), level, max_events) > MOST_COUPLED_LINKS:
            size = (
                f"{format_number(_all_modes(counts, max_failed))} modes with more than "
                f"{MOST_COUPLED_LINKS:,} links between them, which is the limit"
            )
        else:
            continue
        mend = f"With max_failed = {level - 1} it would fit."
        if max_events == 1:
            mend += " Or leave max_failed out, and no modes need be listed."
        yield Finding("max_failed", f"the model has {size}. {mend}")
        return


def _all_modes(counts: Sequence[int], max_failed: int) -> int:
    if max_failed >= sum(counts):
        return math.prod(count + 1 for count in counts)
    return max(count_modes(counts, max_failed))
