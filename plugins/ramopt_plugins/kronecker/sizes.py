"""Whether a stage is small enough to solve."""

import math
from collections.abc import Iterator

from ramopt import Finding, format_number
from ramopt_plugins.kronecker.layout import most_states
from ramopt_plugins.kronecker.stage import Stage

MOST_STATES = 5000
MOST_DESIGNS = 4096


def size_findings(name: str, stage: Stage) -> Iterator[Finding]:
    at, need, most = f"stages.{name}", stage.rules.need, stage.most_units
    has_copies = stage.offered > len(stage.units)
    mend = f"Offer fewer units{' or copies' * has_copies}, or lower this stage's max_units."
    if need > most:
        yield Finding(f"{at}.need", f"the stage needs {need} units but can have only {most}. Lower it.")
        return
    with_endless_copies = math.comb(most + len(stage.units), most)
    if with_endless_copies > MOST_DESIGNS and (designs := stage.choices().size) > MOST_DESIGNS:
        yield Finding(
            at, f"the stage has {format_number(designs)} designs; the limit is {MOST_DESIGNS}. {mend}"
        )
        if has_copies:
            return
    modes = [len(unit.failure_rates) for unit in stage.units.values() for _ in range(unit.copies)]
    modes = sorted(modes, reverse=True)[:most]
    if math.prod(count + 1 for count in modes) <= MOST_STATES:
        return
    states = most_states(tuple((1, count) for count in modes), need)
    if states > MOST_STATES and has_copies:  # that count told all copies apart
        states = max(stage.states_at_most(units) for units in stage.choices().values() if len(units) == most)
    if states > MOST_STATES:
        count = f"its largest design has {format_number(states)} states"
        yield Finding(at, f"{count}; the limit is {MOST_STATES}. {mend}")
