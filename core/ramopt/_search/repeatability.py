"""Whether the answer, evaluated alone, gives what the search saw."""

import math
from collections.abc import Iterable, Mapping

from ramopt._search.record import NOISE, Record
from ramopt._text import format_number


def check_repeats(record: Record, names: Iterable[str], alone: Mapping[str, float]) -> None:
    """A proof rests on the search's values, which a faulty batch or cost would make differ from these."""
    if record.best is None:
        return
    for name in names:
        seen, again = record.best.metrics[name], alone.get(name, math.nan)
        if not math.isclose(seen, again, rel_tol=NOISE):
            record.withdraw_proof(
                f"The search saw {name} {format_number(seen)}, "
                f"but the answer alone gives {format_number(again)}."
            )
            return
