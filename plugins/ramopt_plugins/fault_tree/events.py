"""Basic events and common-cause groups, as a study states them.

They are plain records, which the tree checks: a sample makes new ones by the hundred thousand.
"""

import math
import operator
from collections.abc import Iterator, Mapping, Sequence
from typing import Annotated, Any

import attrs

from ramopt import Bounds, Duration, Finding, Law, Probability, Rate, field

Endless = Annotated[Duration, Bounds(above=0, at_most=math.inf)]
Delay = Annotated[Duration, Bounds(at_least=0)]

KINDS = ("probability", "rate", "mtbf", "law")
OF_A_RATE = ("mttr", "test_interval", "first_test")
FACTORS = ("beta", "mgl", "alpha", "phi")
_own_values = operator.attrgetter(*KINDS, *OF_A_RATE)


@attrs.frozen(kw_only=True)
class Event:
    """One of `probability`, `rate`, `mtbf` and `law`. Text for a number is a formula over the parameters."""

    probability: Probability | str | None = field(
        "The chance that it has happened. A formula may read `time`.", default=None
    )
    rate: Rate | str | None = field("A constant failure rate (λ).", default=None, aliases=["failure_rate"])
    mtbf: Endless | str | None = field(
        "The mean time to failure (1/λ), in place of `rate`.", default=None, aliases=["mttf"]
    )
    mttr: Endless | str | None = field(
        "The mean repair time. Repair starts at once, or with `test_interval` at the next test.",
        default=None,
        aliases=["repair_time"],
        reciprocal="repair_rate",
    )
    test_interval: Duration | str | None = field(
        "The time between the tests that find a hidden failure (τ).", default=None
    )
    first_test: Delay | str | None = field(
        "The time of the first test (θ). Default: one interval.", default=None
    )
    law: Law | None = field(
        "The law of the time to a failure that is never repaired.", default=None, aliases=["life"]
    )


@attrs.frozen(kw_only=True)
class CommonCause(Event):
    """Events that may fail together. The keys of an event give each member's total chance."""

    members: Sequence[str] = field("The names of the events.", default=(), aliases=["events"])
    beta: Probability | str | None = field(
        "The share of a member's chance that fails all the members (β).",
        default=None,
        aliases=["beta_factor"],
    )
    mgl: Sequence[Probability | str] | None = field(
        "Multiple Greek letters: β, γ, δ and so on.", default=None, aliases=["greek", "greek_letters"]
    )
    alpha: Sequence[Probability | str] | None = field(
        "The shares of failure events that take one member, two and so on (α).",
        default=None,
        aliases=["alpha_factors", "alphas"],
    )
    phi: Sequence[Probability | str] | None = field(
        "The chance of each single event of one member, two and so on, as a share of the total (φ).",
        default=None,
    )


@attrs.frozen(kw_only=True)
class EventRow(Event):
    name: str = field("The event's name.")


@attrs.frozen(kw_only=True)
class CommonCauseRow(CommonCause):
    name: str = field("The group's name. Default: its place in the list, from 0.", default="")


def is_blank(event: Event) -> bool:
    return event.probability is None and event.law is None and not has_rate(event)


def has_rate(event: Event) -> bool:
    return event.rate is not None or event.mtbf is not None


def are_alike(event: Event, other: Event) -> bool:
    return bool(_own_values(event) == _own_values(other))


def key_errors(event: Event) -> Iterator[Finding]:
    kinds = [key for key in KINDS if getattr(event, key) is not None]
    if len(kinds) > 1:
        yield Finding(kinds[1], f'"{kinds[0]}" is given too. Keep one of them.')
    if event.law is not None and not isinstance(event.law, Law):
        yield Finding("law", "in Python, give a Law object.")
    for key in OF_A_RATE:
        if getattr(event, key) is not None and not has_rate(event):
            yield Finding(key, 'it goes only with a "rate" or an "mtbf". Give one, or remove this key.')
    if event.first_test is not None and event.test_interval is None:
        yield Finding("first_test", 'it needs a "test_interval". Give one, or remove this key.')


def by_name(given: Any, kind: type[Event]) -> dict[str, Any]:
    """Rows and bare probabilities in the one form that a tree keeps."""
    if isinstance(given, Mapping):
        return {
            name: entry if isinstance(entry, Event) else kind(probability=entry)
            for name, entry in given.items()
        }
    keys = attrs.fields_dict(kind)
    return {
        row.name or str(index): kind(**{key: getattr(row, key) for key in keys})
        for index, row in enumerate(given)
    }


def overridden(old: Event, new: Event) -> Event:
    """The keys that `new` gives. Those of another kind of event, or of other factors, go."""
    changes = {
        key: value for key, value in attrs.asdict(new, recurse=False).items() if value not in (None, ())
    }
    if new.probability is not None or new.law is not None:
        changes = dict.fromkeys(OF_A_RATE) | changes
    for rivals in (KINDS, FACTORS):
        if changes.keys() & rivals:
            changes = dict.fromkeys(rivals) | changes
    return attrs.evolve(old, **changes)
